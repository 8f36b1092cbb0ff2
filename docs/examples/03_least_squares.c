/* Least squares on your own arrays, with dependent columns. */
#include <hqrrp/solvers.h>
#include <math.h>
#include <stdio.h>

static FLA_Obj over(double* columns, dim_t m, dim_t n) {
  FLA_Obj object;
  FLA_Obj_create_without_buffer(FLA_DOUBLE, m, n, &object);
  FLA_Obj_attach_buffer(columns, 1, m, &object);
  return object;
}

int main(void) {
  double a[] = {1, 1, 1, 2, 2, 2}, b[] = {4, 5, 6}, x[2] = {0, 0};
  dim_t columns[2];
  FLA_HQRRP_Result result = FLA_HQRRP_empty_result();
  FLA_Init();
  FLA_Obj A = over(a, 3, 2), B = over(b, 3, 1), X = over(x, 2, 1);

  const FLA_Error code = FLA_HQRRP_lstsq(FLA_HQRRP_MINIMUM_NORM, A, B, X, NULL, columns, &result);
  if (code == FLA_SUCCESS) {
    printf("rank %lu, x = (%g, %g)\n", result.rank, x[0], x[1]);
    for (dim_t j = result.rank; j < 2; ++j) printf("column %lu is dependent\n", columns[j]);
  } else {
    fprintf(stderr, "%s\n", FLA_HQRRP_error_string(code));
  }

  FLA_Obj_free_without_buffer(&A);
  FLA_Obj_free_without_buffer(&B);
  FLA_Obj_free_without_buffer(&X);
  FLA_Finalize();
  return fabs(x[0] - 1) + fabs(x[1] - 2) < 1e-14 ? 0 : 1;
}
