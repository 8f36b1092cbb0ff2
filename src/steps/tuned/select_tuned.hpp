#pragma once

#include <hqrrp/control.hpp>

#include "steps/tuned/trailing_matrix.hpp"

namespace hqrrp {

/// steps::select_tuned for any A, with column numbers in `chosen` rather than swaps. `draw` must
/// replace Y through state.draw.
template <class T>
void choose_pivots(const TrailingMatrix<T>& A, const FLA_Obj& Y, engine::FunctionRef<> draw,
                   const View<int>& chosen, SketchState& state);

}  // namespace hqrrp
