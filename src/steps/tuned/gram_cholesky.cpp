#include "steps/tuned/gram_cholesky.hpp"

#include <numeric>

#include "engine/norms.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp {
namespace {

// Finishes row j of C, which holds that row of the Gram matrix.
template <class T>
void eliminate_row(const View<T>& C, Index j) {
  const View<T> row = C.block(j, j, 1, C.n - j);
  engine::small_gemm<T>(-1, C.block(0, j, j, 1).adjoint(), C.block(0, j, j, row.n), 1, row);
  const Real<T> diagonal = std::sqrt(std::real(C(j, j)));
  engine::scale(T(1 / diagonal), row);
  C(j, j) = diagonal;
}

// A small pivot does not always show that C is ill-conditioned, but a column of its inverse does.
template <class T>
TrustedColumns well_conditioned_part(const View<T>& C, const View<Real<T>>& lengths,
                                     double largest_growth) {
  const Scratch<T> inverse(C.n, C.n);
  engine::fill(T(0), inverse);
  for (Index j = 0; j < C.n; ++j) inverse(j, j) = lengths[j];
  constexpr Index rows_at_once = 24;  // each group skips the zeros to its left
  for (Index i = 0; i < C.n; i += rows_at_once) {
    const View<T> rest = inverse.trailing(i);
    solve_right(engine::Triangle::upper, C.trailing(i),
                rest.rows(0, std::min(rows_at_once, rest.m)));
  }
  TrustedColumns trusted{0, 1};
  for (; trusted.count < C.n; ++trusted.count) {
    const double growth = engine::norm(inverse.col(trusted.count));
    if (trusted.count > 0 && !(growth <= largest_growth)) break;
    trusted.growth = std::max(trusted.growth, growth);
  }
  return trusted;
}

}  // namespace

template <class T>
void cholesky(const View<T>& gram, const View<T>& C) {
  engine::copy(gram, C);
  for (Index j = 0; j < C.n; ++j) eliminate_row(C, j);
  engine::keep_upper(C);
}

template <class T>
TrustedColumns pivoted_cholesky(const View<T>& gram, const View<Real<T>>& scales, const View<T>& C,
                                const View<int>& swaps) {
  using R = Real<T>;
  const Index b = gram.n;
  const R largest_growth = engine::kMostCancellation;
  const Scratch<int> order(b);
  const Scratch<R> lengths(b);
  const Scratch<R> squares_left(b);
  const Scratch<double> weights(b);  // undo the scales in a square, up to a common factor
  std::iota(order.begin(), order.end(), 0);
  R least_scale = std::numeric_limits<R>::max();
  for (Index j = 0; j < b; ++j) {
    squares_left[j] = std::real(gram(j, j));
    lengths[j] = std::sqrt(squares_left[j]);
    if (lengths[j] > 0) least_scale = std::min(least_scale, scales[j]);
  }
  for (Index j = 0; j < b; ++j) {
    const double ratio = lengths[j] > 0 ? double{least_scale} / scales[j] : 0;
    weights[j] = ratio * ratio;
  }
  engine::fill(T(0), C.transposed());

  Index k = 0;
  for (; k < b; ++k) {
    Index best = k;
    double best_square = 0;
    double largest_square_at_start = 0;
    for (Index j = k; j < b; ++j) {
      if (weights[j] * squares_left[j] > best_square) [[unlikely]] {
        best_square = weights[j] * squares_left[j];
        best = j;
      }
      largest_square_at_start =
          std::max(largest_square_at_start, weights[j] * lengths[j] * lengths[j]);
    }
    // The rounding errors of a column that has shrunk far could hide that it is the longest.
    if (!(best_square > largest_square_at_start / (largest_growth * largest_growth)) ||
        !engine::is_safe_square(best_square)) {
      break;
    }
    swaps[k] = static_cast<int>(best - k);
    std::swap(order[k], order[best]);
    std::swap(lengths[k], lengths[best]);
    std::swap(squares_left[k], squares_left[best]);
    std::swap(weights[k], weights[best]);
    for (Index i = 0; i < k; ++i) std::swap(C(i, k), C(i, best));

    const int pivot = order[k];
    for (Index j = k; j < b; ++j) {
      C(k, j) =
          pivot <= order[j] ? gram(pivot, order[j]) : engine::conjugate(gram(order[j], pivot));
    }
    eliminate_row(C, k);
    for (Index j = k + 1; j < b; ++j) squares_left[j] -= std::norm(C(k, j));
  }
  return well_conditioned_part(C.block(0, 0, k, k), lengths, largest_growth);
}

#define INSTANTIATE(T)                                                                           \
  template void cholesky(const View<T>&, const View<T>&);                                        \
  template TrustedColumns pivoted_cholesky(const View<T>&, const View<Real<T>>&, const View<T>&, \
                                           const View<int>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp
