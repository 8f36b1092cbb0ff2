/* Our LAPACK header and LAPACKE's, with LAPACKE's own complex type. */
#include <hqrrp_lapack.h>
#include <lapacke.h>

void factor(lapack_int n, lapack_complex_double* a, lapack_int* jpvt, lapack_complex_double* tau,
            lapack_complex_double* work, lapack_int lwork, double* rwork, lapack_int* info) {
  zgeqp4_(&n, &n, a, &n, jpvt, tau, work, &lwork, rwork, info);
}
