// The operations that the worksheets in flame-notation/ name, for loops of your own.
//
// They take all four datatypes, views, any strides and empty operands, and need no FLA_Init. Their
// arithmetic is IEEE's, although FLA_Init turns on flush-to-zero. Entries must be finite, and an
// output must not overlap another operand. Operands of the wrong datatype or shape, and indices out
// of range, throw Error before anything is written. Within a step of a Control they are trusted.
#pragma once

#include <hqrrp.h>

#include <type_traits>

namespace hqrrp {

// Reflectors

/// Finds H = I - u u^H / tau, u = (1; u2), for which H^H x = (rho; 0), where x = (chi1; x2).
/// Overwrites chi1 by rho and x2 by u2. chi1 and tau are 1 x 1, and x2 is a column or a row.
///
///   rho = -copysign(||x||, Re chi1),   u2 = x2 / (chi1 - rho),   tau = rho / (rho - chi1).
///
/// So rho is real, even for complex x, and its sign is opposite to that of Re chi1; -0 counts as
/// negative. Re tau = u^H u / 2, and tau is real just if chi1 is. LAPACK's tau is 1 / tau.
/// H is never the identity: x2 = 0 turns a real chi1 into -chi1, and x = 0 gives rho = 0, u2 = 0
/// and tau = 1/2. x may have any scale at which ||x|| does not overflow.
HQRRP_API void Housev(const FLA_Obj& chi1, const FLA_Obj& x2, const FLA_Obj& tau);

/// Adds c columns to a blocked T, whose b x b triangles start at multiples of b = m(T), wherever
/// the panels start. `panel` is the factored (A11; A21), of c <= b columns, and T11 has its
/// triangle at the top left. ABL has the panel's rows of the k earlier Householder vectors. Of T's
/// columns k to k + c - 1, only the entries within the triangles are written. It trusts its
/// operands.
HQRRP_API void ExtendTriangles(const FLA_Obj& ABL, const FLA_Obj& panel, const FLA_Obj& T11,
                               const FLA_Obj& T);

// Weights. Those of n columns are a real 2 x n matrix v, in the columns' precision. Its first row
// holds their 2-norms, not squared. Its second holds each norm as it was last computed in full.

/// Sets both rows of v to the norms of A's columns.
HQRRP_API void ComputeWeights(const FLA_Obj& A, const FLA_Obj& v);

/// Takes finished rows, a12t or A12, out of the weights: on entry v2 has those of (A12; A22), and
/// on return those of A22. Each becomes sqrt(weight^2 - ||its column of A12||^2). One that is then
/// 1/16 of its second row or less is computed afresh from A22, in both rows. After several rows at
/// once, so may be others.
HQRRP_API void DowndateWeights(const FLA_Obj& A12, const FLA_Obj& A22, const FLA_Obj& v2);

/// The same for one row, where the columns are A22 - U W. Before a weight is computed afresh, its
/// column of A22 gets that delayed update, and its column of W becomes zero. So A22 and W may
/// change, while A22 - U W does not.
HQRRP_API void DowndateWeights(const FLA_Obj& a12t, const FLA_Obj& A22, const FLA_Obj& U,
                               const FLA_Obj& W, const FLA_Obj& v2);

// Choosing pivots. Column numbers count from 0, and lie in FLA_INT column vectors.

/// sigma := the number of the column with the largest weight; of equal ones, the first. sigma is
/// 1 x 1, and v is not empty. As a swap, sigma brings that column to the front.
HQRRP_API void DeterminePivot(const FLA_Obj& v, const FLA_Obj& sigma);

/// s := the first m(s) swaps of classical pivoted QR on the sketch Y, which stays as it is.
/// m(s) <= min(m(Y), n(Y)).
HQRRP_API void DeterminePivots(const FLA_Obj& Y, const FLA_Obj& s);

/// Guesses the next pivots of A, whose weights are v, by classical pivoting among its longest
/// columns. Writes distinct column numbers to the start of J, and returns how many: at least one,
/// and at most m(J), where 1 <= m(J) <= min(m(A), n(A)). The longest column is among them, unless
/// all are at the level of underflow.
HQRRP_API dim_t Propose(const FLA_Obj& A, const FLA_Obj& v, const FLA_Obj& J);

/// How many of the proposed pivots classical pivoting would take too. X is A(:, J), factored with
/// pivoting, J has followed its swaps, Z is the first m(J) rows of Q^H A, and v has A's weights.
/// Step 0 always counts. Step i counts if the earlier ones do, and for all j outside J
///
///   |X(i, i)|^2 >= v(0, j)^2 - ||Z(0:i, j)||^2, to within rounding errors, and
///   |X(i, i)| >= v(1, j) / 1024 (16 in single precision), so that they cannot decide.
///
/// It trusts its operands.
HQRRP_API dim_t CountDominantSteps(const FLA_Obj& X, const FLA_Obj& J, const FLA_Obj& Z,
                                   const FLA_Obj& v);

// Permutations have two forms, both FLA_INT column vectors. As swaps, step j exchanges columns j
// and j + s[j], for j = 0, 1, ... in turn. As indices, column j is the one that started at s[j].
//
// A factorization returns n swaps, and A P takes all of them. After k < n steps, as when m < n,
// s[k:] is zero from HQRP_unb, HQRP_unb_var3, HQRP_blk and HQRP_windowed_blk. From
// HQRP_randomized_blk and FLA_HQRRP it need not be: it orders the columns that were never pivots.

/// Applies the swaps s, a column or a row of n(A) entries or fewer, to A's columns.
HQRRP_API void SwapCols(const FLA_Obj& s, const FLA_Obj& A);

/// s := (0, 1, 2, ...)
HQRRP_API void SetToIdentityIndices(const FLA_Obj& s);

/// Applies the swaps to the entries of s, so that indices follow the columns that they name.
HQRRP_API void UpdatePivotInfo(const FLA_Obj& swaps, const FLA_Obj& s);

/// The same for the sketch's swaps, and then the panel's. Two runs of b swaps are in general no
/// run of b swaps, which is why the randomized loop keeps indices.
HQRRP_API void UpdatePivotInfo(const FLA_Obj& sketch_swaps, const FLA_Obj& panel_swaps,
                               const FLA_Obj& s);

/// Rewrites the indices s, a permutation of 0 to n - 1, as the only swaps with
/// 0 <= s[j] < n - j that give the same order. hqrrp::permutation is its inverse.
HQRRP_API void IndicesToSwaps(const FLA_Obj& s);

/// s := the swaps, none negative, that bring columns J[0], ..., J[m(s) - 1] to the front, in that
/// order. Those are distinct, and below `width`.
HQRRP_API void SwapsThatChoose(const FLA_Obj& J, dim_t width, const FLA_Obj& s);

// The linear algebra in the updates. A row or a column is a matrix like any other.

/// An operand, or its conjugate transpose: write A, or H(A).
struct Operand {
  template <class Object, class = std::enable_if_t<std::is_convertible_v<const Object&, FLA_Obj>>>
  Operand(const Object& object, bool adjoint = false) : object(object), adjoint(adjoint) {}

