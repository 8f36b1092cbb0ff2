// A P - Q R in extended precision, to set our errors beside LAPACK's.
#pragma once

#include <vector>

#include "support/matrices.hpp"

namespace hqrrp::test {

/// In roundoffs: the worst column against its norm, and the worst row against its largest entry.
struct BackwardError {
  double by_columns, by_rows;
};

/// Of a factorization in LAPACK's format, with as many steps as tau has entries.
BackwardError backward_error(FLA_Obj input, FLA_Obj A, const std::vector<Complex>& tau,
                             const std::vector<dim_t>& columns);

/// Of libflame's format.
BackwardError backward_error(FLA_Obj input, FLA_Obj A, FLA_Obj T, FLA_Obj p, dim_t steps);

/// Of OpenBLAS's geqp3.
BackwardError backward_error_of_geqp3(FLA_Obj input);

/// 300 rows of N(0, 1) under constraints of small integers, one of them given twice. They have each
/// of the weights in turn, which must fall.
Matrix stiff_matrix(FLA_Datatype type, dim_t cols, const std::vector<double>& weights);

/// A column of ones, and then columns of N(1000, spread).
Matrix offset_matrix(FLA_Datatype type, dim_t rows, dim_t cols, double spread);

}  // namespace hqrrp::test
