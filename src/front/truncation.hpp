// Stopping at an exact step, though the variants stop only between blocks.
#pragma once

#include "objects/objects.hpp"

namespace hqrrp {

/// Of the steps from `first` to `steps`, undoes the first whose pivot is not above the tolerance,
/// and all after it. The columns stay where they are. Returns the steps that stand.
dim_t undo_negligible_steps(const FLA_Obj& A, const FLA_Obj& T, dim_t first, dim_t steps,
                            double tolerance);

/// Undoes the swaps of p from `first` on, and clears them.
void undo_swaps(const FLA_Obj& A, const FLA_Obj& p, dim_t first);

/// Fills in the result's rank, and the norms of what is left after that many steps.
void describe_remainder(const FLA_Obj& A, dim_t steps, FLA_HQRRP_Result& result);

}  // namespace hqrrp
