// The work is done on a copy stored by rows. Each vector lane then holds a column, and the pass
// that updates the columns gives their exact norms too, so nothing is downdated.
#include "steps/tuned/factor_in_cache.hpp"

#include <utility>

#include "engine/norms.hpp"
#include "steps/published/block_reflector.hpp"
#include "steps/published/housev.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp {
namespace {

template <class T>
bool is_zero(const View<T>& A) {
  bool zero = true;
  engine::for_each_entry(A, [&](Index i, Index j) { zero &= A(i, j) == T(0); });
  return zero;
}

template <class T>
bool factor_in_cache(const View<T>& A, const View<T>& triangles, const View<int>& swaps) {
  const engine::Kernels<T>& kernel = engine::kernels<T>();
  const Index steps = std::min(A.m, A.n);
  const Scratch<T> transposed(engine::round_up(A.n, kernel.vector_width), A.m);
  const View<T> rest = transposed.transposed();
  const Scratch<T> finished(A.m, steps);
  const Scratch<Real<T>> squares(rest.n);
  engine::copy(A, rest.cols(0, A.n));
  engine::fill(T(0), rest.cols_from(A.n));
  engine::fill(T(0), finished.col(0));
  kernel.reflect_rows(finished.data, 0, rest, squares.data);
  engine::copy(A.row(0), rest.row(0).cols(0, A.n));  // that pass may have lost the sign of a zero
  for (Index j = 0; j < A.n; ++j) squares[j] += std::norm(rest(0, j));

  bool rest_is_zero = false;
  for (Index j = 0; j < steps; ++j) {
    const Index pivot = j + kernel.first_largest(squares.data + j, A.n - j);
    if (!rest_is_zero && !engine::is_safe_square(squares[pivot])) {
      rest_is_zero = is_zero(rest.block(j, j, A.m - j, A.n - j));
      if (!rest_is_zero) return false;
    }
    swaps[j] = static_cast<int>(pivot - j);
    T* const column = &finished(0, j);
    for (Index i = 0; i < A.m; ++i) {
      T* const row = rest.data + i * rest.rs;
      column[i] = row[pivot];
      row[pivot] = row[j];
    }

    T& tau = triangles(j % triangles.m, j);
    housev(column[j], finished.col(j).rows_from(j + 1), tau);
    // The vectors may take in a few finished columns, whose entries here are no longer needed.
    const Index first = (j + 1) & -kernel.vector_width;
    const T rho = std::exchange(column[j], 1);
    kernel.reflect_rows(column + j, T(1) / engine::conjugate(tau),
                        rest.block(j, first, A.m - j, rest.n - first), squares.data + first);
    column[j] = rho;
  }

  engine::copy(finished, A.cols(0, steps));
  engine::copy(rest.cols(steps, A.n - steps), A.cols_from(steps));
  for (Index j = 0; j < steps; j += triangles.m) {
    const Index b = std::min(triangles.m, steps - j);
    form_triangle(finished.trailing(j).cols(0, b), triangles.block(0, j, b, b));
  }
  return true;
}

}  // namespace

bool fits_in_cache(const FLA_Obj& A) {
  constexpr double most_bytes = 400 << 10;
  constexpr dim_t most_rows = 512;  // each column has one running sum
  return m(A) <= most_rows && 1.0 * m(A) * n(A) * element_size(datatype(A)) <= most_bytes;
}

bool FactorInCache(const FLA_Obj& A, const FLA_Obj& T, const FLA_Obj& s) {
  return with_scalar_of(
      A, [&]<class S>() { return factor_in_cache(view<S>(A), view<S>(T), view<int>(s)); });
}

}  // namespace hqrrp
