// Columns that the caller wants first, unpivoted.
#pragma once

#include <span>

#include "loop/checks.hpp"
#include "objects/objects.hpp"

namespace hqrrp {

/// Throws unless the fixed columns are distinct columns of A.
void check_fixed_columns(const Checks& check, const FLA_Obj& A, std::span<const dim_t> fixed);

/// Swaps the fixed columns to the front, recording that in p, and takes `steps` unpivoted steps.
void factor_fixed_columns(const FLA_Obj& A, const FLA_Obj& T, const FLA_Obj& p,
                          std::span<const dim_t> fixed, dim_t steps);

/// The free columns were factored with blocks of their own, in T_free, from step `fixed` to step
/// `steps`. Fills in T, whose blocks start at multiples of b, as libflame wants them.
void join_blocks(const FLA_Obj& A, const FLA_Obj& T_free, dim_t fixed, dim_t steps,
                 const FLA_Obj& T);

}  // namespace hqrrp
