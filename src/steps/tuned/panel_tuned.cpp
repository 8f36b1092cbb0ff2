// Pivoted Householder QR of a panel, in matrix-matrix operations.
//
// The pivoted Cholesky factor of the Gram matrix gives the order of the columns, and R. It is
// trusted only for the columns that are well conditioned together: a stage factors those, updates
// the others, and leaves them to the next stage. The Householder vectors are then recovered from
// X = Q R by an LU factorization (Ballard, Demmel, Grigori, Jacquelin, Knight and Nguyen, 2015).
#include "steps/tuned/panel_tuned.hpp"

#include <hqrrp/steps.hpp>

#include "engine/gram.hpp"
#include "engine/norms.hpp"
#include "steps/published/block_reflector.hpp"
#include "steps/published/housev.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/pivots.hpp"
#include "steps/tuned/gram_cholesky.hpp"

namespace hqrrp {
namespace {

using engine::Range;
using engine::Triangle;

// Up to this growth X C^-1 is as orthonormal as Householder's Q. Beyond it, it is factored again.
constexpr double kGrowthForOnePass = 1.5;

// One pass over X on all threads, in tiles that stay in cache. Empty operands are skipped.
template <class T>
struct Pass {
  View<int> swaps{};  ///< first, exchange these columns
  View<T> divisor{};  ///< then X := X divisor^-1, for as many columns as it has
  View<T> gram{};     ///< then gram := X^H X, likewise

