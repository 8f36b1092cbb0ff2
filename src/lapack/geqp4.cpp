#include "lapack/geqp4.hpp"

#include <hqrrp_lapack.h>

#include <algorithm>
#include <climits>

#include "engine/float_mode.hpp"

namespace hqrrp::lapack {

template <class T>
void geqp4(std::string_view name, Pivoting by_default, const Host& host, const int* m, const int* n,
           T* a, const int* lda, int* jpvt, T* tau, T* work, const int* lwork, Real<T>* rwork,
           int* info) {
  const View<T> A{a, host.read(m), host.read(n), 1, host.read(lda)};
  const Index steps = std::min(A.m, A.n);
  const bool query = host.read(lwork) == -1;
  int bad = A.m < 0 ? 1 : A.n < 0 || A.n > INT_MAX ? 2 : A.cs < std::max<Index>(1, A.m) ? 4 : 0;
  const Index least_work = bad != 0 || steps == 0 ? 1 : (engine::is_complex<T> ? 1 : 3) * A.n + 1;
  if (bad == 0) {
    work[0] = as_work_entry<T>(least_work);
    if (host.read(lwork) < least_work && !query) bad = 8;
  }
  host.write(-bad, info);
  if (bad != 0) report_bad_argument(name, bad, host);
  if (bad != 0 || query) return;

  const engine::StandardFloatMode float_mode;
  if constexpr (!engine::is_complex<T>) rwork = steps > 0 ? work + A.n : work;
  host.narrow(jpvt, A.n);
  solve<T>({.A = A,
            .B = A.cols(0, 0),
            .pivots = jpvt,
            .tau = tau,
            .most_steps = steps,
            .row = work,
            .weights = rwork,
            .by_default = by_default});
  host.widen(jpvt, A.n);
  work[0] = as_work_entry<T>(least_work);
}

#define INSTANTIATE(T)                                                                 \
  template void geqp4(std::string_view, Pivoting, const Host&, const int*, const int*, \
                      std::add_pointer_t<T>, const int*, int*, std::add_pointer_t<T>,  \
                      std::add_pointer_t<T>, const int*, Real<T>*, int*);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::lapack

HQRRP_DEFINE_GEQP(float, sgeqp4_, "SGEQP4", cgeqp4_, "CGEQP4", Pivoting::randomized, Host())
HQRRP_DEFINE_GEQP(double, dgeqp4_, "DGEQP4", zgeqp4_, "ZGEQP4", Pivoting::randomized, Host())
