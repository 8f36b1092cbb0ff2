// Moving many columns at once: one message from a process to each other that needs some.
#pragma once

#include "scalapack/distributed.hpp"

namespace hqrrp::scalapack {

/// Column to[j] of B := column from[j] of A, for each j. The rows of both are dealt out alike, and
/// no column is both read and written.
template <class T>
void copy_columns(const Distributed<T>& A, const View<int>& from, const Distributed<T>& B,
                  const View<int>& to);

/// The process on which sums are collected.
constexpr Process kLeader{0, 0};

/// Sums `share` over each process column, and assembles the sums in `whole` on the leader. The
/// share has the columns that this process holds of `columns`, and is spoilt.
template <class T>
void collect(const Grid& grid, const Axis& columns, const View<T>& share, const View<T>& whole);

}  // namespace hqrrp::scalapack
