// Judges factorizations with LAPACK's arithmetic, never our own.
#pragma once

#include <string>
#include <vector>

#include "support/matrices.hpp"

namespace hqrrp::test {

/// Rounding errors in a sum of equal terms do not average out. On the 600 x 600 matrix of ones,
/// OpenBLAS's dgeqp3 itself is 1.5 times over the usual bound.
constexpr double kEqualTermsSlack = 3;

/// What is wrong with a factorization in LAPACK's format, or "" if nothing is. There are as many
/// steps as entries of tau, and `columns` count from 0. Each column of A P - Q R, and of Q^H Q - I,
/// must be at rounding level, and R's diagonal real.
std::string faults(FLA_Obj input, FLA_Obj A, const std::vector<Complex>& tau,
                   const std::vector<dim_t>& columns, double slack = 1);

/// The same for libflame's format, where T + T^H must also be U^H U, block by block.
std::string faults(FLA_Obj input, FLA_Obj A, FLA_Obj T, FLA_Obj p, dim_t steps, double slack = 1);

/// A factored copy of a matrix.
struct Factored {
  /// By hqrrp::factor. A block size of 0 is the tuned one.
  explicit Factored(FLA_Obj input, const Options& options = {}, dim_t block_size = 0);
  std::string faults(FLA_Obj input, double slack = 1) const {
    return test::faults(input, A, T, p, result.rank, slack);
  }

  Matrix A, T, p;
  Result result;
};

/// Options that force randomized or classical pivoting.
Options on_path(bool randomized);

std::vector<double> diagonal_magnitudes(FLA_Obj R);

/// e_k, the Frobenius norm of R(k:, k:), for each k.
std::vector<double> truncation_errors(FLA_Obj R);

/// LAPACK's geqp3 on a copy. The columns count from 0.
struct Classical {
  explicit Classical(FLA_Obj input);
  Matrix R;
  std::vector<dim_t> columns;
};

struct Quality {
  double median, worst;
};

/// The ratios of R's e_k to the reference's, for k < 0.95 min(m,n) while the latter's is above
/// `floor` times its e_0.
Quality quality(FLA_Obj R, FLA_Obj reference, double floor);

/// The largest ratio of a column's length to the pivot's, at steps `first` to `steps`, from R
/// alone.
double largest_excess_over_pivot(FLA_Obj R, dim_t first, dim_t steps);

/// The largest ratio of an entry of |diag R| to the one before it in the same block of b.
double largest_rise_within_blocks(FLA_Obj R, dim_t b);

}  // namespace hqrrp::test
