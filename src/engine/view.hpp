// Typed, strided views: the engine's currency, free of both FLAME.h and blis.h.
#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <type_traits>

namespace hqrrp::engine {

using Index = std::ptrdiff_t;

template <class T>
using Real = decltype(std::real(T{}));

template <class T>
constexpr bool is_complex = !std::is_same_v<T, Real<T>>;

/// The single-precision type of T's domain.
template <class T>
using Single = std::conditional_t<is_complex<T>, std::complex<float>, float>;

template <class T>
constexpr Real<T> roundoff = std::numeric_limits<Real<T>>::epsilon() / 2;

template <class T>
T conjugate(T x) {
  if constexpr (is_complex<T>) return std::conj(x);
  return x;
}

constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }
constexpr Index round_up(Index a, Index b) { return ceil_div(a, b) * b; }

template <class T>
struct View {
  using Scalar = T;

  T* data;
  Index m, n;
  Index rs, cs;
  bool conj = false;  ///< reads are conjugated; an output never has it set

  T& operator()(Index i, Index j) const { return data[i * rs + j * cs]; }
  /// Entry i of a row or a column.
  T& operator[](Index i) const { return data[i * (n == 1 ? rs : cs)]; }
  T value(Index i, Index j) const { return conj ? conjugate((*this)(i, j)) : (*this)(i, j); }
  bool empty() const { return m == 0 || n == 0; }
  Index size() const { return m * n; }

  View block(Index i, Index j, Index rows, Index cols) const {
    return {rows > 0 && cols > 0 ? data + i * rs + j * cs : data, rows, cols, rs, cs, conj};
  }
  View rows(Index i, Index count) const { return block(i, 0, count, n); }
  View cols(Index j, Index count) const { return block(0, j, m, count); }
  View row(Index i) const { return rows(i, 1); }
  View col(Index j) const { return cols(j, 1); }
  View rows_from(Index i) const { return rows(i, m - i); }
  View cols_from(Index j) const { return cols(j, n - j); }
  View trailing(Index k) const { return block(k, k, m - k, n - k); }

  View transposed() const { return {data, n, m, cs, rs, conj}; }
  View conjugated() const { return {data, m, n, rs, cs, is_complex<T> && !conj}; }
  View adjoint() const { return transposed().conjugated(); }
};

}  // namespace hqrrp::engine

#define HQRRP_FOR_EACH_SCALAR(apply) \
  apply(float) apply(double) apply(std::complex<float>) apply(std::complex<double>)
