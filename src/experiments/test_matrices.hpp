// The four matrices on which the paper measures pivot quality. All are real, n x n, in double.
#pragma once

#include <cstdint>
#include <hqrrp/matrix.hpp>
#include <vector>

namespace hqrrp::cli {

Matrix gaussian_matrix(FLA_Datatype datatype, dim_t m, dim_t n, std::uint64_t seed);

/// U diag(values) V^T, m x n, with random orthogonal U and V. Missing values are zero.
Matrix matrix_with_singular_values(dim_t m, dim_t n, const std::vector<double>& values,
                                   std::uint64_t seed);

/// n values that fall geometrically from 1 to `last`.
std::vector<double> geometric_decay(dim_t n, double last);

/// n values that fall geometrically from 1 to 1e-5.
inline std::vector<double> fast_decay(dim_t n) { return geometric_decay(n, 1e-5); }

/// A matrix with those singular values.
Matrix fast_decay_matrix(dim_t n, std::uint64_t seed);

/// n values whose log10 is -6 / (1 + exp(-40 (t - 1/2))), for t from 0 to 1.
std::vector<double> s_shaped_decay(dim_t n);

/// A matrix with those singular values.
Matrix s_shaped_matrix(dim_t n, std::uint64_t seed);

/// Laplace's single-layer operator on the curve r = 1 + 0.3 cos 5t, by Alpert's sixth-order rule.
Matrix single_layer_matrix(dim_t n);

/// The same operator on the curve r = radius + wobble cos 5t.
Matrix single_layer_matrix(dim_t n, double radius, double wobble);

/// Kahan's matrix, with zeta = 0.99999.
Matrix kahan_matrix(dim_t n);

}  // namespace hqrrp::cli
