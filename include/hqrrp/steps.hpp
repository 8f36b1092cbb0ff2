// Pieces for loops and controls of your own. Like libflame's internal routines, they trust their
// operands to conform, as they do when HQRP_randomized_blk passes them.
#pragma once

#include <hqrrp.h>

#include <hqrrp/control.hpp>

namespace hqrrp {

/// Finds H = I - u u^H / tau, u = (1; u2), for which H^H (chi1; x2) = (rho; 0) with rho real.
/// Overwrites chi1 by rho and x2 by u2. The real part of tau is u^H u / 2.
HQRRP_API void Housev(const FLA_Obj& chi1, const FLA_Obj& x2, const FLA_Obj& tau);

/// For j = 0, 1, ... in turn, exchanges columns j and j + s[j] of A.
HQRRP_API void SwapCols(const FLA_Obj& s, const FLA_Obj& A);

/// Sets both rows of the real 2 x n matrix v to the norms of A's columns. Pivoting downdates the
/// first row; the second remembers each norm as it was last computed in full.
HQRRP_API void ComputeWeights(const FLA_Obj& A, const FLA_Obj& v);

/// Ready-made steps for a Control.
namespace steps {

/// Gaussian G, with variance 1 / l.
HQRRP_API void sketch_gaussian(FLA_Obj A, FLA_Obj G, FLA_Obj Y, SketchState& state);
/// Uniform G; Y is computed in single precision, unless the state wants full precision.
HQRRP_API void sketch_tuned(FLA_Obj A, FLA_Obj G, FLA_Obj Y, SketchState& state);

/// Classical pivoted Householder QR on a copy of Y.
HQRRP_API void select_householder(FLA_Obj A, FLA_Obj G, FLA_Obj Y, FLA_Obj s, SketchState& state);
/// Pivoted modified Gram-Schmidt on a copy of Y: in exact arithmetic, the same choice.
HQRRP_API void select_gram_schmidt(FLA_Obj A, FLA_Obj G, FLA_Obj Y, FLA_Obj s, SketchState& state);
/// LU with partial pivoting on a copy of Y^T. It reads only b rows of Y, so oversampling is wasted.
HQRRP_API void select_lu(FLA_Obj A, FLA_Obj G, FLA_Obj Y, FLA_Obj s, SketchState& state);
/// Householder QR among Y's longest columns. It draws afresh when Y has sunk to its own noise.
HQRRP_API void select_tuned(FLA_Obj A, FLA_Obj G, FLA_Obj Y, FLA_Obj s, SketchState& state);

/// HQRP_unb.
HQRRP_API void panel_pivoted(FLA_Obj A, FLA_Obj T, FLA_Obj s);
/// HQR_unb: |diag R| may then rise within a block.
HQRRP_API void panel_unpivoted(FLA_Obj A, FLA_Obj T, FLA_Obj s);
/// Pivoted Cholesky QR, in well-conditioned stages, with Householder reconstruction.
HQRRP_API void panel_tuned(FLA_Obj A, FLA_Obj T, FLA_Obj s);

/// W := T^-H U^H B, then B := B - U W, each product on all threads.
HQRRP_API void update_by_gemm(FLA_Obj U, FLA_Obj T, FLA_Obj B);
/// The same, with each thread taking its own columns through all the products.
HQRRP_API void update_tuned(FLA_Obj U, FLA_Obj T, FLA_Obj B);

/// G := G Q, then Y2 := Y2 - G1 R12.
HQRRP_API void downdate_paper(FLA_Obj A, FLA_Obj T, FLA_Obj G, FLA_Obj Y, SketchState& state);
/// Y2 := Y2 - Y1 R11^-1 R12, which leaves G as it is. It draws afresh if R11 is too near singular.
HQRRP_API void downdate_duersch_gu(FLA_Obj A, FLA_Obj T, FLA_Obj G, FLA_Obj Y, SketchState& state);
/// A fresh sketch of what is left.
HQRRP_API void downdate_fresh(FLA_Obj A, FLA_Obj T, FLA_Obj G, FLA_Obj Y, SketchState& state);

}  // namespace steps
}  // namespace hqrrp
