// HQRP_unb as one step, for matrices so small that partitioning would cost as much as arithmetic.
#pragma once

#include "objects/objects.hpp"

namespace hqrrp {

bool fits_in_cache(const FLA_Obj& A);

/// Leaves what HQRP_blk would. Returns false, with A as it was, if the squares of the column norms
/// leave the range of the datatype.
bool FactorInCache(const FLA_Obj& A, const FLA_Obj& T, const FLA_Obj& s);

}  // namespace hqrrp
