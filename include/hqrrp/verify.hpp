// Runs a loop, and evaluates its worksheet's predicates at every iteration. That takes
// O(m n min(m,n)) operations each time, so it is meant for small matrices.
#pragma once

#include <hqrrp.h>

#include <array>
#include <functional>
#include <hqrrp/control.hpp>
#include <hqrrp/watch.hpp>
#include <iosfwd>
#include <string>
#include <vector>

namespace hqrrp {

/// In the order in which one leads to the next.
inline constexpr std::array kWorksheets{Worksheet::HQR_unb,          Worksheet::HQR_blk,
                                        Worksheet::HQRP_unb,         Worksheet::HQRP_unb_var3,
                                        Worksheet::HQRP_blk,         Worksheet::HQRP_randomized_blk,
                                        Worksheet::HQRP_windowed_blk};

/// The name of its function and of its .tex file, such as "HQR_unb".
HQRRP_API const char* name_of(Worksheet worksheet);

/// Rounding errors alone give a scaled residual near 1 or below. A predicate fails above this.
inline constexpr double kLargestResidual = 30;

/// One predicate, evaluated once.
struct Evaluation {
  std::string step;  ///< of the worksheet: "1a", "4", "2", "3", "5a", "6", "7", "5b" or "1b"
  dim_t iteration;   ///< from 1; 0 before the loop. Steps 2, 3 and 1b count with the one before.
  std::string predicate;
  /// The error over the unit roundoff, max(m,n) and the size of the data. A predicate on integers
  /// gives 0 or infinity.
  double residual;

  bool holds() const { return residual <= kLargestResidual; }
};

/// What verify found. It ends with the first step at which a predicate failed.
struct HQRRP_API Verification {
  std::vector<Evaluation> evaluations;

  /// The first predicate that failed, or null.
  const Evaluation* failure() const;
  bool holds() const { return failure() == nullptr; }
  /// One line: the first failure, or the count of predicates and the largest residual.
  std::string verdict() const;
};

/// A table of every evaluation, and then the verdict.
HQRRP_API std::ostream& operator<<(std::ostream& out, const Verification& verification);

/// The state of the loop at step "1a", "7" or "1b". It is valid during the callback only.
struct LoopState {
  std::string step;
  dim_t columns_done;
  const Operands& operands;           ///< at 1b, only A, T and s
  const std::vector<dim_t>& columns;  ///< column j started as column columns[j]
  double residual;                    ///< the largest of the invariant's, or the postcondition's
};

struct VerifyOptions {
  /// b, for the blocked worksheets.
  dim_t block_size = 3;
  /// The steps of the library's HQRP_randomized_blk.
  Control control = Control::paper();
  /// Set this if the downdate leaves G as it is. The verifier then carries G := G Q itself. It
  /// knows that of steps::downdate_duersch_gu, unless that is wrapped in another callable.
  bool G_is_ghost = false;
  /// If set, is shown the loop's state.
  std::function<void(const LoopState&)> observe;
};

/// Factors all of A as the variants do. T is zero on entry, and k x k or b x k for k = min(m,n).
/// s holds n zeros.
using Loop = std::function<void(FLA_Obj A, FLA_Obj T, FLA_Obj s)>;

/// Verifies the library's function of that name, on a copy of A.
HQRRP_API Verification verify(Worksheet worksheet, FLA_Obj A, const VerifyOptions& options = {});

/// Verifies a loop of your own. Throws Error if it declares no Watch for that worksheet on the A it
/// is given, or leaves out an operand that the predicates need.
HQRRP_API Verification verify(Worksheet worksheet, FLA_Obj A, const Loop& loop,
                              const VerifyOptions& options = {});

}  // namespace hqrrp