  void run(const View<T>& whole) const {
    engine::form_gram_by_tiles<T>(whole.m, std::max(divisor.n, gram.n), divisor.n, gram,
                                  [&](Range rows, const View<T>& tile) {
                                    const View<T> X = whole.rows(rows.begin, rows.size);
                                    if (!swaps.empty()) engine::swap_columns(swaps, X);
                                    engine::copy(X.cols(0, tile.n), tile);
                                    if (divisor.empty()) return;
                                    solve_right(Triangle::upper, divisor, tile);
                                    engine::copy(tile, X.cols(0, tile.n));
                                  });
  }
};

// gram := X^H X, after scaling X's columns by powers of two if their squares are out of range.
template <class T>
void form_gram_in_range(const View<T>& X, const View<T>& gram, const View<Real<T>>& scales) {
  Pass<T>{.gram = gram}.run(X);
  bool in_range = true;
  for (Index j = 0; j < X.n; ++j) in_range &= engine::is_safe_square(std::real(gram(j, j)));
  if (in_range) return engine::fill(Real<T>(1), scales);

  engine::column_norms(X, scales);
  for (Index j = 0; j < X.n; ++j) {
    scales[j] = engine::normalizing_scale(scales[j]);
    engine::scale(T(scales[j]), X.col(j));
  }
  Pass<T>{.gram = gram}.run(X);
}

// C := A B for upper triangular matrices, zeros included.
template <class T>
void multiply_upper(Real<T> alpha, const View<T>& A, const View<T>& B, const View<T>& C) {
  constexpr Index step = 24;
  engine::fill(T(0), C);
  for (Index j = 0; j < C.n; j += step) {
    const Index end = std::min(C.n, j + step);
    for (Index i = 0; i < end; i += step) {
      const Index rows = std::min(step, end - i);
      engine::small_gemm<T>(alpha, A.block(i, i, rows, end - i), B.block(i, j, end - i, end - j), 0,
                            C.block(i, j, rows, end - j));
    }
  }
}

// Given X = Q C, finds signs S and the factors of X(:k, :) - S C = L M. The Householder vectors are
// then (L; X(k:, :) M^-1), and R = S C, which overwrites C. The rows of M and C are contiguous.
template <class T>
void reconstruct_top(const View<T>& top, const View<T>& C, const View<T>& L, const View<T>& M) {
  const Index k = top.n;
  engine::copy(top, L);
  engine::copy(top, M);
  for (Index j = 0; j < k; ++j) {
    const View<T> row = M.block(j, j, 1, k - j);
    engine::small_gemm<T>(-1, L.block(j, 0, 1, j), M.block(0, j, j, k - j), 1, row);
    // This sign avoids cancellation, so that the LU factorization needs no pivoting.
    if (!std::signbit(std::real(M(j, j)))) engine::scale(T(-1), C.row(j));
    for (Index column = j; column < k; ++column) M(j, column) -= C(j, column);

    const View<T> below = L.col(j).rows_from(j + 1);
    engine::small_gemm<T>(-1, L.block(j + 1, 0, below.m, j), M.block(0, j, j, 1), 1, below);
    engine::scale(T(1) / M(j, j), below);
  }
}

// Overwrites X = Q C by the Householder vectors below its diagonal, and C by R. Fills in T.
template <class T>
void reconstruct(const View<T>& X, const View<T>& C, const View<T>& triangle) {
  const Index k = X.n;
  const Scratch<T> L(k, k);
  const Scratch<T> M_transposed(k, k);
  const View<T> M = M_transposed.transposed();
  reconstruct_top(X.rows(0, k), C, L, M);
  unit_lower_triangle(L, X.rows(0, k));
  Pass<T>{.divisor = M}.run(X.rows_from(k));

  // T = -L^H R M^-1
  const Scratch<T> product(k, k);
  engine::copy(X.rows(0, k).adjoint(), L);
  multiply_upper<T>(-1, L, C, product);
  solve_right(Triangle::upper, M, product);
  engine::copy(product, triangle);
}

// Factors the leading columns that can be trusted, updates the others, and returns how many.
template <class T>
Index factor_stage(const View<T>& X, const View<T>& triangle, const View<int>& swaps) {
  const Scratch<T> gram(X.n, X.n);
  const Scratch<Real<T>> scales(X.n);
  const Scratch<T> C_transposed(X.n, X.n);
  form_gram_in_range(X, gram, scales);
  const auto [k, growth] = pivoted_cholesky(gram, scales, C_transposed.transposed(), swaps);
  if (k == 0) {  // X is zero
    engine::set_identity(triangle);
    engine::scale(T(0.5), triangle);
    engine::fill(0, swaps);
    return X.n;
  }

  const View<int> taken = swaps.rows(0, k);
  const View<T> U = X.cols(0, k);
  const View<T> T11 = triangle.block(0, 0, k, k);
  View<T> R = C_transposed.transposed().block(0, 0, k, k);
  if (growth <= kGrowthForOnePass) {
    engine::swap_columns(taken, X);
    reconstruct(U, R, T11);
  } else {
    const View<T> gram_of_Q = gram.block(0, 0, k, k);
    const Scratch<T> correction(k, k);
    Pass<T>{.swaps = taken, .divisor = R, .gram = gram_of_Q}.run(X);
    cholesky(gram_of_Q, correction.transposed());
    reconstruct(U, correction.transposed(), T11);
    multiply_upper<T>(1, correction.transposed(), R, gram_of_Q.transposed());
    R = gram_of_Q.transposed();
  }

  apply_block_reflector(Apply::adjoint_of_Q, U, T11, X.cols_from(k));
  swap_entries(taken, scales);
  for (Index j = 0; j < X.n; ++j) {
    const View<T> column = j < k ? X.block(0, j, j + 1, 1) : X.col(j);
    if (j < k) engine::copy(R.block(0, j, j + 1, 1), column);
    if (scales[j] != 1) engine::scale(T(1 / scales[j]), column);
  }
  return k;
}

// One step of classical pivoting, which costs far less than a stage. Returns the pivot's length.
template <class T>
Real<T> factor_one_column(const View<T>& X, const View<T>& triangle, const View<int>& swaps) {
  const Scratch<Real<T>> norms(X.n);
  engine::column_norms(X, norms);
  swaps[0] = static_cast<int>(engine::kernels<T>().first_largest(norms.data, X.n));
  engine::swap_columns(swaps.rows(0, 1), X);
  housev(X(0, 0), X.col(0).rows_from(1), triangle(0, 0));
  apply_block_reflector(Apply::adjoint_of_Q, X.col(0), triangle.block(0, 0, 1, 1), X.cols_from(1));
  return norms[swaps[0]];
}

}  // namespace

template <class T>
void factor_panel_by_cholesky(const View<T>& A, const View<T>& triangle, const View<int>& swaps) {
  const Index b = A.n;
  Index stages = 0;
  bool falling_fast = false;  // so fast that a stage would take only one column
  for (Index done = 0; done < b; ++stages) {
    const View<T> X = A.trailing(done);
    Index k = 1;
    if (falling_fast) {
      const Real<T> length = factor_one_column(X, triangle.trailing(done), swaps.rows_from(done));
      falling_fast = length > 0 && length < Real<T>(1e-3) * std::abs(A(done - 1, done - 1));
    } else {
      k = factor_stage(X, triangle.trailing(done), swaps.rows_from(done));
      falling_fast = k == 1;
    }
    engine::swap_columns(swaps.rows(done, k), A.block(0, done, done, b - done));
    done += k;
  }
  if (stages > 1) form_triangle(A, triangle);
}

void steps::panel_tuned(FLA_Obj A, FLA_Obj T, FLA_Obj s) {
  with_scalar_of(
      A, [&]<class S>() { factor_panel_by_cholesky(view<S>(A), view<S>(T), view<int>(s)); });
}

#define INSTANTIATE(T) \
  template void factor_panel_by_cholesky(const View<T>&, const View<T>&, const View<int>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp
