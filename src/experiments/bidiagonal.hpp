// Singular values by way of a bidiagonal matrix. libflame's FLA_Svd would not do: it aborts the
// program when its iteration stalls, as it does on some small, ordinary matrices.
#pragma once

#include <hqrrp/flame.h>

#include <vector>

namespace hqrrp::cli {

/// The moduli of a bidiagonal matrix's entries, in the order d_0, e_0, d_1, e_1, ...
using Bidiagonal = std::vector<double>;

/// Has the singular values of A, which is overwritten. A is not empty, and not wide.
Bidiagonal reduce_to_bidiagonal(FLA_Obj A);

/// By bisection, in decreasing order, to a rounding error of the largest.
std::vector<double> largest_singular_values(Bidiagonal entries, std::size_t count);

}  // namespace hqrrp::cli
