#include <hqrrp_lapack.h>

#include <algorithm>
#include <numeric>

#include "engine/float_mode.hpp"
#include "engine/norms.hpp"
#include "lapack/conventions.hpp"
#include "lapack/problem.hpp"

namespace hqrrp::lapack {
namespace {

template <class R>
struct Limits {
  int kmax;
  R abstol, reltol;
};

template <class R>
struct Reached {
  int* k;
  R* maxc2nrmk;
  R* relmaxc2nrmk;

  void set(Index steps, double norm, double relative_norm) const {
    *k = static_cast<int>(steps);
    *maxc2nrmk = static_cast<R>(norm);
    *relmaxc2nrmk = static_cast<R>(relative_norm);
  }
};

// The first column with a NaN, from 1; else n plus the first whose norm is infinite; else 0.
template <class T>
int find_exception(const View<T>& A) {
  Index info = 0;
  for (Index j = 0; j < A.n; ++j) {
    const Real<T> norm = engine::norm(A.col(j));
    if (std::isnan(norm)) return static_cast<int>(j + 1);
    if (std::isinf(norm) && info == 0) info = A.n + j + 1;
  }
  return static_cast<int>(info);
}

template <class T>
int factor_truncated(const Problem<T>& problem, const Reached<Real<T>>& reached) {
  std::fill_n(problem.pivots, problem.A.n, 0);
  Outcome outcome{};
  int info = 0;
  if (!solve_by_front_door(problem, outcome)) {
    info = find_exception(problem.A);
    if (info > 0 && info <= problem.A.n) {
      std::iota(problem.pivots, problem.pivots + problem.A.n, 1);
      reached.set(0, NAN, NAN);
      return info;
    }
    outcome = solve_in_workspace(problem);
  }
  if (info > 0) {
    // What an infinity leaves means nothing. A NaN would end a loop on norm > tolerance.
    reached.set(outcome.steps, HUGE_VAL, HUGE_VAL);
    return info;
  }
  const double left = outcome.longest_column_left;
  reached.set(outcome.steps, left,
              left == 0            ? 0
              : outcome.steps == 0 ? 1
                                   : left / outcome.longest_column);
  return 0;
}

template <class T>
int geqp4rk(std::string_view name, int m, int n, int nrhs, const Limits<Real<T>>& limits, T* a,
            int lda, const Reached<Real<T>>& reached, int* jpiv, T* tau, T* work, int lwork,
            Real<T>* rwork) {
  using R = Real<T>;
  const Index least_work =
      std::min(m, n) <= 0 ? 1 : (engine::is_complex<T> ? 1 : 3) * Index{n} + nrhs - 1;
  const bool query = lwork == -1;
  // clang-format off
  int bad = m < 0 ? 1 : n < 0 ? 2 : nrhs < 0 ? 3 : limits.kmax < 0 ? 4
          : std::isnan(limits.abstol) ? 5 : std::isnan(limits.reltol) ? 6
          : lda < std::max(1, m) ? 8 : 0;
  // clang-format on
  const T work_size = as_work_entry<T>(std::max<Index>(least_work, 1));
  if (bad == 0) {
    work[0] = work_size;
    if (lwork < least_work && !query) bad = 15;
  }
  if (bad != 0) report_bad_argument(name, bad);
  if (bad != 0 || query) return -bad;

  const engine::StandardFloatMode float_mode;
  const View<T> both{a, m, Index{n} + nrhs, 1, lda};
  if constexpr (!engine::is_complex<T>)
    rwork = std::min(m, n) > 0 ? work + (Index{n} + nrhs - 1) : work;
  // Without any tolerance it still stops once nothing at all is left.
  const R abstol =
      limits.abstol < 0 ? 0 : std::max(limits.abstol, 2 * std::numeric_limits<R>::min());
  const R reltol = limits.reltol < 0 ? -1 : std::max(limits.reltol, engine::roundoff<T>);
  const int info = factor_truncated<T>({both.cols(0, n), both.cols_from(n), jpiv, tau,
                                        std::min({m, n, limits.kmax}), abstol, reltol, work, rwork},
                                       reached);
  work[0] = work_size;
  return info;
}

}  // namespace
}  // namespace hqrrp::lapack

using hqrrp::lapack::geqp4rk;

void sgeqp4rk_(const int* m, const int* n, const int* nrhs, const int* kmax, const float* abstol,
               const float* reltol, float* a, const int* lda, int* k, float* maxc2nrmk,
               float* relmaxc2nrmk, int* jpiv, float* tau, float* work, const int* lwork, int*,
               int* info) {
  *info = geqp4rk("SGEQP4RK", *m, *n, *nrhs, {*kmax, *abstol, *reltol}, a, *lda,
                  {k, maxc2nrmk, relmaxc2nrmk}, jpiv, tau, work, *lwork, nullptr);
}

void dgeqp4rk_(const int* m, const int* n, const int* nrhs, const int* kmax, const double* abstol,
               const double* reltol, double* a, const int* lda, int* k, double* maxc2nrmk,
               double* relmaxc2nrmk, int* jpiv, double* tau, double* work, const int* lwork, int*,
               int* info) {
  *info = geqp4rk("DGEQP4RK", *m, *n, *nrhs, {*kmax, *abstol, *reltol}, a, *lda,
                  {k, maxc2nrmk, relmaxc2nrmk}, jpiv, tau, work, *lwork, nullptr);
}

void cgeqp4rk_(const int* m, const int* n, const int* nrhs, const int* kmax, const float* abstol,
               const float* reltol, void* a, const int* lda, int* k, float* maxc2nrmk,
               float* relmaxc2nrmk, int* jpiv, void* tau, void* work, const int* lwork,
               float* rwork, int*, int* info) {
  using C = std::complex<float>;
  *info = geqp4rk("CGEQP4RK", *m, *n, *nrhs, {*kmax, *abstol, *reltol}, static_cast<C*>(a), *lda,
                  {k, maxc2nrmk, relmaxc2nrmk}, jpiv, static_cast<C*>(tau), static_cast<C*>(work),
                  *lwork, rwork);
}

void zgeqp4rk_(const int* m, const int* n, const int* nrhs, const int* kmax, const double* abstol,
               const double* reltol, void* a, const int* lda, int* k, double* maxc2nrmk,
               double* relmaxc2nrmk, int* jpiv, void* tau, void* work, const int* lwork,
               double* rwork, int*, int* info) {
  using C = std::complex<double>;
  *info = geqp4rk("ZGEQP4RK", *m, *n, *nrhs, {*kmax, *abstol, *reltol}, static_cast<C*>(a), *lda,
                  {k, maxc2nrmk, relmaxc2nrmk}, jpiv, static_cast<C*>(tau), static_cast<C*>(work),
                  *lwork, rwork);
}
