// The far end of a Watch.
#pragma once

#include <hqrrp/watch.hpp>

namespace hqrrp {

class LoopObserver {
 public:
  virtual bool waits_for(Worksheet worksheet, const FLA_Obj& A) const = 0;
  virtual void begin(const Operands& operands) = 0;
  /// Returns whether the loop is to go on.
  virtual bool at_guard(const FLA_Obj& ATL, bool guard) = 0;
  virtual void repartitioned(const FLA_Obj& A00, const FLA_Obj& A11) = 0;

 protected:
  ~LoopObserver() = default;
};

/// While it lives, the first Watch on this thread that the observer waits for is connected to it.
class AwaitedLoop {
 public:
  explicit AwaitedLoop(LoopObserver& observer);
  ~AwaitedLoop();
  AwaitedLoop(const AwaitedLoop&) = delete;
  AwaitedLoop& operator=(const AwaitedLoop&) = delete;

 private:
  LoopObserver* outer_;
};

}  // namespace hqrrp
