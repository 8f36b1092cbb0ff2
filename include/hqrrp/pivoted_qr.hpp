#pragma once

#include <hqrrp.h>

#include <hqrrp/factor.hpp>
#include <hqrrp/matrix.hpp>
#include <vector>

namespace hqrrp {

/// A factorization A P = Q R that owns its factors. Its const members are safe to call from
/// several threads at once.
class HQRRP_API PivotedQR {
 public:
  /// Factors a copy of A.
  explicit PivotedQR(FLA_Obj A, const Options& options = {});
  /// Takes A over, and factors it in place. If that fails, the caller still has it, unchanged.
  explicit PivotedQR(Matrix&& A, const Options& options = {});

  /// The steps taken, and what they left.
  const Result& result() const { return result_; }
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

  /// The factors as FLA_HQRRP leaves them, for libflame's own routines.
  FLA_Obj A() const { return A_; }
  FLA_Obj T() const { return T_; }
  FLA_Obj p() const { return p_; }

 private:
  Matrix T_;
  Matrix p_;
  Result result_;
  Matrix A_;  // last, so that it is taken over only once the factorization has succeeded
};

}  // namespace hqrrp
