#include "engine/elementwise.hpp"

#include "engine/threads.hpp"

namespace hqrrp::engine {

template <class T>
void copy(const View<T>& A, const View<T>& B) {
  if (B.empty()) return;
  if (prefers_rows(B) && B.n > 1) return copy(A.transposed(), B.transposed());
  if (A.rs == 1 && B.rs == 1 && !A.conj) {
    for (Index j = 0; j < B.n; ++j) std::copy_n(&A(0, j), B.m, &B(0, j));
    return;
  }
  // A few rows at a time, so that a transposition uses whole cache lines on both sides.
  constexpr Index tile = 8;
  const View<T> from = A;
  const View<T> to = B;
  Index i = 0;
  for (; i + tile <= to.m; i += tile) {
    for (Index j = 0; j < to.n; ++j) {
#pragma GCC unroll 8
      for (Index k = 0; k < tile; ++k) {
        to(i + k, j) = is_complex<T> ? from.value(i + k, j) : from(i + k, j);
      }
    }
  }
  for (; i < to.m; ++i) {
    for (Index j = 0; j < to.n; ++j) to(i, j) = from.value(i, j);
  }
}

template <class T>
void scale(T alpha, const View<T>& A) {
  if (A.empty()) return;
  const View<T> stored = prefers_rows(A) ? A.transposed() : A;
  if (stored.rs != 1) return for_each_entry(A, [&](Index i, Index j) { A(i, j) *= alpha; });
  for (Index j = 0; j < stored.n; ++j) {
    kernels<T>().scale(alpha, &stored(0, j), &stored(0, j), stored.m);
  }
}

template <class T>
void swap_columns(const View<int>& swaps, const View<T>& A) {
  if (A.empty()) return;
  const Index count = swaps.size();
  constexpr double flops_of_a_move = 16;
  parallel_ranges(A.m, task_count(flops_of_a_move * A.m * count), 16, [&](Index, Range rows) {
    const View<T> part = A.rows(rows.begin, rows.size);
    if (part.rs == 1 && part.m > 2) {
      for (Index j = 0; j < count; ++j) {
        if (swaps[j] != 0) kernels<T>().swap(&part(0, j), &part(0, j + swaps[j]), part.m);
      }
      return;
    }
    for (Index i = 0; i < part.m; ++i) {
      for (Index j = 0; j < count; ++j) std::swap(part(i, j), part(i, j + swaps[j]));
    }
  });
}

#define INSTANTIATE(T)                                \
  template void copy(const View<T>&, const View<T>&); \
  template void scale(T, const View<T>&);             \
  template void swap_columns(const View<int>&, const View<T>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::engine
