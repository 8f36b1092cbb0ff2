// The shortest solution in the caller's units, from an equilibrated factorization.
#pragma once

#include <optional>

#include "solvers/complete_orthogonal.hpp"
#include "solvers/factors.hpp"

namespace hqrrp {

/// Make it outside any session, and use it within one. Rows are in pivot order.
class GradedMinimumNorm {
 public:
  enum class Sharing { dependent_columns, all_columns };

  /// A dropped column is dependent if it is within `threshold` of the span of the k kept ones.
  GradedMinimumNorm(const Factors& factors, dim_t k, double threshold, Sharing sharing);

  /// Y holds the basic solutions for Q^H B = C, in measured units, and gets the shortest ones.
  void shorten(const FLA_Obj& C, const FLA_Obj& Y) const;
  /// N := an orthonormal basis of the null space, if all columns share.
  void null_space(const FLA_Obj& N) const;

 private:
  struct Reflectors {
    Matrix U, T;
    dim_t first_row, count;
  };

  bool prefer_long_columns(const Factors& factors, double noise);
  Matrix shortest(const FLA_Obj& C1) const;

  dim_t k_;
  Matrix R_;                    // the first k rows, measured
  std::vector<dim_t> columns_;  // those that take part, a basis first
  Units units_;                 // theirs
  Matrix staircase_;            // those columns of R_, after the reflectors
  std::vector<Reflectors> reflectors_;
  double longest_left_ = 0;  // the largest distance of a dependent column
  std::optional<CompleteOrthogonal> complete_;
};

}  // namespace hqrrp
