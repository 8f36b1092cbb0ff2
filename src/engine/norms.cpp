#include "engine/norms.hpp"

#include <algorithm>
#include <array>

#include "engine/elementwise.hpp"
#include "engine/kernels.hpp"
#include "engine/long_sums.hpp"
#include "engine/threads.hpp"

namespace hqrrp::engine {
namespace {

template <class T>
Real<T> square(T x) {
  return std::real(x) * std::real(x) + std::imag(x) * std::imag(x);
}

// The sum of term(entry, j) down each column j, by halves.
template <Index Width, class T, class Term>
std::array<double, Width> column_sums(const View<T>& A, const Term& term) {
  constexpr Index most_terms = 256;
  std::array<double, Width> sums{};
  if (A.m <= most_terms) {
    for_each_entry(A, [&](Index i, Index j) { sums[j] += term(A(i, j), j); });
    return sums;
  }
  sums = column_sums<Width>(A.rows(0, first_half(A.m)), term);
  const auto second = column_sums<Width>(A.rows_from(first_half(A.m)), term);
  for (Index j = 0; j < A.n; ++j) sums[j] += second[j];
  return sums;
}

constexpr Index kMostSquares = 2048;  // the kernel spreads them over many sums

// Out of line, or its unrolled recursion would slow every short norm.
template <class T>
[[gnu::noinline]] Real<T> sum_squares_by_halves(const T* x, Index n, Real<T> scale) {
  if (n <= kMostSquares) return kernels<T>().sum_squares(x, n, scale);
  const Index half = first_half(n);
  return sum_squares_by_halves(x, half, scale) + sum_squares_by_halves(x + half, n - half, scale);
}

// Rescales each column whose plain sum of squares was out of range, in two more passes. A has at
// most Width columns; walking them together keeps a row-major matrix in cache.
template <Index Width, class T>
void strided_norms(const View<T>& A, const View<Real<T>>& norms) {
  using R = Real<T>;
  auto sums = column_sums<Width>(A, [](T x, Index) { return square(x); });
  if (std::all_of(sums.begin(), sums.begin() + A.n,
                  [](double sum) { return is_safe_square<R>(sum); })) {
    for (Index j = 0; j < A.n; ++j) norms[j] = std::sqrt(sums[j]);
    return;
  }
  std::array<R, Width> scales{};
  for_each_entry(A, [&](Index i, Index j) {
    scales[j] = std::max({scales[j], std::abs(std::real(A(i, j))), std::abs(std::imag(A(i, j)))});
  });
  for (Index j = 0; j < A.n; ++j) scales[j] = normalizing_scale(scales[j]);
  sums = column_sums<Width>(A, [&](T x, Index j) { return square(scales[j] * x); });
  for (Index j = 0; j < A.n; ++j) norms[j] = std::sqrt(sums[j]) / scales[j];
}

// Tries the scales that can cure an overflow or an underflow, at the speed of the vector kernels.
template <class T>
Real<T> contiguous_norm(const T* x, Index n) {
  using R = Real<T>;
  const auto sum_squares = n <= kMostSquares ? kernels<T>().sum_squares : sum_squares_by_halves<T>;
  const R plain = sum_squares(x, n, 1);
  if (is_safe_square(plain)) return std::sqrt(plain);
  constexpr R large = sizeof(R) == 4 ? 0x1p86 : 0x1p600;
  const R scale = plain < 1 ? large : 1 / large;
  return std::sqrt(sum_squares(x, n, scale)) / scale;
}

}  // namespace

template <class T>
Real<T> norm(const View<T>& x) {
  if (x.empty()) return 0;
  const Index stride = x.n == 1 ? x.rs : x.cs;
  if (stride == 1) return contiguous_norm(x.data, x.size());
  Real<T> result = 0;
  strided_norms<1>(View<T>{x.data, x.size(), 1, stride, 1}, View<Real<T>>{&result, 1, 1, 1, 1});
  return result;
}

template <class T>
void column_norms(const View<T>& A, const View<Real<T>>& norms) {
  constexpr Index width = 256;
  constexpr double flops_of_a_read = 8;
  const View<Real<T>> row = norms.n == 1 ? norms.transposed() : norms;
  parallel_ranges(A.n, task_count(flops_of_a_read * A.m * A.n), 8, [&](Index, Range part) {
    const Index end = part.begin + part.size;
    if (A.rs == 1) {
      for (Index j = part.begin; j < end; ++j) row(0, j) = norm(A.col(j));
      return;
    }
    for (Index j = part.begin; j < end; j += width) {
      const Index count = std::min(width, end - j);
      strided_norms<width>(A.cols(j, count), row.cols(j, count));
    }
  });
}

#define INSTANTIATE(T)                   \
  template Real<T> norm(const View<T>&); \
  template void column_norms(const View<T>&, const View<Real<T>>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::engine
