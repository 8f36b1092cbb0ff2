// Choosing columns from each process column's best candidates. Process row 0 holds what they are
// judged by. Its processes merge their lists in pairs, keeping the longest columns, so that no list
// is longer than one process's. Everyone makes each call, and learns the result. Process (0, 0)
// alone decides, so processes that round differently still agree.
#pragma once

#include "scalapack/distributed.hpp"
#include "steps/tuned/sketch_pivoting.hpp"

namespace hqrrp::scalapack {

/// The process row that holds sketches and norms.
constexpr int kSketchRow = 0;

/// pivot_sketch, by the same rule, where Y has the columns that this process holds of `columns`.
template <class T>
Progress pivot_spread_sketch(const Grid& grid, const Axis& columns, const View<T>& Y,
                             const View<T>& noise, const View<int>& chosen, Index known,
                             Precision precision);

/// Fills `chosen` with the longest of the columns whose norms are above the tolerance, as far as
/// they last, and returns how many.
Index choose_longest(const Grid& grid, const Axis& columns, const View<double>& norms,
                     double tolerance, const View<int>& chosen);

}  // namespace hqrrp::scalapack
