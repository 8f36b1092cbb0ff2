// Keeps a computation away from both ends of the exponent range, by exact scaling.
#pragma once

#include <functional>

#include "objects/objects.hpp"

namespace hqrrp {

/// The power of two by which to multiply A, given its longest column: nearly always 1.
double safe_scale(const FLA_Obj& A, double longest_column);

/// One tolerance for the scaled matrix, or -1 if both are negative.
double stopping_tolerance(double absolute, double relative, double longest_column, double scale);

/// A := scale A
void scale_matrix(double scale, const FLA_Obj& A);

/// The same for R and for what `steps` steps have left to factor, but not the Householder vectors.
void scale_R(double scale, const FLA_Obj& A, dim_t steps);

/// Takes steps until no column is longer than the given tolerance, and returns how many.
using FactorToTolerance = std::function<dim_t(double tolerance)>;

/// Runs `factor` on A at its safe scale, to the options' tolerances, and scales R back.
dim_t factor_at_safe_scale(const FLA_Obj& A, double longest_column,
                           const FLA_HQRRP_Options& options, const FactorToTolerance& factor);

}  // namespace hqrrp
