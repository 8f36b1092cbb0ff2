// The algorithms, one worksheet each. All but the last overwrite the m x n matrix A by R and the
// Householder vectors, as FLA_HQRRP does. The swaps go to the FLA_INT column vector s, of n
// entries. With k = min(m,n), an unblocked variant's T is k x k. A blocked variant's T is b x k or
// wider, and b is its block size.
//
// P takes all n swaps: for j = 0, ..., n - 1 in turn, exchange columns j and j + s[j]. If m < n,
// classical pivoting leaves s[j] = 0 for j >= m. A randomized loop may not: those swaps order the
// columns that never became pivots, and R's last columns are in that order.
//
// Unlike FLA_HQRRP they do not rescale, so they refuse a column whose norm is within a factor of
// 32 of overflow.
#pragma once

#include <hqrrp.h>

#include <hqrrp/control.hpp>
#include <limits>

namespace hqrrp {

/// Ends a blocked variant early: after `rank` steps, or after the first whole block that leaves no
/// column longer than `tolerance`. A(k:, k:) then holds what is left after the k steps taken, and
/// the columns of T from k on are zero. A tolerance that is negative or NaN is never met.
struct Stop {
  dim_t rank = std::numeric_limits<dim_t>::max();
  double tolerance = -1;
};

/// A = Q R, one column at a time.
HQRRP_API void HQR_unb(FLA_Obj A, FLA_Obj T);

/// A = Q R, b columns at a time.
HQRRP_API void HQR_blk(FLA_Obj A, FLA_Obj T);

/// The same two results, left-looking: a column is not updated until its turn.
HQRRP_API void HQR_unb_left(FLA_Obj A, FLA_Obj T);
HQRRP_API void HQR_blk_left(FLA_Obj A, FLA_Obj T);

/// A P = Q R, taking the longest remaining column at every step.
HQRRP_API void HQRP_unb(FLA_Obj A, FLA_Obj T, FLA_Obj s);

/// r steps of HQRP_unb, with the update of the rest delayed: what is left to factor is
/// A(r:, r:) - A(r:, :r) W(:r, r:). T is at least r x r, W at least r x n, and s has at least r
/// entries. v holds ComputeWeights(A) on entry, and the weights of what is left on return.
HQRRP_API void HQRP_unb_var3(FLA_Obj A, FLA_Obj T, FLA_Obj s, FLA_Obj v, FLA_Obj W, dim_t r);

/// The whole factorization by the loop above, with v and W of its own.
HQRRP_API void HQRP_unb_var3(FLA_Obj A, FLA_Obj T, FLA_Obj s);

/// Classical pivoting in blocks, the algorithm of LAPACK's geqp3. Returns the steps taken.
HQRRP_API dim_t HQRP_blk(FLA_Obj A, FLA_Obj T, FLA_Obj s, const Stop& stop = {});

/// What decides how many of a window's proposed pivots are kept.
enum class WindowCheck {
  dominance,  ///< each must be the longest column left, so the pivots are HQRP_blk's
  condition   ///< R must stay well conditioned, as in Bischof and Quintana-Orti's window pivoting
};

/// Classical pivoting in matrix products: up to b pivots at a time are proposed from a window of
/// the longest columns, and then checked. Returns the steps taken.
HQRRP_API dim_t HQRP_windowed_blk(FLA_Obj A, FLA_Obj T, FLA_Obj s, const Stop& stop = {},
                                  WindowCheck check = WindowCheck::dominance);

/// HQRRP: each block's pivots are chosen from a random sketch. Returns the steps taken.
HQRRP_API dim_t HQRP_randomized_blk(FLA_Obj A, FLA_Obj T, FLA_Obj s,
                                    const Control& control = Control::paper(),
                                    const Stop& stop = {});

/// HQRRP that computes ahead: this thread chooses a block's pivots and factors its panel while the
/// others finish the update by the block before. The loop splits that update itself, so it does not
/// call control.update. Steps run inside our OpenMP region. Returns the steps taken.
HQRRP_API dim_t HQRP_randomized_ahead(FLA_Obj A, FLA_Obj T, FLA_Obj s,
                                      const Control& control = Control::paper(),
                                      const Stop& stop = {});

/// Left-looking HQRRP, which only reads A. With r = min(stop.rank, m, n), U has r columns or more,
/// and R and T as many rows and columns. After k steps U is unit lower trapezoidal in its first k
/// columns, which with T stand for Q; R has the first k rows of Q^H A P; and the rest of those r is
/// zero. It stops at the very step that meets the tolerance, and keeps no pivot below it. If given,
/// v holds ComputeWeights(A) on entry, and on return v(0, k:) has the norms of what is left.
///
/// A step that reads what is left cannot run here, so it calls only control.sketch and
/// control.factor_panel; it selects as select_tuned does, and downdates as downdate_duersch_gu.
/// Each column's error is small beside that column, but light rows may take on the errors of heavy
/// rows that depend on one another. Returns k.
HQRRP_API dim_t HQRP_randomized_left(FLA_Obj A, FLA_Obj U, FLA_Obj R, FLA_Obj T, FLA_Obj s,
                                     const Control& control = Control::paper(),
                                     const Stop& stop = {}, FLA_Obj v = {});

}  // namespace hqrrp
