// Singular values and spectral norms, in double precision whatever the matrix's.
#pragma once

#include <hqrrp/matrix.hpp>
#include <vector>

namespace hqrrp::cli {

/// A column-major copy of A in double precision, real or complex as A is.
Matrix in_double(FLA_Obj A);

/// In decreasing order.
std::vector<double> singular_values(FLA_Obj A);

/// The spectral norm of the upper trapezoidal R, which has zeros below its diagonal, by Lanczos
/// bidiagonalization. It approaches from below, and stops once the value has settled.
double spectral_norm(FLA_Obj R);

}  // namespace hqrrp::cli
