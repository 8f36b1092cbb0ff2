// Follows one loop through the steps of its worksheet.
#pragma once

#include <hqrrp/verify.hpp>

#include "loop/loop_observer.hpp"
#include "verify/snapshot.hpp"
#include "verify/worksheets.hpp"

namespace hqrrp::verification {

class Verifier final : public LoopObserver {
 public:
  /// `given` holds the A, T and s that the loop will get. An invariant replaces the worksheet's.
  /// The arguments must outlive the verifier.
  Verifier(Worksheet worksheet, const Operands& given, const VerifyOptions& options,
           const Invariant* invariant = nullptr);

  bool waits_for(Worksheet worksheet, const FLA_Obj& A) const override;
  void begin(const Operands& operands) override;
  bool at_guard(const FLA_Obj& ATL, bool guard) override;
  void repartitioned(const FLA_Obj& A00, const FLA_Obj& A11) override;

  bool has_failed() const { return failed_; }
  /// Call once the loop has returned. Evaluates the postcondition.
  Verification finish();
  /// The same for a loop that was not watched.
  Verification postcondition();

 private:
  void check_operands() const;
  /// A claim about the blocks of A, said of R if the loop cuts that instead.
  std::string of_cut_operand(std::string claim) const;
  void record(const char* step, const std::string& predicate, double residual);
  void require(const char* step, const std::string& predicate, bool holds);
  /// Returns the largest residual.
  double evaluate(Form form, const Snapshot& snapshot);
  double evaluate_own_invariant(const Snapshot& snapshot);
  Snapshot snapshot();
  /// Brings the ghost up to date, if G is one.
  void follow_sketch(Snapshot& snapshot);
  void show(const char* step, const Snapshot& snapshot, double residual) const;

  Worksheet worksheet_;
  const Sheet& sheet_;
  const Invariant* own_invariant_;
  const Operands& given_;
  const VerifyOptions& options_;
  Problem problem_;
  Operands operands_;
  Verification result_;
  bool failed_ = false;
  bool guard_held_ = false;
  dim_t iteration_ = 0;
  dim_t done_ = 0;
  dim_t block_first_ = 0, block_last_ = 0;  // the columns that step 5a last exposed
  std::optional<Sides> sides_;              // as last seen, since they may end with the loop

  Dense ghost_G_;
  dim_t ghost_done_ = 0;
  dim_t draws_seen_ = 0;
};

}  // namespace hqrrp::verification
