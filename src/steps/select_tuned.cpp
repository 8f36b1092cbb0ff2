// Chooses a block of pivots from the cheapest sketch that can tell them apart.
#include <hqrrp/steps.hpp>

#include "steps/deflated_sketch.hpp"
#include "steps/operations.hpp"
#include "steps/pivots.hpp"
#include "steps/sketch_pivoting.hpp"

namespace hqrrp {
namespace {

// A fresh sketch helps if this one is noisier than that would be. It does not if the pivots ended
// in a cliff, as at the rank of the matrix: then no sketch of A itself shows what lies below.
template <class T>
bool needs_fresh_sketch(const Progress& progress) {
  return !ended_in_cliff(progress) &&
         progress.floor > 8 * kNoiseMargin * engine::roundoff<T> * progress.first_pivot;
}

template <class T>
void select(FLA_Obj A, FLA_Obj G, FLA_Obj Y, const View<int>& chosen, SketchState& state) {
  const auto pivot_in = [&]<class Z>() {
    return pivot_sketch<Z>(view<T>(Y), view<T>(state.noise(Y)), chosen, 0);
  };
  const Index b = chosen.size();
  Progress progress = pivot_in.template operator()<engine::Single<T>>();
  if (progress.count < b && !progress.floor_is_noise && !std::is_same_v<T, engine::Single<T>>) {
    progress = pivot_in.template operator()<T>();
  }
  if (progress.count < b && needs_fresh_sketch<T>(progress)) {
    state.wants_full_precision = true;  // such a sketch lasts three times as long
    state.draw(A, G, Y);
    progress = pivot_in.template operator()<T>();
  }
  for (Index known = progress.count; known < b;) {
    const Deflation deflation =
        choose_from_deflated_sketch(view<T>(A), m(Y) - b, state.next_seed(), chosen, known);
    known = deflation.count;
    state.wants_full_precision =
        deflation.remainder == Remainder::signal && state.wants_full_precision;
    if (deflation.remainder ==
        Remainder::repeating_noise) {  // no later pivot matters, and a zero sketch never goes stale
      SetToZero(Y);
      SetToZero(state.noise(Y));
    }
  }
}

}  // namespace

void steps::select_tuned(FLA_Obj A, FLA_Obj G, FLA_Obj Y, FLA_Obj s, SketchState& state) {
  if (Y.base->cs != 1) {  // the kernels want rows, as HQRP_randomized_blk stores them
    throw Error(FLA_HQRRP_BAD_SHAPE, "select_tuned: Y must be stored by rows");
  }
  with_scalar_of(A, [&]<class S>() { select<S>(A, G, Y, view<int>(s), state); });
  swaps_that_choose(view<int>(s), n(A), view<int>(s));
}

}  // namespace hqrrp
