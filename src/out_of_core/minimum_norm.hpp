#pragma once

#include "out_of_core/stored_factors.hpp"

namespace hqrrp::out_of_core {

/// Factors all of A's columns, for a solver of `problem` with so many right-hand sides. Throws if
/// one is left out.
std::unique_ptr<Factorization> factor_inner(const Phase& phase, const Problem& problem,
                                            const BlockSource& A, dim_t sides);

/// Y holds basic solutions for right-hand sides of norm near 1, in pivot order and measured. It
/// gets those that are shortest in the caller's units. Call it outside any Room.
void shorten(const Phase& phase, const Problem& problem, const StoredFactors& factors,
             const FLA_Obj& Y);

}  // namespace hqrrp::out_of_core
