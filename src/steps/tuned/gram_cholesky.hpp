// The Cholesky factor of a Gram matrix X^H X, which is the R of X = Q R.
#pragma once

#include "objects/objects.hpp"

namespace hqrrp {

/// Factors the upper triangle of `gram` as C^H C. C's rows are contiguous.
template <class T>
void cholesky(const View<T>& gram, const View<T>& C);

struct TrustedColumns {
  Index count;
  /// How much the errors in the Gram matrix grow in X C^-1: near 1 for orthogonal columns.
  double growth;
};

/// The same with pivoting, by the lengths of X's columns divided by `scales`. It takes only as many
/// steps as stay within kMostCancellation: at least one, unless X is zero.
template <class T>
TrustedColumns pivoted_cholesky(const View<T>& gram, const View<Real<T>>& scales, const View<T>& C,
                                const View<int>& swaps);

}  // namespace hqrrp
