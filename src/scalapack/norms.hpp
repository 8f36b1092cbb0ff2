// The true norms of a distributed matrix's columns. Everyone makes each call.
#pragma once

#include "scalapack/distributed.hpp"

namespace hqrrp::scalapack {

/// The longest of A's columns, the same for everyone. It is infinite if A holds a NaN or an
/// infinity, or if a norm overflows.
template <class T>
double longest_column(const Distributed<T>& A);

/// Fills `chosen` with the longest of A's columns that are above the tolerance, as far as they
/// last, and returns how many.
template <class T>
Index choose_by_norms(const Distributed<T>& A, double tolerance, const View<int>& chosen);

}  // namespace hqrrp::scalapack
