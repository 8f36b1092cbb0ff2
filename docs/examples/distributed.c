/* Finds the rank of a distributed matrix, and columns that span it, on any number of processes. */
#include <hqrrp_scalapack.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* BLACS and ScaLAPACK ship no header. */
void Cblacs_pinfo(int* rank, int* ranks);
void Cblacs_get(int context, int what, int* value);
void Cblacs_gridinit(int* context, const char* order, int rows, int columns);
void Cblacs_gridinfo(int context, int* rows, int* columns, int* row, int* column);
void Cblacs_exit(int keep_mpi);
int numroc_(const int* n, const int* block, const int* me, const int* first, const int* count);
void pdelset_(double* a, const int* i, const int* j, const int* desca, const double* value);

int main(void) {
  const int m = 300, n = 200, block = 32, zero = 0, one = 1;
  int me, ranks, context, rows, columns, row, column;
  Cblacs_pinfo(&me, &ranks);
  rows = ranks % 2 == 0 && ranks > 2 ? 2 : 1;
  Cblacs_get(-1, 0, &context);
  Cblacs_gridinit(&context, "Row", rows, ranks / rows);
  Cblacs_gridinfo(context, &rows, &columns, &row, &column);

  /* One to spare, since a process may own nothing. */
  const int stride = numroc_(&m, &block, &row, &zero, &rows) + 1;
  const size_t width = numroc_(&n, &block, &column, &zero, &columns) + 1;
  const int desca[9] = {1, context, m, n, block, block, 0, 0, stride};
  double* a = malloc(stride * width * sizeof *a);
  double* tau = malloc(width * sizeof *tau);
  int* ipiv = malloc(width * sizeof *ipiv);
  if (!a || !tau || !ipiv) abort();

  /* cos(i + j) has rank 2, and i j adds one. */
  for (int j = 1; j <= n; ++j) {
    for (int i = 1; i <= m; ++i) {
      const double entry = cos(i + j) + 1.0 * i * j / (m * n);
      pdelset_(a, &i, &j, desca, &entry);
    }
  }

  /* Stop once no column is longer than 1e-12 times the longest. */
  const double abstol = -1, reltol = 1e-12;
  double left, relative_left;
  int rank, info;
  pdgeqp4rk_(&m, &n, &n, &abstol, &reltol, a, &one, &one, desca, &rank, &left, &relative_left, ipiv,
             tau, &info);
  if (me == 0 && info == 0) { /* this process holds the first block of ipiv */
    printf("rank %d, spanned by columns %d, %d and %d\n", rank, ipiv[0], ipiv[1], ipiv[2]);
  }

  free(ipiv);
  free(tau);
  free(a);
  Cblacs_exit(0);
  return info == 0 && rank == 3 ? 0 : 1;
}
