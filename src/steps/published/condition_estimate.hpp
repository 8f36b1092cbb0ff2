// Incremental condition estimation (Bischof, 1990) of the triangle R as it grows.
#pragma once

#include "objects/objects.hpp"

namespace hqrrp {

class ConditionEstimate {
 public:
  /// For at most so many steps on A. It takes scratch.
  ConditionEstimate(const FLA_Obj& A, dim_t steps);

  /// How many leading steps of the factored panel X leave R well conditioned. Column j of X has
  /// column J[j] of ATR above it. If not even the longest column does, the numerical rank is
  /// reached, and from then on all steps count.
  dim_t count_steps(const FLA_Obj& ATR, const FLA_Obj& J, const FLA_Obj& X);

 private:
  template <class T>
  bool append(const View<T>& above, const View<T>& column);

  const Workspace x_;  // of norm 1, with |x^H R| = least_
  const double threshold_;
  double first_pivot_ = 0;
  double least_ = 1;  // over the first pivot
  bool rank_reached_ = false;
};

}  // namespace hqrrp
