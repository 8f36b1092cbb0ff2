// What cancels within one block reflector leaves errors of its own size in rows that may be far
// lighter. So a factored panel is applied in parts, which end where R's diagonal falls.
#pragma once

#include "engine/kernels.hpp"
#include "engine/norms.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp {

/// The fall that one part may span. Those of several steps add up.
constexpr double kMostFall = engine::kMostCancellation / 2.0;

/// An error in step k's row reaches row i in proportion to U(i, k). bearable[k] := the size of
/// column whose rounding errors would then reach no row by more than its own. The pivot always is
/// one.
template <class T>
void find_bearable_sizes(const View<T>& panel, const View<double>& pivots,
                         const View<double>& bearable) {
  const Scratch<double> inverse_sizes(panel.m);
  std::fill(inverse_sizes.begin(), inverse_sizes.end(), std::numeric_limits<double>::min());
  double* const rows = inverse_sizes.data;
  const Scratch<double> column(panel.m);
  double* const sizes = column.data;
  const auto measure = [&](Index l) {
    const T* const u = &panel(0, l);
    const Index stride = panel.rs;
#pragma omp simd
    for (Index i = l + 1; i < panel.m; ++i) {
      sizes[i] = std::abs(std::real(u[i * stride])) + std::abs(std::imag(u[i * stride]));
    }
  };
  for (Index l = 0; l < panel.n; ++l) {
    const double pivot = pivots[l];
    measure(l);
#pragma omp simd
    for (Index i = l + 1; i < panel.m; ++i) rows[i] = std::max(rows[i], sizes[i] * pivot);
  }
#pragma omp simd
  for (Index i = 0; i < panel.m; ++i) rows[i] = 1 / rows[i];
  for (Index k = 0; k < panel.n; ++k) {
    measure(k);
#pragma omp simd
    for (Index i = k + 1; i < panel.m; ++i) sizes[i] *= rows[i];
    const Index below = panel.m - k - 1;
    const Index most =
        k + 1 + (below > 0 ? engine::kernels<double>().first_largest(sizes + k + 1, below) : 0);
    bearable[k] = below > 0 ? std::max(pivots[k], 1 / sizes[most]) : HUGE_VAL;
  }
}

/// ends[l] := the first later step that could not bear what reflector l takes from the rows left,
/// in a column no longer than longest(). That is called only if the pivots fall.
template <class T, class Longest>
void find_falls(const View<T>& panel, const Longest& longest, double most_fall,
                const View<Index>& ends) {
  const Index b = panel.n;
  const Scratch<double> pivots(b), bearable(b);
  for (Index k = 0; k < b; ++k) pivots[k] = std::abs(std::real(panel(k, k)));
  engine::fill(b, ends);
  const auto [least, most] = std::ranges::minmax(pivots);
  if (most <= most_fall * least) return;

  find_bearable_sizes(panel, pivots, bearable);
  const double least_bearable = std::ranges::min(bearable);
  double cap = -1;
  for (Index l = 0; l < b; ++l) {
    if (pivots[l] <= most_fall * least_bearable) continue;
    double tail = engine::norm(panel.col(l).rows_from(b));
    for (Index k = b - 1; k > l; --k) {
      tail = std::hypot(tail, std::abs(panel(k, l)));
      if (pivots[l] * tail <= most_fall * bearable[k]) continue;
      if (cap < 0) cap = longest();
      if (cap * tail > most_fall * bearable[k]) ends[l] = k;
    }
  }
}

}  // namespace hqrrp
