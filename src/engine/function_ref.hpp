#pragma once

#include <memory>

namespace hqrrp::engine {

/// A borrowed callable. Unlike std::function it never allocates.
template <class... Arguments>
class FunctionRef {
 public:
  FunctionRef() = default;
  template <class Callable>
  FunctionRef(const Callable& callable)
      : callable_(std::addressof(callable)), call_([](const void* erased, Arguments... arguments) {
          (*static_cast<const Callable*>(erased))(arguments...);
        }) {}

  void operator()(Arguments... arguments) const { call_(callable_, arguments...); }

 private:
  const void* callable_ = nullptr;
  void (*call_)(const void*, Arguments...) = nullptr;
};

}  // namespace hqrrp::engine
