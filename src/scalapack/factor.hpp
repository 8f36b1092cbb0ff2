// Distributed HQRRP, for arguments that have been checked.
#pragma once

#include "engine/function_ref.hpp"
#include "scalapack/distributed.hpp"

namespace hqrrp::scalapack {

enum class Step { prepare, draw, choose, move, panel, update, downdate };

/// The number of columns that a step of the loop takes.
Index block_size(Index m, Index n);

/// Factors A in blocks of b columns, and returns p?geqp4's info. `pivots` and `tau` are tied to A's
/// array. `starting` is told of each step.
template <class T>
int factor(const Distributed<T>& A, int* pivots, T* tau, Index b,
           engine::FunctionRef<Step> starting);

}  // namespace hqrrp::scalapack
