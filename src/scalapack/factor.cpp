#include "scalapack/factor.hpp"

#include <hqrrp_scalapack.h>

#include <numeric>
#include <optional>

#include "front/scaling.hpp"
#include "loop/call.hpp"
#include "scalapack/norms.hpp"
#include "scalapack/panel.hpp"
#include "scalapack/sketch.hpp"

namespace hqrrp::scalapack {
namespace {

// The BLAS under ScaLAPACK does the heavy work, on whatever threads it is allowed. Our own steps
// take one, since the other cores are most often other processes'.
template <class T>
engine::Resources resources_of(const Distributed<T>& A, Index b) {
  const Index rows = A.rows.held() + std::min(A.rows.block, A.rows.start) + 1;
  const Borrowed shape(View<T>{A.array, rows, A.columns.held() + b, 1, rows});
  return resources_for(shape, b + Control::tuned().oversampling, 1);
}

template <class T>
class BlockLoop {
 public:
  /// A negative tolerance is none.
  BlockLoop(const Distributed<T>& A, int* pivots, T* tau, Index most_steps, double tolerance,
            Index b, engine::FunctionRef<Step> starting)
      : A_(A),
        pivots_(pivots),
        tau_(tau),
        most_steps_(most_steps),
        tolerance_(tolerance),
        b_(b),
        starting_(starting),
        sketch_(A, b) {}

  /// Returns the steps taken.
  Index run() {
    starting_(Step::draw);
    if (needs_sketch(0)) sketch_.draw(A_);
    Index k = 0;
    while (k < most_steps_) {
      starting_(Step::choose);
      const Scratch<int> columns(std::min(b_, most_steps_ - k));
      const Index count = choose(k, columns);
      if (count == 0) break;
      const Index b = take_block(k, columns.rows(0, count));
      near_tolerance_ = near_tolerance_ || b < count;
      if (needs_sketch(k + b)) {
        starting_(Step::downdate);
        sketch_.downdate(A_.trailing(k, k), Exchange(columns.rows(0, b)), b);
      }
      k += b;
    }
    return k;
  }

 private:
  bool needs_sketch(Index k) const {
    return !near_tolerance_ && k < most_steps_ && A_.n() - k > std::min(b_, most_steps_ - k);
  }

  Index choose(Index k, const Scratch<int>& chosen) {
    if (near_tolerance_) return choose_by_norms(A_.trailing(k, k), tolerance_, chosen);
    std::iota(chosen.begin(), chosen.end(), 0);
    if (needs_sketch(k)) sketch_.choose(A_.trailing(k, k), chosen);
    return chosen.m;
  }

  // Orders the chosen columns, takes those whose pivots are above the tolerance, and returns how
  // many. The panel is a copy, so the others need no undoing.
  Index take_block(Index k, const View<int>& chosen) const {
    const Distributed<T> AR = A_.trailing(0, k);
    starting_(Step::move);
    Panel<T> panel(AR, chosen, k);

    starting_(Step::panel);
    panel.factor(chosen);
    // A column chosen by its norm is above the tolerance, however its pivot has been rounded.
    const Index b = std::max<Index>(panel.pivots_above(tolerance_), near_tolerance_ ? 1 : 0);
    if (b == 0) return 0;
    panel.keep_first(b);

    starting_(Step::move);
    const Exchange exchange(chosen.rows(0, b));
    exchange.make_room(AR);
    panel.store(AR, tau_);
    exchange_pivots(AR.columns, exchange, b);

    starting_(Step::update);
    panel.apply(Apply::adjoint_of_Q, AR.trailing(k, b));
    return b;
  }

  void exchange_pivots(Axis columns, const Exchange& exchange, Index b) const {
    const View<int> mine{pivots_ + columns.position(0), 1, columns.held(), 1, 1};
    const Scratch<int> front(b);
    exchange.make_room(A_.grid, columns, mine, front.transposed());
    columns.length = b;
    columns.for_each_held([&](Index j, Index own) { mine(0, own) = front[j]; });
  }

  const Distributed<T> A_;
  int* const pivots_;
  T* const tau_;
  const Index most_steps_;
  const double tolerance_;
  const Index b_;
  const engine::FunctionRef<Step> starting_;
  Sketch<T> sketch_;
  // Once the sketch has chosen a pivot within the tolerance, no column is far above it, and true
  // norms choose the rest. Each block then leaves all its columns factored or within the tolerance.
  bool near_tolerance_ = false;
};

// Scales R and what `steps` steps have left to factor, but not the Householder vectors.
template <class T>
void scale_back(double scale, const Distributed<T>& A, Index steps) {
  if (scale == 1) return;
  A.columns.for_each_held([&](Index j, Index) {
    scale_R(1 / scale, Borrowed(A.block(0, j, j < steps ? j + 1 : A.m(), 1).local()), 0);
  });
}

}  // namespace

// The panel's work grows with b, and most ranks wait for it, so b is as small as keeps the update
// near full speed. It must not depend on the CPU, which may differ between ranks.
Index block_size(Index rank) { return std::clamp<Index>(rank, 1, rank < 1500 ? 32 : 64); }

template <class T>
Reached factor(const Distributed<T>& A, int* pivots, T* tau, const Limits& limits, Index b,
               engine::FunctionRef<Step> starting) {
  starting(Step::prepare);
  std::optional<engine::Session> session;
  try {
    session.emplace(resources_of(A, b));
  } catch (const std::bad_alloc&) {
    session.reset();
  }
  if (!A.grid.everywhere(session.has_value())) return {HQRRP_PGEQP4_OUT_OF_MEMORY};
  const double longest = longest_column(A);
  if (std::isinf(longest)) return {HQRRP_PGEQP4_NOT_FINITE};

  const Index steps = std::min(A.m(), A.n());
  A.columns.for_each_held([&](Index j, Index) {
    pivots[A.columns.position(j)] = static_cast<int>(A.columns.start + j + 1);
    if (j < steps) tau[A.columns.position(j)] = 0;
  });
  const Borrowed mine(A.local());
  const double scale = safe_scale(mine, longest);
  const double tolerance =
      stopping_tolerance(limits.absolute_tolerance, limits.relative_tolerance, longest, scale);
  if (limits.rank == 0 || scale * longest <= tolerance) return {0, 0, longest, longest};

  scale_matrix(scale, mine);
  const Index k = BlockLoop<T>(A, pivots, tau, limits.rank, tolerance, b, starting).run();
  const double left = k < steps ? longest_column(A.trailing(k, k)) / scale : 0;
  scale_back(scale, A, k);
  return {0, k, longest, left};
}

#define INSTANTIATE(T)                                                                       \
  template Reached factor(const Distributed<T>&, int*, std::add_pointer_t<T>, const Limits&, \
                          Index, engine::FunctionRef<Step>);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::scalapack
