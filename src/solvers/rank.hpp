// What a factorization says about rank. A is factored by `steps` steps.
#pragma once

#include <hqrrp/pivoted_qr.hpp>
#include <vector>

namespace hqrrp {

/// For columns k, k + 1, ... of A P, the distance from the span of the first k.
std::vector<double> distances_from_span(const FLA_Obj& A, dim_t steps, dim_t k);

/// The least k in [least, steps] at which no such distance is above `threshold`, or else `steps`.
dim_t least_sufficient_rank(const FLA_Obj& A, dim_t steps, dim_t least, double threshold);

/// The first of the leading `count` columns that depends on those before it, or else `count`.
dim_t first_dependent_column(const FLA_Obj& A, dim_t count);

/// The error of keeping k columns.
ApproximationError error_at_rank(const FLA_Obj& A, dim_t steps, dim_t k);

/// The same from the norms of the columns of E and of A.
ApproximationError error_from_norms(const std::vector<double>& of_E,
                                    const std::vector<double>& of_A);

}  // namespace hqrrp
