// Copying, scaling and swapping, for any strides.
#pragma once

#include <algorithm>
#include <utility>

#include "engine/kernels.hpp"
#include "engine/view.hpp"

namespace hqrrp::engine {

/// Whether A is better walked row by row.
template <class T>
bool prefers_rows(const View<T>& A) {
  return A.m == 1 || (A.n > 1 && std::abs(A.cs) < std::abs(A.rs));
}

/// Calls visit(i, j) for A's entries, in the order in which they are stored.
template <class T, class Visit>
void for_each_entry(const View<T>& A, const Visit& visit) {
  if (prefers_rows(A)) {
    for (Index i = 0; i < A.m; ++i) {
      for (Index j = 0; j < A.n; ++j) visit(i, j);
    }
  } else {
    for (Index j = 0; j < A.n; ++j) {
      for (Index i = 0; i < A.m; ++i) visit(i, j);
    }
  }
}

template <class T>
void fill(T value, const View<T>& A) {
  if (A.rs == 1 && A.m > 1) {
    for (Index j = 0; j < A.n; ++j) std::fill_n(&A(0, j), A.m, value);
  } else {
    for_each_entry(A, [&](Index i, Index j) { A(i, j) = value; });
  }
}

template <class T>
void set_identity(const View<T>& A) {
  fill(T(0), A);
  for (Index j = 0; j < std::min(A.m, A.n); ++j) A(j, j) = 1;
}

/// Zeroes what lies below the diagonal.
template <class T>
void keep_upper(const View<T>& A) {
  for (Index j = 0; j < std::min(A.m, A.n); ++j) fill(T(0), A.col(j).rows_from(j + 1));
}

/// B := B + alpha A
template <class T>
void add(Real<T> alpha, const View<T>& A, const View<T>& B) {
  for_each_entry(B, [A, B, alpha](Index i, Index j) { B(i, j) += alpha * A.value(i, j); });
}

/// B := A
template <class T>
void copy(const View<T>& A, const View<T>& B);

/// A := A^T, for a square A whose columns are contiguous.
template <class T>
void transpose_in_place(const View<T>& A);

/// A := alpha A
template <class T>
void scale(T alpha, const View<T>& A);

/// For j = 0, 1, ... in turn, exchanges columns j and j + swaps[j] of A.
template <class T>
void swap_columns(const View<int>& swaps, const View<T>& A);

}  // namespace hqrrp::engine
