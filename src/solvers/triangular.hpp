// Triangular systems at any scale. All within an open session.
#pragma once

#include <vector>

#include "steps/objects.hpp"
#include "variants/checks.hpp"

namespace hqrrp {

/// The power of two that centres R's diagonal on 1, given the longest column of A. Nearly always 1.
double balancing_scale(const FLA_Obj& R, double longest_column);

/// C := (scale R)^-1 C, for the upper triangle of the square matrix R.
void back_substitute(double scale, const FLA_Obj& R, const FLA_Obj& C);

/// Scales right-hand sides to entries near 1, each by its own power of two.
class RightHandScales {
 public:
  explicit RightHandScales(const FLA_Obj& B);
  /// Turns the solution for the scaled B and `scale` times R into the one for B and R. Throws if
  /// it overflows.
  void restore(const Checks& check, double scale, const FLA_Obj& X) const;

 private:
  std::vector<int> exponents_;
};

}  // namespace hqrrp
