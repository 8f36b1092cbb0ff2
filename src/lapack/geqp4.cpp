#include "lapack/geqp4.hpp"

#include <hqrrp_lapack.h>

#include <algorithm>

#include "engine/float_mode.hpp"
#include "lapack/conventions.hpp"
#include "lapack/problem.hpp"

namespace hqrrp::lapack {

template <class T>
int geqp4(std::string_view name, int m, int n, T* a, int lda, int* jpvt, T* tau, T* work, int lwork,
          Real<T>* rwork) {
  const Index steps = std::min(m, n);
  const Index least_work = steps <= 0 ? 1 : (engine::is_complex<T> ? 1 : 3) * Index{n} + 1;
  const bool query = lwork == -1;
  int bad = m < 0 ? 1 : n < 0 ? 2 : lda < std::max(1, m) ? 4 : 0;
  if (bad == 0) {
    work[0] = as_work_entry<T>(least_work);
    if (lwork < least_work && !query) bad = 8;
  }
  if (bad != 0) report_bad_argument(name, bad);
  if (bad != 0 || query) return -bad;

  const engine::StandardFloatMode float_mode;
  if constexpr (!engine::is_complex<T>) rwork = steps > 0 ? work + n : work;
  solve<T>({.A = {a, m, n, 1, lda},
            .B = {a, m, 0, 1, lda},
            .pivots = jpvt,
            .tau = tau,
            .most_steps = steps,
            .row = work,
            .weights = rwork});
  work[0] = as_work_entry<T>(least_work);
  return 0;
}

#define INSTANTIATE(T)                                                             \
  template int geqp4(std::string_view, int, int, std::add_pointer_t<T>, int, int*, \
                     std::add_pointer_t<T>, std::add_pointer_t<T>, int, Real<T>*);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::lapack

HQRRP_DEFINE_GEQP(float, sgeqp4_, "SGEQP4", cgeqp4_, "CGEQP4")
HQRRP_DEFINE_GEQP(double, dgeqp4_, "DGEQP4", zgeqp4_, "ZGEQP4")
