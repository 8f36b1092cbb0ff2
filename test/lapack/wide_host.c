/* A user of libopenblas64, run with the shim preloaded: as a program, and as a library that Python
 * loads beside SciPy's 32-bit LAPACK. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#pragma GCC visibility push(default)

/* The real routines take info where the complex ones take rwork, and ignore the last argument. */
typedef void Geqp3(const void* m, const void* n, void* a, const void* lda, void* jpvt, void* tau,
                   void* work, const void* lwork, void* rwork, void* info);
Geqp3 sgeqp3_, dgeqp3_, cgeqp3_, zgeqp3_;
void dgelsy_(const int64_t* m, const int64_t* n, const int64_t* nrhs, double* a, const int64_t* lda,
             double* b, const int64_t* ldb, int64_t* jpvt, const double* rcond, int64_t* rank,
             double* work, const int64_t* lwork, int64_t* info);

enum { kRows = 60, kCols = 40, kWork = 9000 };
static const int64_t m = kRows, n = kCols, lwork = kWork, one = 1;
static double a[2 * kRows * kCols], tau[2 * kCols], work[2 * kWork], rwork[2 * kCols];
static int64_t complaint;

void xerbla_(const char* routine, const int64_t* position, size_t length) {
  if (length == 6 && memcmp(routine, "DGEQP3", length) == 0) complaint = *position;
}

static int require(int holds, const char* what) {
  if (!holds) fprintf(stderr, "failed: %s\n", what);
  return !holds;
}

static void fill_a(int single) {
  srand(1);
  for (int k = 0; k < 2 * kRows * kCols; ++k) {
    const float entry = rand() % 2001 - 1000;
    single ? memcpy((float*)a + k, &entry, sizeof entry)
           : memcpy(a + k, &(double){entry}, sizeof *a);
  }
}

static int gives_openblas_pivots(Geqp3* ours, const char* name) {
  Dl_info origin;
  if (!dladdr((void*)ours, &origin) || !strstr(origin.dli_fname, "libhqrrp_geqp3")) return 0;
  Geqp3* routines[] = {ours, (Geqp3*)dlsym(dlopen("libopenblas64.so.0", RTLD_LAZY), name)};
  int64_t pivots[2][kCols + 1] = {{[7] = 1}, {[7] = 1}}, info[2] = {-1, -1};
  for (int k = 0; k < 2; ++k) {
    fill_a(strchr("sc", *name) != NULL);
    void* after_lwork = strchr("cz", *name) ? (void*)rwork : &info[k];
    routines[k](&m, &n, a, &m, pivots[k], tau, work, &lwork, after_lwork, &info[k]);
  }
  return info[0] == 0 && pivots[0][0] == 8 && memcmp(pivots[0], pivots[1], sizeof *pivots) == 0;
}

static int gelsy_solves(void) {
  double b[kRows] = {0}, error = 0;
  int64_t pivots[kCols] = {0}, rank = -1, info = -1;
  fill_a(0);
  for (int j = 0; j < kCols; ++j) {
    for (int i = 0; i < kRows; ++i) b[i] += j * a[i + j * kRows];
  }
  dgelsy_(&m, &n, &one, a, &m, b, &m, pivots, &(double){1e-10}, &rank, work, &lwork, &info);
  for (int j = 0; j < kCols; ++j) error += fabs(b[j] - j);
  return info == 0 && rank == n && error < 1e-10;
}

static int takes_narrow_integers(void) {
  const int32_t sizes[] = {2, 7, -1};
  int32_t pivots[] = {0, 0, -1, -1}, info[] = {-1, -1};
  dgeqp3_(sizes, sizes, (double[]){1, 0, 0, 2}, sizes, pivots, tau, work, sizes + 1, info, NULL);
  return pivots[0] == 2 && pivots[1] == 1 && pivots[2] == -1 && info[0] == 0 && info[1] == -1;
}

int main(void) {
  if (getenv("HQRRP_LAPACK_INTEGERS")) return require(takes_narrow_integers(), "the override");
  int64_t info = 0;
  dgeqp3_(&m, &n, a, &one, NULL, tau, work, &lwork, &info, NULL);
  return require(info == -4 && complaint == 4, "xerbla") + require(gelsy_solves(), "dgelsy") +
         require(gives_openblas_pivots(sgeqp3_, "sgeqp3_"), "sgeqp3") +
         require(gives_openblas_pivots(dgeqp3_, "dgeqp3_"), "dgeqp3") +
         require(gives_openblas_pivots(cgeqp3_, "cgeqp3_"), "cgeqp3") +
         require(gives_openblas_pivots(zgeqp3_, "zgeqp3_"), "zgeqp3");
}
