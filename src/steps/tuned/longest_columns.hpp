#pragma once

#include "objects/objects.hpp"

namespace hqrrp {

/// Fills the start of `order` with the indices of the `count` largest norms, in no order, and then
/// that of the next largest. `order` is as long as `norms`, whose largest is `longest` > 0. Of
/// equal norms, the first counts as the larger.
void find_longest_columns(const View<double>& norms, double longest, Index count,
                          const View<int>& order);

}  // namespace hqrrp
