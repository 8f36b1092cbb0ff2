#pragma once

#include "out_of_core/stored_factors.hpp"

namespace hqrrp::out_of_core {

/// Y holds basic solutions for right-hand sides of norm near 1, in pivot order and measured. It
/// gets those that are shortest in the caller's units. Call it outside any Room.
void shorten(const Phase& phase, const Problem& problem, const StoredFactors& factors,
             const FLA_Obj& Y);

}  // namespace hqrrp::out_of_core
