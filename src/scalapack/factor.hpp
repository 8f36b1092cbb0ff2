// Distributed HQRRP, for arguments that have been checked.
#pragma once

#include "engine/function_ref.hpp"
#include "scalapack/distributed.hpp"

namespace hqrrp::scalapack {

enum class Step { prepare, draw, choose, move, panel, update, downdate };

/// Stop after `rank` <= min(m, n) steps, or once no column is longer than a tolerance that is not
/// negative.
struct Limits {
  Index rank;
  double absolute_tolerance = -1, relative_tolerance = -1;
};

struct Reached {
  int info = 0;  ///< p?geqp4's
  Index rank = 0;
  double longest_column = 0, longest_column_left = 0;
};

/// The number of columns that a step of the loop takes, if there are to be so many pivots.
Index block_size(Index rank);

/// Factors A in blocks of b columns. `pivots` and `tau` are tied to A's array. `starting` is told
/// of each step.
template <class T>
Reached factor(const Distributed<T>& A, int* pivots, T* tau, const Limits& limits, Index b,
               engine::FunctionRef<Step> starting);

}  // namespace hqrrp::scalapack
