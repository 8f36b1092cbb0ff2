// Which columns a strong factorization should keep, judged at one rank.
#pragma once

#include <optional>

#include "solvers/factors.hpp"

namespace hqrrp {

/// With X = R11^-1 R12, rho the norms of R11^-1's rows and gamma those of R22's columns, exchanging
/// kept column i for dropped column j multiplies |det R11| by hypot(X(i, j), rho(i) gamma(j)).
/// Columns are counted in A P, and the fixed ones take no part. Use it within an open session.
class Exchanges {
 public:
  /// `X` holds the triangle's coefficients. All three must outlive this object.
  Exchanges(const Factors& factors, const LeadingTriangle& triangle, const FLA_Obj& X, dim_t fixed);

  /// Whether a cheap bound on rho shows that neither `exchange` nor `redundant` will find anything.
  bool surely_strong(double bound, double threshold);
  /// Computes rho, which the members below need. False if that or X overflows.
  bool measure_inverse();

  /// Makes up to `most` exchanges that gain more than `bound`, and returns the columns then kept.
  /// Unless there was none to make, the object is then used up.
  std::optional<std::vector<dim_t>> exchange(double bound, dim_t most);
  /// The dropped column that is furthest from the kept ones, if it is beyond the threshold.
  std::optional<dim_t> missing(double threshold) const;
  /// A kept column that misled the pivoting, and without which the threshold still holds.
  std::optional<dim_t> redundant(double threshold) const;
  /// A kept column that nearly depends on the others, even where R11^-1 overflows.
  dim_t nearly_dependent() const;

 private:
  struct Pair {
    dim_t i, j;
    double gain;
  };
  std::optional<Pair> best_pair(const FLA_Obj& X, double bound) const;
  double least_suspect_rho(double threshold) const;
  double preference(dim_t position) const;

  const Factors& factors_;
  dim_t fixed_, k_;
  FLA_Obj R_, X_;
  double scale_;  // of R, and so of gamma and 1 / rho
  std::vector<double> rho_, gamma_;
  std::vector<dim_t> column_at_, column_in_A_;
};

}  // namespace hqrrp
