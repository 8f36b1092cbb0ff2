// Write HQR_unb yourself, on libflame, and have it checked against its worksheet.
#include <hqrrp.hpp>
#include <hqrrp/verify.hpp>
#include <iostream>

namespace {

// With `trans` = FLA_TRANSPOSE the loop is right for real matrices only: a common slip.
void my_HQR_unb(FLA_Obj A, FLA_Obj T, FLA_Trans trans) {
  // clang-format off
  FLA_Obj ATL, ATR,   A00,  a01,     A02,
          ABL, ABR,   a10t, alpha11, a12t,
                      A20,  a21,     A22;
  FLA_Part_2x2( A,    &ATL, &ATR,
                      &ABL, &ABR,     0, 0, FLA_TL );

  const hqrrp::Watch watch( hqrrp::Worksheet::HQR_unb, { .A = A, .T = T } );  // added
  while ( watch.guard( ATL, FLA_Obj_min_dim( ABR ) > 0 ) ) {                  // wrapped
    FLA_Repart_2x2_to_3x3( ATL, /**/ ATR,       &A00,  /**/ &a01,     &A02,
                        /* ************* */   /* ************************* */
                                                &a10t, /**/ &alpha11, &a12t,
                           ABL, /**/ ABR,       &A20,  /**/ &a21,     &A22,
                           1, 1, FLA_BR );
    watch.repartitioned( A00, alpha11 );                                      // added
    /*----------------------------------------------------------------------------*/
    const dim_t k = FLA_Obj_width( A00 );
    const FLA_Obj t01   = hqrrp::submatrix( T, 0, k, k, 1 );
    const FLA_Obj tau11 = hqrrp::submatrix( T, k, k, 1, 1 );

    hqrrp::Housev( alpha11, a21, tau11 );

    // w12t := ( a12t + a21^H A22 ) / conj( tau11 )
    const hqrrp::Matrix w12t = hqrrp::Matrix::copy_of( a12t );
    FLA_Gemvc( FLA_TRANSPOSE, FLA_CONJUGATE, FLA_ONE, A22, a21, FLA_ONE, w12t );
    FLA_Inv_scalc( FLA_CONJUGATE, tau11, w12t );

    // ( a12t; A22 ) := ( a12t - w12t; A22 - a21 w12t )
    FLA_Axpy( FLA_MINUS_ONE, w12t, a12t );
    FLA_Ger( FLA_MINUS_ONE, a21, w12t, A22 );

    // t01 := a10t^H + A20^H a21
    FLA_Copyt( trans, a10t, t01 );
    FLA_Gemv( trans, FLA_ONE, A20, a21, FLA_ONE, t01 );
    /*----------------------------------------------------------------------------*/
    FLA_Cont_with_3x3_to_2x2( &ATL, /**/ &ATR,       A00,  a01,     /**/ A02,
                                                     a10t, alpha11, /**/ a12t,
                            /* ************** */  /* ********************** */
                              &ABL, /**/ &ABR,       A20,  a21,     /**/ A22,
                              FLA_TL );
  }
  // clang-format on
}

hqrrp::Verification check(FLA_Obj input, FLA_Trans trans) {
  return hqrrp::verify(hqrrp::Worksheet::HQR_unb, input,
                       [trans](FLA_Obj A, FLA_Obj T, FLA_Obj) { my_HQR_unb(A, T, trans); });
}

}  // namespace

int main() try {
  FLA_Init();
  const hqrrp::Matrix A(FLA_DOUBLE_COMPLEX, 6, 4);
  FLA_Random_matrix(A);

  const hqrrp::Verification right = check(A, FLA_CONJ_TRANSPOSE);
  const hqrrp::Verification wrong = check(A, FLA_TRANSPOSE);
  std::cout << "With A20^H: " << right.verdict() << "\nWith A20^T:\n" << wrong;
  FLA_Finalize();
  return right.holds() && !wrong.holds() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
