// Chooses a block of pivots from the cheapest sketch that can tell them apart.
#include "steps/tuned/select_tuned.hpp"

#include <hqrrp/steps.hpp>

#include "steps/published/block_reflector.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/pivots.hpp"
#include "steps/published/sketch.hpp"
#include "steps/tuned/deflated_sketch.hpp"
#include "steps/tuned/panel_tuned.hpp"
#include "steps/tuned/sketch_pivoting.hpp"

namespace hqrrp {
namespace {

constexpr Index kRowsBeyond = 8;

// A fresh sketch helps if this one is noisier than that would be. It does not if the pivots ended
// in a cliff, as at the rank of the matrix: then no sketch of A itself shows what lies below.
template <class T>
bool needs_fresh_sketch(const Progress& progress) {
  return !ended_in_cliff(progress) &&
         progress.floor > 8 * kNoiseMargin * engine::roundoff<T> * progress.first_pivot;
}

// Where each step leaves a fraction of the columns, as in Hilbert's matrix, a sketch's small
// mistakes can leave five times the classical error. A matrix has room for few such blocks.
bool falls_steeply(const Progress& progress) {
  constexpr double steep_step = 0.55;
  return progress.count > 2 && progress.last_pivot > 0 &&
         progress.last_pivot < progress.last_scale * std::pow(steep_step, progress.count - 1);
}

template <class T>
class InMemory final : public OnThisMachine<T> {
 public:
  InMemory(const View<T>& A, const SketchState& state)
      : OnThisMachine<T>(A.m, A.n), A_(A), state_(state) {}

  void multiply(const View<T>& G, const View<T>& Y) const override {
    state_.await_update();
    multiply_into_sketch(G, A_, Y);
  }

 private:
  void copy_columns(const View<int>& J, const View<T>& X) const override {
    state_.await_update();
    for (Index j = 0; j < J.m; ++j) engine::copy(A_.col(J[j]), X.col(j));
  }

  View<T> A_;
  const SketchState& state_;
};

}  // namespace

template <class T>
void OnThisMachine<T>::with_Q_of(
    const View<int>& columns, engine::FunctionRef<typename TrailingMatrix<T>::ApplyQ> body) const {
  const Scratch<T> panel(rows_, columns.m);
  const Scratch<T> triangle(columns.m, columns.m);
  const Scratch<int> swaps(columns.m);
  copy_columns(columns, panel);
  factor_panel_by_cholesky(panel, triangle, swaps);
  body([&](const View<T>& B) { apply_block_reflector(Apply::Q, panel, triangle, B); });
}

template <class T>
bool choose_pivots(const TrailingMatrix<T>& A, const FLA_Obj& Y, engine::FunctionRef<> draw,
                   const View<int>& chosen, SketchState& state) {
  const auto pivot_in = [&](Precision precision) {
    return A.pivot(view<T>(Y), view<T>(state.noise(Y)), chosen, 0, precision);
  };
  const Index b = chosen.size();
  Progress progress = pivot_in(Precision::single);
  if (progress.count < b && !progress.floor_is_noise && !std::is_same_v<T, engine::Single<T>>) {
    progress = pivot_in(Precision::full);
  }
  if (progress.count < b && needs_fresh_sketch<T>(progress)) {
    state.wants_full_precision = true;  // such a sketch lasts three times as long
    draw();
    progress = pivot_in(Precision::full);
  }
  Index known = progress.count;
  if (falls_steeply(progress))
    known = choose_again(A, kRowsBeyond, state.next_seed(), chosen, known);
  bool spent = false;
  while (known < b) {
    const Deflation deflation =
        choose_from_deflated_sketch(A, m(Y) - b, state.next_seed(), chosen, known);
    known = deflation.count;
    state.wants_full_precision =
        deflation.remainder == Remainder::signal && state.wants_full_precision;
    spent = spent || deflation.remainder == Remainder::repeating_noise;
  }
  return spent;
}

void steps::select_tuned(FLA_Obj A, FLA_Obj G, FLA_Obj Y, FLA_Obj s, SketchState& state) {
  if (Y.base->cs != 1) {  // the kernels want rows, as HQRP_randomized_blk stores them
    throw Error(FLA_HQRRP_BAD_SHAPE, "select_tuned: Y must be stored by rows");
  }
  const bool spent = with_scalar_of(A, [&]<class S>() {
    return choose_pivots<S>(
        InMemory(view<S>(A), state), Y, [&] { state.draw(A, G, Y); }, view<int>(s), state);
  });
  if (spent) {
    SetToZero(Y);
    SetToZero(state.noise(Y));
  }
  swaps_that_choose(view<int>(s), n(A), view<int>(s));
}

#define INSTANTIATE(T)                                                                         \
  template class OnThisMachine<T>;                                                             \
  template bool choose_pivots(const TrailingMatrix<T>&, const FLA_Obj&, engine::FunctionRef<>, \
                              const View<int>&, SketchState&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp
