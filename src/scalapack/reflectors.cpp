#include "scalapack/reflectors.hpp"

#include "engine/gemm.hpp"
#include "engine/long_sums.hpp"
#include "scalapack/routines.hpp"
#include "steps/published/housev.hpp"

namespace hqrrp::scalapack {
namespace {

// The longest sum that is left to the host's BLAS.
constexpr Index kMostTerms = 4096;

// C := alpha op(A) op(B) + beta C on the host's BLAS, where op is "N" or "C". Nothing is empty.
template <class T>
void host_gemm(T alpha, const char* op_A, const View<T>& A, const char* op_B, const View<T>& B,
               T beta, const View<T>& C) {
  const int m = C.m, n = C.n, k = *op_A == 'N' ? A.n : A.m;
  const int lda = A.cs, ldb = B.cs, ldc = C.cs;
  for_type<T>(host_sgemm, host_dgemm, host_cgemm, host_zgemm)(
      op_A, op_B, &m, &n, &k, &alpha, A.data, &lda, B.data, &ldb, &beta, C.data, &ldc, 1, 1);
}

// One reduction brings all that step j needs: row j, and the inner products below it with column
// j. Those with the earlier columns go into the triangle.
template <class T>
void householder_step(const Distributed<T>& X, Index j, const View<T>& triangle) {
  const Process owner{X.rows.owner(j), X.grid.me.column};
  const View<T> mine = X.local();
  const View<T> below = mine.rows_from(X.rows.local(j + 1));
  const Scratch<T> sums(2 * mine.n);
  const View<T> row = sums.rows(0, mine.n).transposed();
  const View<T> w = sums.rows_from(mine.n).transposed();
  engine::fill(T(0), row);
  if (X.grid.me == owner) engine::copy(mine.row(X.rows.local(j)), row);
  engine::gemm<T>(1, below.col(j).adjoint(), below, 0, w);
  // An all-reduce need not give everyone the same bits, and so the same tau.
  X.grid.template sum_into_row<T>(sums, owner.row);
  X.grid.template broadcast<T>(Scope::column, sums, owner);

  T rho = row[j];
  T length_below = std::sqrt(std::real(w[j]));
  housev(rho, {&length_below, 1, 1, 1, 1}, triangle(j, j));
  const T reciprocal = rho == T(0) ? T(0) : T(1) / (row[j] - rho);
  engine::scale(reciprocal, below.col(j));
  for (Index k = 0; k < mine.n; ++k) {
    w[k] = row[k] + engine::conjugate(reciprocal) * w[k];
    if (k < j) triangle(k, j) = engine::conjugate(w[k]);
    if (k <= j) continue;
    w[k] /= engine::conjugate(triangle(j, j));
    row[k] -= w[k];
  }
  row[j] = rho;
  if (X.grid.me == owner) engine::copy(row, mine.row(X.rows.local(j)));
  engine::gemm<T>(-1, below.col(j), w.cols_from(j + 1), 1, below.cols_from(j + 1));
}

}  // namespace

template <class T>
void factor_unpivoted(const Distributed<T>& X, const View<Real<T>>& scales,
                      const View<T>& triangle) {
  for (Index j = 0; j < X.n(); ++j) engine::scale(T(scales[j]), X.local().col(j));
  for (Index j = 0; j < X.n(); ++j) {
    householder_step(X, j, triangle);
    engine::scale(T(1 / scales[j]), X.block(0, j, j + 1, 1).local());
  }
}

template <class T>
void copy_vectors(const Distributed<T>& X, const View<T>& U) {
  engine::copy(X.local(), U);
  X.block(0, 0, X.n(), 0).rows.for_each_held([&](Index i, Index own) {
    engine::fill(T(0), U.row(own).cols_from(i));
    U(own, i) = 1;
  });
}

template <class T>
void reflect(const Grid& grid, Apply apply, const View<T>& U, const View<T>& triangle,
             const View<T>& B) {
  if (B.n == 0) return;
  const Scratch<T> W(B.n, U.n);
  engine::sum_by_halves<T>(
      {0, B.m}, kMostTerms, false, W, [&](engine::Range i, bool, const View<T>& sum) {
        if (i.size == 0) return engine::fill(T(0), sum);
        host_gemm<T>(1, "C", B.rows(i.begin, i.size), "N", U.rows(i.begin, i.size), 0, sum);
      });
  grid.sum_into_row<T>(W, kEveryRow);
  if (B.m == 0) return;
  apply == Apply::Q ? engine::solve_right(engine::Triangle::lower, triangle.adjoint(), W)
                    : engine::solve_right(engine::Triangle::upper, triangle, W);
  host_gemm<T>(-1, "N", U, "C", W, 1, B);
}

#define INSTANTIATE(T)                                                                         \
  template void factor_unpivoted(const Distributed<T>&, const View<Real<T>>&, const View<T>&); \
  template void copy_vectors(const Distributed<T>&, const View<T>&);                           \
  template void reflect(const Grid&, Apply, const View<T>&, const View<T>&, const View<T>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::scalapack
