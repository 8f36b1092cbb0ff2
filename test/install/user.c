/* A user's C program. It calls us, libflame and its own LAPACK, and must be left its own. */
#define _GNU_SOURCE
#include <hqrrp.h>
/* Standard headers must work after ours. */
#include <complex.h>
#include <dlfcn.h>
#include <hqrrp_lapack.h>

static int require(int holds, const char* what) {
  if (!holds) fprintf(stderr, "failed: %s\n", what);
  return !holds;
}

static int is_not_ours(const char* name) {
  Dl_info origin;
  return dladdr(dlsym(RTLD_DEFAULT, name), &origin) != 0 && !strstr(origin.dli_fname, "libhqrrp") &&
         !strstr(origin.dli_fname, "libflame");
}

static int factor_subnormals(void) {
  const int one = 1, lwork = 4;
  int pivot = 0, info = 1;
  double complex a = 3e-320 + 4e-320 * I, tau, work[4];
  double rwork[2];
  zgeqp4_(&one, &one, &a, &one, &pivot, &tau, work, &lwork, rwork, &info);
  volatile double tiny = DBL_MIN;
  return info == 0 && cabs(a) > 4.9e-320 && tiny / 4 > 0;
}

int main(void) {
  int failures = require(factor_subnormals(), "subnormal numbers survive loading and calling us");
  const char* names[] = {"dgemm_", "dorgqr_", "dgeqp3_", "xerbla_"};
  for (int k = 0; k < 4; ++k) failures += require(is_not_ours(names[k]), names[k]);

  FLA_Init();
  FLA_Obj A, B, T, p, W;
  FLA_Obj_create(FLA_DOUBLE, 300, 200, 0, 0, &A);
  FLA_Obj_create(FLA_INT, 200, 1, 0, 0, &p);
  FLA_Random_matrix(A);
  FLA_Obj_create_copy_of(FLA_NO_TRANSPOSE, A, &B);
  srand(1);
  const int first_random = rand();
  srand(1);
  failures += require(FLA_HQRRP_create_T(A, &T) == FLA_SUCCESS && FLA_HQRRP(A, T, p) == FLA_SUCCESS,
                      "FLA_HQRRP");
  failures += require(rand() == first_random, "rand() is left alone");

  FLA_Apply_pivots(FLA_RIGHT, FLA_TRANSPOSE, p, B);
  FLA_Apply_Q_UT_create_workspace(T, B, &W);
  FLA_Apply_Q_UT(FLA_LEFT, FLA_CONJ_TRANSPOSE, FLA_FORWARD, FLA_COLUMNWISE, A, T, W, B);
  FLA_Triangularize(FLA_UPPER_TRIANGULAR, FLA_NONUNIT_DIAG, A);
  return failures + require(FLA_Max_elemwise_diff(A, B) < 1e-12, "Q^H A P = R");
}
