// Left-looking HQRRP, after Duersch and Gu. A is only read: what is left to factor stays
// A( k:, sB ) - UBL WTR, of which only the chosen columns and the new rows of R are formed.
#include <hqrrp/steps.hpp>
#include <hqrrp/variants.hpp>
#include <hqrrp/watch.hpp>

#include "loop/call.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/pivots.hpp"
#include "steps/tuned/remainder.hpp"

namespace hqrrp {

dim_t HQRP_randomized_left(FLA_Obj A, FLA_Obj U, FLA_Obj R, FLA_Obj T, FLA_Obj s,
                           const Control& control, const Stop& stop, FLA_Obj v) {
  const Call call = Call::reading("HQRP_randomized_left", A, U, R, T, s, v, control, stop);
  const dim_t r = std::min(stop.rank, min_m_n(A));
  const dim_t b_max = std::min(m(T), r);
  const dim_t l = b_max + control.oversampling;
  U = block_of(U, 0, 0, m(A), r);
  R = block_of(R, 0, 0, r, n(A));
  const Matrix W(datatype(A), r, n(A));
  const Workspace G(datatype(A), l, m(A), Storage::by_rows);
  const Workspace Y_and_noise(datatype(A), l + 1, n(A), Storage::by_rows);
  const FLA_Obj Y = block_of(Y_and_noise, 0, 0, l, n(A));
  const Workspace panel(datatype(A), m(A), b_max), triangle(datatype(A), b_max, b_max);
  const Workspace integers(FLA_INT, b_max, 2);
  const Workspace own_weights(real_datatype(A), 2, n(A));
  const bool wants_weights = v.base != nullptr;
  if (!wants_weights) v = own_weights;
  if (!wants_weights && stop.tolerance >= 0) ComputeWeights(A, v);

  Remainder BBR{.A = A, .U = U, .R = R, .W = W, .s = s};
  Control of_BBR = control;
  of_BBR.sketch = [&](FLA_Obj, FLA_Obj GR, FLA_Obj YR, SketchState& state) {
    BBR.sketch(control.sketch, GR, YR, state);
  };
  SketchState state(of_BBR, block_of(Y_and_noise, l, 0, 1, n(A)));

  // G := rand_iid( b + p, m( A ) );  Y := G A
  if (r > 0) state.draw(A, G, Y);
  SetToIdentityIndices(s);
  SetToZero(U);
  SetToZero(R);

  // clang-format off
  FLA_Obj UTL, UTR,   U00,  U01,     U02,
          UBL, UBR,   U10,  U11,     U12,
                      U20,  U21,     U22;
  FLA_Obj RTL, RTR,   R00,  R01,     R02,
          RBL, RBR,   R10,  R11,     R12,
                      R20,  R21,     R22;
  FLA_Obj WTL, WTR,   W00,  W01,     W02,
          WBL, WBR,   W10,  W11,     W12,
                      W20,  W21,     W22;
  FLA_Obj sT,         s0,
          sB,         s1,
                      s2;
  FLA_Obj GL,  GR,    G0,   G1,      G2;
  FLA_Obj YL,  YR,    Y0,   Y1,      Y2;
  FLA_Obj vL,  vR,    v0,   v1,      v2;
  FLA_Obj UB1;

  FLA_Part_2x2( U,    &UTL, &UTR,
                      &UBL, &UBR,     0, 0, FLA_TL );
  FLA_Part_2x2( R,    &RTL, &RTR,
                      &RBL, &RBR,     0, 0, FLA_TL );
  FLA_Part_2x2( W,    &WTL, &WTR,
                      &WBL, &WBR,     0, 0, FLA_TL );
  FLA_Part_2x1( s,    &sT,
                      &sB,            0, FLA_TOP );
  FLA_Part_1x2( G,    &GL, &GR,       0, FLA_LEFT );
  FLA_Part_1x2( Y,    &YL, &YR,       0, FLA_LEFT );
  FLA_Part_1x2( v,    &vL, &vR,       0, FLA_LEFT );

  const Watch watch( Worksheet::HQRP_randomized_left,
                     { .A = A, .T = T, .s = s, .W = W, .G = G, .Y = Y, .state = &state,
                       .U = U, .R = R } );
  std::optional<int> long_column;
  while ( watch.guard( RTL, n( RTL ) < r &&
                            ( long_column = BBR.column_above( stop.tolerance, YR, vR ) ) ) ) {
    // [ X, TX, J ] := HQRP_unb( BBR( :, J ) );  the number of its pivots above the tolerance
    const auto try_out = [&]( const FLA_Obj& J ) {
      const FLA_Obj X       = block_of( panel,    0, 0, m( UBR ), m( J ) );
      const FLA_Obj s_panel = block_of( integers, 0, 1, m( J ), 1 );
      BBR.form( J, X );
      control.factor_panel( X, block_of( triangle, 0, 0, m( J ), m( J ) ), s_panel );
      CheckSwaps( s_panel, m( J ) );
      UpdatePivotInfo( s_panel, J );
      return CountPivotsAbove( stop.tolerance, X );
    };

    // J := the columns that DeterminePivots( YR, b ) chooses
    const FLA_Obj J = block_of( integers, 0, 0, std::min( b_max, r - n( RTL ) ), 1 );
    BBR.choose( GR, YR, J, state );
    dim_t c = try_out( J );
    if ( c == 0 ) {  // the sketch has missed what is still above the tolerance
      view<int>( J )[ 0 ] = *long_column;
      try_out( block_of( J, 0, 0, c = 1, 1 ) );
    }

    FLA_Repart_2x2_to_3x3( UTL, /**/ UTR,       &U00,  /**/ &U01, &U02,
                        /* ************* */   /* ******************** */
                                                &U10,  /**/ &U11, &U12,
                           UBL, /**/ UBR,       &U20,  /**/ &U21, &U22,
                           c, c, FLA_BR );
    FLA_Repart_2x2_to_3x3( RTL, /**/ RTR,       &R00,  /**/ &R01, &R02,
                        /* ************* */   /* ******************** */
                                                &R10,  /**/ &R11, &R12,
                           RBL, /**/ RBR,       &R20,  /**/ &R21, &R22,
                           c, c, FLA_BR );
    FLA_Repart_2x2_to_3x3( WTL, /**/ WTR,       &W00,  /**/ &W01, &W02,
                        /* ************* */   /* ******************** */
                                                &W10,  /**/ &W11, &W12,
                           WBL, /**/ WBR,       &W20,  /**/ &W21, &W22,
                           c, c, FLA_BR );
    FLA_Repart_2x1_to_3x1( sT,                  &s0,
                        /* ** */              /* ** */
                                                &s1,
                           sB,                  &s2,      c, FLA_BOTTOM );
    FLA_Repart_1x2_to_1x3( GL,  /**/ GR,        &G0, /**/ &G1, &G2,
                           c, FLA_RIGHT );
    FLA_Repart_1x2_to_1x3( YL,  /**/ YR,        &Y0, /**/ &Y1, &Y2,
                           c, FLA_RIGHT );
    FLA_Repart_1x2_to_1x3( vL,  /**/ vR,        &v0, /**/ &v1, &v2,
                           c, FLA_RIGHT );
    watch.repartitioned( R00, R11 );
    /*----------------------------------------------------------------------------*/
    const FLA_Obj X1      = block_of( panel,    0, 0, m( UBR ), c );
    const FLA_Obj T11     = block_of( triangle, 0, 0, c, c );
    const FLA_Obj s_block = block_of( integers, 0, 1, c, 1 );
    FLA_Merge_2x1( U11, U21,   &UB1 );

    // s_block := the swaps that bring the first c of J to the front;  sB, RTR, WTR, YR, vR follow
    SwapsThatChoose( J, n( RBR ), s_block );
    UpdatePivotInfo( s_block, sB );
    SwapCols( s_block, RTR );
    SwapCols( s_block, WTR );
    SwapSketchCols( s_block, YR, state );
    SwapCols( s_block, vR );

    // ( U11; U21 ), R11 := the two triangles of X1;  T := T with c more columns
    UnitLowerTriangle( X1, UB1 );
    UpperTriangle( block_of( X1, 0, 0, c, c ), R11 );
    ExtendTriangles( UBL, X1, T11, T );

    // W12 := T11^-H ( U1^H A( :, s2 ) - ( U1^H U0 ) W02 ), the one pass over A
    BBR.multiply( H( UB1 ), W12 );
    SolveWithAdjoint( T11, W12 );

    // R12 := A1( :, s2 ) - U10 W02 - U11 W12
    GatherCols( block_of( A, n( R00 ), 0, c, n( A ) ), s2, R12 );
    Gemm( -1, U10, W02, 1, R12 );
    Gemm( -1, U11, W12, 1, R12 );

    // Y2 := Y2 - Y1 R11^-1 R12
    BBR.k += c;
    BBR.downdate( G2, YR, state );
    if ( control.progress ) control.progress( n( R12 ) );
    /*----------------------------------------------------------------------------*/
    FLA_Cont_with_3x3_to_2x2( &UTL, /**/ &UTR,       U00,  U01, /**/ U02,
                                                     U10,  U11, /**/ U12,
                            /* ************** */  /* ***************** */
                              &UBL, /**/ &UBR,       U20,  U21, /**/ U22,
                              FLA_TL );
    FLA_Cont_with_3x3_to_2x2( &RTL, /**/ &RTR,       R00,  R01, /**/ R02,
                                                     R10,  R11, /**/ R12,
                            /* ************** */  /* ***************** */
                              &RBL, /**/ &RBR,       R20,  R21, /**/ R22,
                              FLA_TL );
    FLA_Cont_with_3x3_to_2x2( &WTL, /**/ &WTR,       W00,  W01, /**/ W02,
                                                     W10,  W11, /**/ W12,
                            /* ************** */  /* ***************** */
                              &WBL, /**/ &WBR,       W20,  W21, /**/ W22,
                              FLA_TL );
    FLA_Cont_with_3x1_to_2x1( &sT,                   s0,
                                                     s1,
                            /* ** */              /* ** */
                              &sB,                   s2,     FLA_TOP );
    FLA_Cont_with_1x3_to_1x2( &GL,  /**/ &GR,        G0, G1, /**/ G2,
                              FLA_LEFT );
    FLA_Cont_with_1x3_to_1x2( &YL,  /**/ &YR,        Y0, Y1, /**/ Y2,
                              FLA_LEFT );
    FLA_Cont_with_1x3_to_1x2( &vL,  /**/ &vR,        v0, v1, /**/ v2,
                              FLA_LEFT );
  }
  // clang-format on

  if (wants_weights && n(RTL) == r) BBR.measure(vR);       // else the guard has just done so
  SetToZero(block_of(T, 0, n(RTL), m(T), n(T) - n(RTL)));  // marks where the reflectors end
  IndicesToSwaps(s);
  return n(RTL);
}

}  // namespace hqrrp
