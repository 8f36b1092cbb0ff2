// Copies and transpositions. They also pack for BLIS, whose AVX-512 packing moves single entries.
#pragma once

#include "engine/vector/simd.hpp"

namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE {

/// Stores min(count, lanes) lanes.
template <class R>
HQRRP_INLINE void store_up_to(R* x, Vector<R> v, Index count) {
  count >= Simd<R>::lanes ? Simd<R>::store(x, v) : Simd<R>::store_first(x, v, count);
}

/// Loads min(count, lanes) lanes, and zeros.
template <class R>
HQRRP_INLINE Vector<R> load_up_to(const R* x, Index count) {
  if (count >= Simd<R>::lanes) return Simd<R>::load(x);
  return count > 0 ? Simd<R>::load_first(x, count) : Vector<R>{};
}

template <class R>
void copy_from_columns(const View<R> A, const View<R> B) {
  for (Index j = 0; j < A.n; ++j) {
    for (Index i = 0; i < B.m; i += Simd<R>::lanes) {
      store_up_to(B.data + i + j * B.cs, load_up_to(A.data + i + j * A.cs, A.m - i), B.m - i);
    }
  }
}

template <class R>
void copy_from_rows(const View<R> A, const View<R> B) {
  using S = Simd<R>;
  for (Index i = 0; i < B.m; i += S::lanes) {
    const R* rows[S::lanes];
    for (int row = 0; row < S::lanes; ++row) {
      rows[row] = A.data + (i + row < A.m ? i + row : A.m - 1) * A.rs;
    }
    const auto copy_square = [&](Index j, Index columns) __attribute__((always_inline)) {
      Vector<R> square[S::lanes];
      HQRRP_UNROLL for (int row = 0; row < S::lanes; ++row) {
        square[row] = load_up_to(rows[row] + j, columns);
      }
      S::transpose(square);
      HQRRP_UNROLL for (int k = 0; k < S::lanes; ++k) {
        if (k < columns) store_up_to(B.data + i + (j + k) * B.cs, square[k], B.m - i);
      }
    };
    Index j = 0;
    for (; j + S::lanes <= A.n; j += S::lanes) copy_square(j, S::lanes);
    if (j < A.n) copy_square(j, A.n - j);
  }
}

template <class R>
void copy_padded(const View<R>& A, const View<R>& B) {
  if (A.rs == 1) return copy_from_columns(A, B);
  if (A.cs == 1) return copy_from_rows(A, B);
  for (Index j = 0; j < A.n; ++j) {
    for (Index i = 0; i < B.m; ++i)
      B.data[i + j * B.cs] = i < A.m ? A.data[i * A.rs + j * A.cs] : 0;
  }
}

}  // namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE
