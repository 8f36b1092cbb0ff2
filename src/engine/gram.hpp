// Gram matrices of tall matrices that are made, or changed, a tile of rows at a time.
#pragma once

#include "engine/function_ref.hpp"
#include "engine/threads.hpp"

namespace hqrrp::engine {

/// For tiles of rows that stay in cache, on all threads: fill(rows, tile) writes those rows of the
/// m x width matrix X, in about `flops_per_entry` each. Unless `gram` is empty, its upper triangle
/// then becomes that of X^H X.
template <class T>
void form_gram_by_tiles(Index m, Index width, double flops_per_entry, const View<T>& gram,
                        FunctionRef<Range, const View<T>&> fill);

}  // namespace hqrrp::engine
