// A permutation has two forms. As swaps, step j exchanges columns j and j + s[j]. As indices,
// column j is the one that started at s[j].
#pragma once

#include <hqrrp/steps.hpp>

#include "objects/objects.hpp"

namespace hqrrp {

/// s := (0, 1, 2, ...)
void SetToIdentityIndices(const FLA_Obj& s);

/// Makes the indices s follow the sketch's swaps and then the panel's. Two runs of b swaps are no
/// run of b swaps, which is why the randomized loop keeps indices.
void UpdatePivotInfo(const FLA_Obj& sketch_swaps, const FLA_Obj& panel_swaps, const FLA_Obj& s);

/// Rewrites indices as swaps.
void IndicesToSwaps(const FLA_Obj& s);

/// The swaps that bring the `chosen` ones of `width` columns to the front, in that order. The two
/// may be the same vector.
void swaps_that_choose(const View<int>& chosen, Index width, const View<int>& swaps);

/// The same for as many of the columns J as s has entries.
void SwapsThatChoose(const FLA_Obj& J, dim_t width, const FLA_Obj& s);

/// Applies the swaps to the entries of a vector.
template <class T>
void swap_entries(const View<int>& swaps, const View<T>& x) {
  for (Index j = 0; j < swaps.size(); ++j) std::swap(x[j], x[j + swaps[j]]);
}

/// Throws unless the swaps stay within `width` columns. A user's step may have made them.
void CheckSwaps(const FLA_Obj& s, dim_t width);

}  // namespace hqrrp
