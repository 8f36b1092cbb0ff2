// Factors of small rank, by HQRP_randomized_left, so that A needs no copy.
#pragma once

#include <optional>

#include "solvers/factors.hpp"

namespace hqrrp {

/// Whether the options ask for so small a rank of an m x n matrix, and for nothing else that the
/// left-looking loop cannot do.
bool suits_left_looking(dim_t m, dim_t n, const Options& options);

/// Empty if they do not, if A would need scaling, if its rows prove stiff, or if the tolerance
/// leads among rounding errors.
std::optional<Factors> left_looking_factors(const FLA_Obj& A, const Options& options);

}  // namespace hqrrp
