#pragma once

#include <hqrrp/matrix.hpp>

namespace hqrrp {

/// scale (R11 R12) = (S 0) Z^H, with R11 and S upper triangular and Z unitary: the step from a
/// pivoted QR factorization to a complete orthogonal decomposition. Use it within an open session.
class CompleteOrthogonal {
 public:
  static constexpr dim_t kBlock = 48;

  /// R is k x n. What lies below its diagonal is ignored.
  CompleteOrthogonal(double scale, const FLA_Obj& R);

  dim_t rank() const { return S_.rows(); }
  FLA_Obj S() const { return S_; }
  /// Y := Z Y
  void apply_Z(const FLA_Obj& Y) const;
  /// N := Z ( 0; I ), where N is n x (n - k) and zero.
  void null_space(const FLA_Obj& N) const;

 private:
  Matrix S_;
  Matrix reflectors_;
  Matrix T_;
};

}  // namespace hqrrp
