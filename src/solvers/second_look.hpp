// In single precision, the default tolerance allows for the rounding errors of long sums, and so
// takes a short run of timestamps for a constant. The least squares of the tool and of Python then
// look again in double.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <hqrrp/pivoted_qr.hpp>

namespace hqrrp {

/// The tolerance in double at which the rounding of single data does not pass for independence.
inline double rounding_of_single_data(dim_t columns) {
  constexpr double epsilon = FLT_EPSILON;
  return std::min(std::max<dim_t>(columns, 32) * epsilon, std::sqrt(epsilon));
}

/// Whether a dropped column is further than that from the kept ones. The factorization, a PivotedQR
/// or an OutOfCoreQR, is equilibrated, in single precision, and at the default tolerance.
template <class Factorization>
bool needs_second_look(const Factorization& qr, dim_t rows, dim_t columns, const Options& options) {
  return qr.rank() < std::min({rows, columns, static_cast<dim_t>(options.max_rank)}) &&  // -1: huge
         qr.error().relative_column > rounding_of_single_data(columns);
}

}  // namespace hqrrp
