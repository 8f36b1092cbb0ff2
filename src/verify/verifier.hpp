// Follows one loop through the steps of its worksheet.
#pragma once

#include <hqrrp/verify.hpp>

#include "loop/loop_observer.hpp"
#include "verify/snapshot.hpp"
#include "verify/worksheets.hpp"

namespace hqrrp::verification {

/// The library's function for a worksheet. The options must outlive it.
Loop library_loop(Worksheet worksheet, const VerifyOptions& options);

class Verifier final : public LoopObserver {
 public:
  /// `given` holds the A, T and s that the loop will get. Both arguments must outlive the verifier.
  Verifier(Worksheet worksheet, const Operands& given, const VerifyOptions& options);

  bool waits_for(Worksheet worksheet, const FLA_Obj& A) const override;
  void begin(const Operands& operands) override;
  bool at_guard(const FLA_Obj& ATL, bool guard) override;
  void repartitioned(const FLA_Obj& A00, const FLA_Obj& A11) override;

  bool has_failed() const { return failed_; }
  /// Call once the loop has returned. Evaluates the postcondition.
  Verification finish();

 private:
  /// The names that the invariant's parts go by: at steps 2, 6, 7 and 1b.
  enum Form { quadrants, before_update, after_update, whole };

  void check_operands() const;
  void record(const char* step, const std::string& predicate, double residual);
  void require(const char* step, const std::string& predicate, bool holds);
  /// Returns the largest residual.
  double evaluate(Form form, const Snapshot& snapshot);
  double sketch_roundoff() const;
  /// The stored G, or the ghost brought up to date.
  Dense current_G(const Snapshot& snapshot);
  Snapshot snapshot() const;
  void show(const char* step, const Snapshot& snapshot, double residual) const;

  Worksheet worksheet_;
  const Traits& traits_;
  const Operands& given_;
  const VerifyOptions& options_;
  Problem problem_;
  Operands operands_;
  Verification result_;
  bool failed_ = false;
  bool guard_held_ = false;
  dim_t iteration_ = 0;
  dim_t done_ = 0;
  dim_t block_ = 0;  // of the update that is under way, or 0

  Dense ghost_G_;
  dim_t ghost_done_ = 0;
  dim_t draws_seen_ = 0;
};

}  // namespace hqrrp::verification
