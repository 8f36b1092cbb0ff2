#include "scalapack/norms.hpp"

#include "engine/norms.hpp"
#include "scalapack/tournament.hpp"

namespace hqrrp::scalapack {
namespace {

// The norms of a process column's columns arrive in kSketchRow, and zeros elsewhere.
template <class T>
void measure_columns(const Distributed<T>& A, const View<double>& norms) {
  const View<T> mine = A.local();
  const Scratch<double> longest_piece(mine.n);
  for (Index j = 0; j < mine.n; ++j) {
    const double norm = engine::norm(mine.col(j));
    longest_piece[j] = norms[j] = std::isnan(norm) ? HUGE_VAL : norm;
  }
  A.grid.keep_largest(Scope::column, longest_piece);
  for (Index j = 0; j < mine.n; ++j) {
    const double ratio = norms[j] == longest_piece[j] ? 1 : norms[j] / longest_piece[j];
    norms[j] = ratio * ratio;
  }
  A.grid.sum_into_row(norms, kSketchRow);
  const bool has_sums = A.grid.me.row == kSketchRow;
  for (Index j = 0; j < mine.n; ++j)
    norms[j] = has_sums ? static_cast<Real<T>>(longest_piece[j] * std::sqrt(norms[j])) : 0;
}

}  // namespace

template <class T>
double longest_column(const Distributed<T>& A) {
  const Scratch<double> norms(A.columns.held());
  measure_columns(A, norms);
  return A.grid.largest(norms.empty() ? 0 : *std::max_element(norms.begin(), norms.end()));
}

template <class T>
Index choose_by_norms(const Distributed<T>& A, double tolerance, const View<int>& chosen) {
  const Scratch<double> norms(A.columns.held());
  measure_columns(A, norms);
  return choose_longest(A.grid, A.columns, norms, tolerance, chosen);
}

#define INSTANTIATE(T)                                   \
  template double longest_column(const Distributed<T>&); \
  template Index choose_by_norms(const Distributed<T>&, double, const View<int>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::scalapack
