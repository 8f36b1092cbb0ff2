// Chooses a block of pivots from the cheapest sketch that can tell them apart.
#include <hqrrp/steps.hpp>

#include "steps/block_reflector.hpp"
#include "steps/operations.hpp"
#include "steps/panel_tuned.hpp"
#include "steps/pivots.hpp"
#include "steps/sketch.hpp"
#include "steps/sketch_pivoting.hpp"

namespace hqrrp {
namespace {

// Continues from a new sketch of A with the chosen columns projected out. The projection is applied
// to G, so A stays as it is, and the sketch shows what is left however small that is.
template <class T>
Index choose_from_deflated_sketch(const View<T>& A, Index oversampling, std::uint64_t seed,
                                  const View<int>& chosen, Index known) {
  const Index rows = chosen.size() - known + oversampling;
  const Scratch<T> Y_transposed(A.n, rows);
  {
    const Scratch<T> panel(A.m, known);
    const Scratch<T> triangle(known, known);
    const Scratch<int> swaps(known);
    for (Index k = 0; k < known; ++k) engine::copy(A.col(chosen[k]), panel.col(k));
    factor_panel_by_cholesky(panel, triangle, swaps);

    const Scratch<T> adjoint_of_G(A.m, rows);
    engine::fill(T(0), adjoint_of_G.rows(0, known));
    fill_with_uniform(seed, adjoint_of_G.rows_from(known).transposed());
    apply_block_reflector(Apply::Q, panel, triangle, adjoint_of_G);
    engine::gemm<T>(1, adjoint_of_G.adjoint(), A, 0, Y_transposed.transposed());
  }
  return pivot_sketch<T>(Y_transposed.transposed(), View<T>{}, chosen, known).count;
}

// A fresh sketch helps if this one is noisier than that would be. It does not if the pivots ended
// in a cliff, as at the rank of the matrix: then no sketch of A itself shows what lies below.
template <class T>
bool needs_fresh_sketch(const Progress& progress) {
  const bool cliff = progress.last_pivot > 100 * progress.floor;
  return !cliff && progress.floor > 8 * kNoiseMargin * engine::roundoff<T> * progress.first_pivot;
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
    state.draw(A, G, Y);
    progress = pivot_in.template operator()<T>();
  }
  for (Index known = progress.count; known < b;) {
    known = choose_from_deflated_sketch(view<T>(A), m(Y) - b, state.next_seed(), chosen, known);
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
