// Triangular systems at any scale. All within an open session.
#pragma once

#include <vector>

#include "engine/elementwise.hpp"
#include "loop/checks.hpp"
#include "objects/objects.hpp"

namespace hqrrp {

/// Holds the ratio of any two doubles.
using Wide = long double;

/// X(i, j) := factor(i, j) X(i, j), for factors that X's own datatype may not hold.
template <class Factor>
void scale_entries(const FLA_Obj& X, const Factor& factor) {
  with_scalar_of(X, [&]<class S>() {
    using WideScalar = std::conditional_t<engine::is_complex<S>, std::complex<Wide>, Wide>;
    const View<S> x = view<S>(X);
    engine::for_each_entry(
        x, [&](Index i, Index j) { x(i, j) = S(WideScalar(x(i, j)) * factor(i, j)); });
  });
}

/// Throws unless the solution X is finite.
void check_overflow(const Checks& check, const FLA_Obj& X);

/// The power of two that centres R's diagonal on 1, given the longest column of A. Nearly always 1.
double balancing_scale(const FLA_Obj& R, double longest_column);

/// C := (scale R)^-1 C, for the upper triangle of the square matrix R.
void back_substitute(double scale, const FLA_Obj& R, const FLA_Obj& C);

/// Scales right-hand sides to entries near 1, each by its own power of two.
class RightHandScales {
 public:
  explicit RightHandScales(const FLA_Obj& B);
  /// Turns the solution for the scaled B and `scale` times R into the one for B and R. If R's
  /// columns were divided by `units`, that is undone too.
  void restore(double scale, const FLA_Obj& X, const std::vector<double>& units = {}) const;

 private:
  std::vector<int> exponents_;
};

}  // namespace hqrrp
