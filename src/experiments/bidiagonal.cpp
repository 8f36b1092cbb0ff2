#include "experiments/bidiagonal.hpp"

#include <cfloat>

#include "engine/elementwise.hpp"
#include "loop/call.hpp"
#include "steps/published/block_reflector.hpp"

namespace hqrrp::cli {
namespace {

// Going through a band of this width puts nearly all the work into matrix products.
constexpr Index kBand = 32;

// X := Q^H X, for the Q that makes up to `count` of its first columns upper triangular.
template <class T>
void triangularize(const View<T>& X, Index count) {
  count = std::min({count, X.m, X.n});
  if (count == 0) return;
  const Scratch<T> panel(X.m, count);
  const Scratch<T> triangle(count, count);
  engine::copy(X.cols(0, count), panel);
  HQR_unb(Borrowed(panel), Borrowed(triangle));
  apply_block_reflector(Apply::adjoint_of_Q, panel, triangle, X.cols_from(count));
  engine::keep_upper(panel);
  engine::copy(panel, X.cols(0, count));
}

template <class T>
void reduce_to_band(const View<T>& A) {
  for (Index k = 0; k < A.n; k += kBand) {
    triangularize(A.trailing(k), kBand);
    if (k + kBand < A.n) triangularize(A.trailing(k).cols_from(kBand).transposed(), kBand);
  }
}

// Shortens one row of the band, and chases the bulge that this makes off the end of the square A.
template <class T>
void shorten_row(const View<T>& A, Index row) {
  for (Index column = row + 1; column < A.n; row = column, column += kBand) {
    const Index width = std::min(kBand, A.n - column);
    triangularize(A.block(row, column, column - row + width, width).transposed(), 1);
    triangularize(A.block(column, column, width, std::min(2 * kBand, A.n - column)), 1);
  }
}

}  // namespace

Bidiagonal reduce_to_bidiagonal(FLA_Obj A) {
  const engine::Session session(resources_for(A, kBand, 0));
  Bidiagonal entries;
  with_scalar_of(A, [&]<class S>() {
    reduce_to_band(view<S>(A));
    const View<S> band = view<S>(A).rows(0, n(A));
    for (Index k = 0; k < band.n; ++k) {
      shorten_row(band, k);
      entries.push_back(std::abs(band(k, k)));
      if (k + 1 < band.n) entries.push_back(std::abs(band(k, k + 1)));
    }
  });
  return entries;
}

// The singular values are the positive eigenvalues of the tridiagonal matrix that has the entries
// beside a zero diagonal. Its positive pivots, when shifted by x, count the eigenvalues above x.
// All values are bisected together, so that the divisions overlap.
std::vector<double> largest_singular_values(Bidiagonal entries, std::size_t count) {
  std::vector<double> low(count, 0);
  const double scale = *std::max_element(entries.begin(), entries.end());
  if (scale == 0) return low;
  for (double& entry : entries) entry = (entry / scale) * (entry / scale);
  std::vector<double> pivots(count);
  std::vector<std::size_t> above(count);
  for (int halvings = 0; halvings < 60; ++halvings) {
    const double step = std::ldexp(1, -halvings);
    for (std::size_t j = 0; j < count; ++j) pivots[j] = -(low[j] + step);
    std::fill(above.begin(), above.end(), 0);
    for (const double square : entries) {
      for (std::size_t j = 0; j < count; ++j) {
        const double pivot = -(low[j] + step) - square / pivots[j];
        pivots[j] = pivot == 0 ? DBL_MIN : pivot;
        above[j] += pivots[j] > 0;
      }
    }
    for (std::size_t j = 0; j < count; ++j) low[j] += above[j] > j ? step : 0;
  }
  for (double& value : low) value *= scale;
  return low;
}

}  // namespace hqrrp::cli
