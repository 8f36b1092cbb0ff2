// What a factorization says about rank. A is factored by `steps` steps.
#pragma once

#include <hqrrp/pivoted_qr.hpp>
#include <vector>

namespace hqrrp {

/// What each column of A P is measured against, if the factorization is equilibrated. Else empty.
using Units = std::vector<double>;

/// The columns' own norms. A zero column gets the least positive number.
Units own_units(const FLA_Obj& A, dim_t steps);

double machine_epsilon(const FLA_Obj& A);
/// The tolerance where none is given. It goes by A's datatype and size alone.
double default_tolerance(const FLA_Obj& A, bool equilibrated);

double diagonal_magnitude(const FLA_Obj& A, dim_t j);
std::vector<double> norms_of_columns(const FLA_Obj& A);
/// 0 if there are none.
double largest(const std::vector<double>& norms);

/// For columns k, k + 1, ... of A P, the distance from the span of the first k, in their units.
std::vector<double> distances_from_span(const FLA_Obj& A, dim_t steps, dim_t k,
                                        const Units& units = {});

/// The least k in [least, steps] at which no such distance is above `threshold`, or else `steps`.
/// Once only rounding errors are left, a pivot that is not above the threshold ends it too.
dim_t least_sufficient_rank(const FLA_Obj& A, dim_t steps, dim_t least, double threshold,
                            const Units& units = {});

/// The first of the leading `count` columns that depends on those before it, or else `count`.
dim_t first_dependent_column(const FLA_Obj& A, dim_t count, double tolerance);

/// The error of keeping k columns.
ApproximationError error_at_rank(const FLA_Obj& A, dim_t steps, dim_t k, const Units& units);

/// The same from the norms of the columns of E and of A.
ApproximationError error_from_norms(const std::vector<double>& of_E,
                                    const std::vector<double>& of_A);

}  // namespace hqrrp
