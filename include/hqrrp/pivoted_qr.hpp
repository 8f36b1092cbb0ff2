#pragma once

#include <hqrrp.h>
#include <hqrrp/solvers.h>

#include <hqrrp/factor.hpp>
#include <hqrrp/matrix.hpp>
#include <limits>
#include <memory>
#include <vector>

namespace hqrrp {

/// max(m, n, 10) times the machine epsilon of A's datatype, but at most that epsilon's square root.
HQRRP_API double default_tolerance(FLA_Obj A);

/// Which matrix of lower rank stands for A: write {.rank = 10}, {.tolerance = 1e-6}, or both.
struct Cut {
  /// The most columns to keep. Fewer are kept if they meet the tolerance.
  dim_t rank = std::numeric_limits<dim_t>::max();
  /// Columns are kept until no other is further from their span than this times the norm of A's
  /// longest column; with options.equilibrate, times its own norm. Negative: the factorization's
  /// own tolerance, or else the default one.
  double tolerance = -1;
};

/// Which of the least-squares solutions is wanted, when the rank is below n.
enum class Solution {
  minimum_norm = FLA_HQRRP_MINIMUM_NORM,  ///< the shortest
  basic = FLA_HQRRP_BASIC_SOLUTION        ///< the one that is zero at the dependent columns
};

/// The size of the difference E between A and an approximation, rounding errors aside.
struct ApproximationError {
  double norm = 0;           ///< the Frobenius norm of E
  double relative_norm = 0;  ///< that over A's
  /// What a tolerance bounds: E's longest column over A's. With options.equilibrate, the largest
  /// ratio of a column of E to the same column of A.
  double relative_column = 0;
};

/// A ~ Q W
struct LowRank {
  Matrix Q;  ///< m x k, with orthonormal columns
  Matrix W;  ///< k x n
  ApproximationError error;
};

/// A ~ A(:, columns) X
struct Interpolative {
  std::vector<dim_t> columns;  ///< k of them, counted from 0, in pivot order
  Matrix X;                    ///< k x n; X(:, columns) is the identity
  ApproximationError error;
};

/// A factorization A P = Q R that owns its factors. Its const members are safe to call from
/// several threads at once.
///
/// With options.strong it stops at the numerical rank, and every member goes by the factors after
/// the exchanges. One that is given a lower Cut makes exchanges for that rank, on a copy.
class HQRRP_API PivotedQR {
 public:
  /// Factors a copy of A.
  explicit PivotedQR(FLA_Obj A, const Options& options = {});
  /// Takes A over, and factors it in place. If that fails, the caller still has it, unchanged.
  /// A Matrix::over handle is taken too, so the buffer under it is overwritten. Only a failure
  /// during the exchanges of options.strong, such as a lack of memory, loses A.
  explicit PivotedQR(Matrix&& A, const Options& options = {});
  /// The same with steps of your choice, as in hqrrp::factor. One that throws leaves A changed.
  PivotedQR(Matrix&& A, const Control& control, const Options& options = {});

  /// Only reads A, and does not need it afterwards. Where options.max_rank is small, it makes no
  /// copy: A() then has only the first result().rank columns, without what was left to factor.
  static PivotedQR without_copy(FLA_Obj A, const Options& options);

  /// What was moved from may only be assigned to or destroyed.
  PivotedQR(PivotedQR&& other) noexcept;
  PivotedQR& operator=(PivotedQR&& other) noexcept;
  ~PivotedQR();

  /// The steps taken, and what they left.
  const Result& result() const;
  /// The first result().rank rows of R.
  Matrix R() const;
  /// The first result().rank columns of Q.
  Matrix thin_Q() const;
  /// All m columns of Q.
  Matrix full_Q() const;
  /// As hqrrp::apply_Q.
  void apply_Q(FLA_Side side, FLA_Trans trans, FLA_Obj B) const;
  /// Column j of A P is column permutation()[j] of A, counted from 0.
  std::vector<dim_t> permutation() const;

  /// The numerical rank k, which is at most result().rank. Fixed columns are kept at any tolerance.
  /// If one depends on those before it, this and every member that takes a Cut throws.
  dim_t rank(const Cut& cut = {}) const;
  /// The n - k columns that are not kept, counted from 0, in ascending order.
  std::vector<dim_t> dependent_columns(const Cut& cut = {}) const;
  /// The X that makes each column of A X - B as short as can be. If k < n, the first minimum-norm
  /// solution computes a complete orthogonal decomposition, which later ones at that k reuse.
  Matrix solve(FLA_Obj B, Solution solution = Solution::minimum_norm, const Cut& cut = {}) const;
  /// The error of the two approximations below.
  ApproximationError error(const Cut& cut = {}) const;
  /// The approximation of rank k.
  LowRank low_rank(const Cut& cut = {}) const;
  /// The same approximation, in terms of k of A's own columns.
  Interpolative interpolative(const Cut& cut = {}) const;
  /// An orthonormal basis of the range, m x k.
  Matrix range(const Cut& cut = {}) const;
  /// An orthonormal basis of the null space, n x (n - k).
  Matrix null_space(const Cut& cut = {}) const;

  /// The factors as FLA_HQRRP leaves them, for libflame's own routines.
  FLA_Obj A() const;
  FLA_Obj T() const;
  FLA_Obj p() const;

 private:
  struct State;
  explicit PivotedQR(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace hqrrp
