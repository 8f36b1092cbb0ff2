#include "scalapack/factor.hpp"

#include <hqrrp_scalapack.h>

#include <numeric>
#include <optional>

#include "engine/elementwise.hpp"
#include "engine/norms.hpp"
#include "front/scaling.hpp"
#include "loop/call.hpp"
#include "scalapack/columns.hpp"
#include "scalapack/panel.hpp"
#include "scalapack/sketch.hpp"
#include "steps/published/pivots.hpp"

namespace hqrrp::scalapack {
namespace {

// The BLAS under ScaLAPACK does the heavy work, on whatever threads it is allowed. Our own steps
// take one, since the other cores are most often other processes'.
template <class T>
engine::Resources resources_of(const Distributed<T>& A, Index b) {
  const Index rows = A.rows.held() + std::min(A.rows.block, A.rows.start) + 1;
  const Index columns = A.grid.me == kLeader ? A.n() : A.columns.held();
  const Borrowed shape(View<T>{A.array, rows, columns, 1, rows});
  engine::Resources resources = resources_for(shape, b + Control::tuned().oversampling, 1);
  resources.scratch_bytes += 3 * sizeof(int) * A.n();
  return resources;
}

// Infinite if A holds a NaN or an infinity, or if the norm overflows. The same for everyone.
template <class T>
Real<T> longest_column(const Distributed<T>& A) {
  const View<T> mine = A.local();
  const Scratch<double> norms(mine.n);
  double longest_piece = 0;
  for (Index j = 0; j < mine.n; ++j) {
    norms[j] = engine::norm(mine.col(j));
    longest_piece = std::isnan(norms[j]) ? HUGE_VAL : std::max(longest_piece, norms[j]);
  }
  longest_piece = A.grid.largest(longest_piece);
  if (longest_piece == 0 || std::isinf(longest_piece)) return longest_piece;

  for (double& norm : norms) norm = (norm / longest_piece) * (norm / longest_piece);
  A.grid.template sum_into_row<double>(norms, 0);
  const bool has_sums = A.grid.me.row == 0 && mine.n > 0;
  const double square =
      A.grid.largest(has_sums ? *std::max_element(norms.begin(), norms.end()) : 0);
  return static_cast<Real<T>>(longest_piece * std::sqrt(square));
}

// Moves those of A's first b columns that were not chosen to the places of those that were.
template <class T>
void make_room(const Distributed<T>& A, const View<int>& chosen, const View<int>& swaps) {
  const Scratch<int> origin(A.n());
  std::iota(origin.begin(), origin.end(), 0);
  swap_entries<int>(swaps, origin);
  const Scratch<int> from(chosen.m);
  const Scratch<int> to(chosen.m);
  Index count = 0;
  for (Index j = 0; j < chosen.m; ++j) {
    if (chosen[j] < chosen.m) continue;
    from[count] = origin[chosen[j]];
    to[count++] = chosen[j];
  }
  copy_columns(A, from.rows(0, count), A, to.rows(0, count));
}

// `origin` gets the permutation, as indices.
template <class T>
void factor_by_blocks(const Distributed<T>& A, const View<int>& origin, T* tau, Index b_max,
                      engine::FunctionRef<Step> starting) {
  const Index steps = std::min(A.m(), A.n());
  const auto needs_sketch = [&](Index k) {
    return k < steps && A.n() - k > std::min(b_max, steps - k);
  };
  Sketch<T> sketch(A, b_max);
  starting(Step::draw);
  if (needs_sketch(0)) sketch.draw(A);

  for (Index k = 0; k < steps; k += b_max) {
    const Index b = std::min(b_max, steps - k);
    const Distributed<T> AR = A.trailing(0, k);
    const Distributed<T> ABR = A.trailing(k, k);
    const Scratch<int> chosen(b);
    const Scratch<int> sketch_swaps(b);
    const Scratch<int> panel_swaps(b);

    starting(Step::choose);
    std::iota(chosen.begin(), chosen.end(), 0);
    if (needs_sketch(k)) sketch.choose(ABR, chosen);
    swaps_that_choose(chosen, AR.n(), sketch_swaps);
    {
      starting(Step::move);
      Panel<T> panel(AR, chosen, k);
      make_room(AR, chosen, sketch_swaps);

      starting(Step::panel);
      panel.factor(panel_swaps);

      starting(Step::move);
      panel.store(AR, tau);

      starting(Step::update);
      panel.apply(Apply::adjoint_of_Q, ABR.trailing(0, b));
    }
    swap_entries(sketch_swaps, origin.rows_from(k));
    swap_entries(panel_swaps, origin.rows_from(k));

    if (needs_sketch(k + b)) {
      starting(Step::downdate);
      sketch.swap(ABR, sketch_swaps);
      sketch.swap(ABR, panel_swaps);
      sketch.downdate(ABR, b);
    }
  }
}

template <class T>
void scale_upper_triangle(double scale, const Distributed<T>& A) {
  A.columns.for_each_held([&](Index j, Index) {
    scale_matrix(scale, Borrowed(A.block(0, j, std::min(j + 1, A.m()), 1).local()));
  });
}

}  // namespace

// The panel and the leader's work grow with b, and most ranks wait for them, so b is as small as
// keeps the update near full speed. It must not depend on the CPU, which may differ between ranks.
Index block_size(Index m, Index n) {
  const Index k = std::min(m, n);
  return std::min<Index>(k, k < 1500 ? 32 : 64);
}

template <class T>
int factor(const Distributed<T>& A, int* pivots, T* tau, Index b,
           engine::FunctionRef<Step> starting) {
  starting(Step::prepare);
  std::optional<engine::Session> session;
  try {
    session.emplace(resources_of(A, b));
  } catch (const std::bad_alloc&) {
    session.reset();
  }
  if (A.grid.largest(session ? 0 : 1) > 0) return HQRRP_PGEQP4_OUT_OF_MEMORY;
  const double longest = longest_column(A);
  if (std::isinf(longest)) return HQRRP_PGEQP4_NOT_FINITE;

  const Borrowed mine(A.local());
  const double scale = safe_scale(mine, longest);
  const Scratch<int> origin(A.n());
  std::iota(origin.begin(), origin.end(), A.columns.start + 1);
  scale_matrix(scale, mine);
  factor_by_blocks(A, origin, tau, b, starting);
  if (scale != 1) scale_upper_triangle(1 / scale, A);
  A.columns.for_each_held(
      [&](Index j, Index) { pivots[A.columns.position(j, A.columns.me)] = origin[j]; });
  return 0;
}

#define INSTANTIATE(T)                                                           \
  template int factor(const Distributed<T>&, int*, std::add_pointer_t<T>, Index, \
                      engine::FunctionRef<Step>);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::scalapack
