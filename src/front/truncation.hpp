// Stopping at an exact step, though the variants stop only between blocks.
#pragma once

#include "steps/objects.hpp"

namespace hqrrp {

/// After `steps` steps, finds the first step of the last block at which no remaining column was
/// longer than the tolerance, and undoes the steps after it. Returns the steps that stand.
dim_t undo_surplus_steps(const FLA_Obj& A, const FLA_Obj& T, dim_t steps, double tolerance);

/// Fills in the result's rank, and the norms of what is left after that many steps.
void describe_remainder(const FLA_Obj& A, dim_t steps, FLA_HQRRP_Result& result);

}  // namespace hqrrp