  FLA_Obj object;
  bool adjoint;
};

inline Operand H(const FLA_Obj& A) { return {A, true}; }

/// C := alpha A B + beta C. With beta = 0, C is not read.
HQRRP_API void Gemm(double alpha, const Operand& A, const Operand& B, double beta,
                    const FLA_Obj& C);

/// B := A
HQRRP_API void Copy(const Operand& A, const FLA_Obj& B);

/// B := B + alpha A
HQRRP_API void Axpy(double alpha, const Operand& A, const FLA_Obj& B);

/// B := (1 / alpha) B, for a 1 x 1 alpha.
HQRRP_API void InvScal(const Operand& alpha, const FLA_Obj& B);

/// A := 0. A may be FLA_INT.
HQRRP_API void SetToZero(const FLA_Obj& A);

/// B := T^-H B. T is square, and only its upper triangle is read.
HQRRP_API void SolveWithAdjoint(const FLA_Obj& T, const FLA_Obj& B);

/// U := the Householder vectors in A: its entries below the diagonal, with ones on it and zeros
/// above. U has A's shape, and no more columns than rows.
HQRRP_API void UnitLowerTriangle(const FLA_Obj& A, const FLA_Obj& U);

/// R := A, with zeros below the diagonal.
HQRRP_API void UpperTriangle(const FLA_Obj& A, const FLA_Obj& R);

}  // namespace hqrrp
