/* Factor A P = Q R, and multiply the factors back together with libflame's own routines. */
#include <hqrrp.h>
#include <stdio.h>

int main(void) {
  const dim_t m = 300, n = 200;
  FLA_Obj A, T, p, AP, QR, W, norm;
  FLA_Init();
  FLA_Obj_create(FLA_DOUBLE, m, n, 0, 0, &A);
  FLA_Obj_create(FLA_INT, n, 1, 0, 0, &p);
  FLA_Random_matrix(A);
  FLA_Obj_create_copy_of(FLA_NO_TRANSPOSE, A, &AP);

  FLA_Error code = FLA_HQRRP_create_T(A, &T);
  if (code == FLA_SUCCESS) code = FLA_HQRRP(A, T, p);
  if (code != FLA_SUCCESS) {
    fprintf(stderr, "%s\n", FLA_HQRRP_error_string(code));
    return 1;
  }

  /* QR := Q R */
  FLA_Obj_create_copy_of(FLA_NO_TRANSPOSE, A, &QR);
  FLA_Triangularize(FLA_UPPER_TRIANGULAR, FLA_NONUNIT_DIAG, QR);
  FLA_Apply_Q_UT_create_workspace(T, QR, &W);
  FLA_Apply_Q_UT(FLA_LEFT, FLA_NO_TRANSPOSE, FLA_FORWARD, FLA_COLUMNWISE, A, T, W, QR);

  /* AP := A P - Q R */
  FLA_Apply_pivots(FLA_RIGHT, FLA_TRANSPOSE, p, AP);
  FLA_Axpy(FLA_MINUS_ONE, QR, AP);
  FLA_Obj_create(FLA_DOUBLE, 1, 1, 0, 0, &norm);
  FLA_Norm_frob(AP, norm);
  const double residual = *FLA_DOUBLE_PTR(norm);
  printf("||A P - Q R|| = %.1e\n", residual);

  FLA_Obj* objects[] = {&A, &T, &p, &AP, &QR, &W, &norm};
  for (int i = 0; i < 7; ++i) FLA_Obj_free(objects[i]);
  FLA_Finalize();
  return residual < 1e-11 ? 0 : 1;
}
