// Factoring with each column measured against its own norm.
#pragma once

#include "front/scaling.hpp"

namespace hqrrp {

/// At norm 1 all columns would tie, and multiples of one column would tie at every step, so that
/// rounding, and through it the units, would choose. Weights that fall a little let the earlier
/// win.
double weight_of(dim_t column, dim_t count);

/// A FactorToTolerance that goes on after so many steps.
using FinishToTolerance = std::function<dim_t(dim_t steps, double tolerance)>;

/// Scales A's columns, which are finite, runs the two on A and its swaps p, and scales R and what
/// is left back. `tolerance` is relative to each column's norm, or negative. Returns the steps
/// taken.
dim_t factor_equilibrated(const FLA_Obj& A, const FLA_Obj& p, double tolerance,
                          const FactorToTolerance& factor, const FinishToTolerance& finish);

}  // namespace hqrrp
