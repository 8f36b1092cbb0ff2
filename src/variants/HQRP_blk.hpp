#pragma once

#include <hqrrp/variants.hpp>

namespace hqrrp {

/// HQRP_blk in the caller's workspace, within an open session: v is real and 2 x n, W is b x n.
dim_t HQRP_blk(FLA_Obj A, FLA_Obj T, FLA_Obj s, FLA_Obj v, FLA_Obj W, const Stop& stop);

}  // namespace hqrrp
