// Choosing on where a sketch of A itself shows only rounding errors.
#pragma once

#include <cstdint>

#include "steps/tuned/trailing_matrix.hpp"

namespace hqrrp {

/// What the columns chosen earlier leave of A.
enum class Remainder {
  signal,
  noise,            ///< its longest column is rounding errors
  repeating_noise,  ///< all its columns are, with low rank, as equal columns leave: every new
                    ///< sketch would go stale at once
};

struct Deflation {
  Index count;  ///< columns chosen, earlier ones included: always more than before
  Remainder remainder;
};

/// Fills `chosen` from entry `known` on, from a new sketch of A with the known columns projected
/// out. The projection is applied to G, so A stays as it is. The known columns may be
/// exchanged for better ones.
template <class T>
Deflation choose_from_deflated_sketch(const TrailingMatrix<T>& A, Index oversampling,
                                      std::uint64_t seed, const View<int>& chosen, Index known);

/// Chooses the first `known` columns again, from a sketch that is exact within their span and
/// random only beyond it. That is nearly the classical choice. Returns how many it could trust.
template <class T>
Index choose_again(const TrailingMatrix<T>& A, Index oversampling, std::uint64_t seed,
                   const View<int>& chosen, Index known);

}  // namespace hqrrp
