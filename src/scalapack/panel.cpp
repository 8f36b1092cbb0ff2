// As on one machine, the pivoted Cholesky factor of the Gram matrix orders the columns, in stages
// that each take as many as it can be trusted for. Those are then factored without pivoting.
#include "scalapack/panel.hpp"

#include <numeric>

#include "engine/elementwise.hpp"
#include "engine/gram.hpp"
#include "engine/norms.hpp"
#include "scalapack/columns.hpp"
#include "scalapack/reflectors.hpp"
#include "steps/published/pivots.hpp"
#include "steps/tuned/gram_cholesky.hpp"
#include "steps/tuned/panel_tuned.hpp"

namespace hqrrp::scalapack {
namespace {

// The rows of a strip's array: those before A's first in its block, then A's.
Axis rows_of_strip(const Axis& rows) {
  return {0,      rows.start % rows.block + rows.length, rows.block, rows.owner(0), rows.processes,
          rows.me};
}

template <class T>
Distributed<T> describe_strip(const Distributed<T>& A, const View<T>& storage, Index width,
                              int process_column) {
  const Axis rows = rows_of_strip(A.rows);
  Descriptor descriptor = A.descriptor;
  descriptor.m = rows.length;
  descriptor.n = descriptor.column_block = width;
  descriptor.first_row = rows.first;
  descriptor.first_column = process_column;
  descriptor.stride = storage.cs;
  return Distributed<T>(A.grid, storage.data, descriptor)
      .block(A.rows.start % rows.block, 0, A.m(), width);
}

// The scales bring the longest local piece of each column near 1, so that no square leaves the
// range.
template <class T>
void find_scales(const Distributed<T>& X, const View<Real<T>>& scales) {
  const View<T> mine = X.local();
  const Scratch<double> longest(mine.n);
  for (Index j = 0; j < mine.n; ++j) longest[j] = engine::norm(mine.col(j));
  X.grid.keep_largest(Scope::column, longest);
  for (Index j = 0; j < mine.n; ++j) scales[j] = engine::normalizing_scale<Real<T>>(longest[j]);
}

template <class T>
void form_scaled_gram(const Distributed<T>& X, const View<T>& gram, const View<Real<T>>& scales,
                      int row) {
  const View<T> mine = X.local();
  engine::form_gram_by_tiles<T>(mine.m, mine.n, 1, gram, [&](engine::Range i, const View<T>& tile) {
    for (Index j = 0; j < mine.n; ++j) {
      engine::kernels<T>().scale(T(scales[j]), &mine(i.begin, j), &tile(0, j), tile.m);
    }
  });
  X.grid.sum_into_row(gram, row);
}

// How many of R's leading columns one stage could have taken, going by its diagonal.
template <class T>
Index before_steep_fall(const View<T>& R) {
  const Real<T> least = std::abs(R(0, 0)) / engine::kMostCancellation;
  Index count = 1;
  while (count < R.n && std::abs(R(count, count)) >= least) ++count;
  return count;
}

}  // namespace

template <class T>
Strip<T>::Strip(const Distributed<T>& A, Index width, int process_column)
    : Scratch<T>(std::max<Index>(1, rows_of_strip(A.rows).held()), width),
      matrix(describe_strip<T>(A, *this, width, process_column)) {}

template <class T>
Panel<T>::Panel(const Distributed<T>& A, const View<int>& columns, Index top)
    : strip_(A, columns.m, A.columns.owner(0)),
      active_(strip_.matrix.trailing(top, 0)),
      in_order_(columns.m),
      triangle_(columns.m, columns.m),
      part_ends_(columns.m) {
  engine::fill(T(0), triangle_);
  std::iota(in_order_.begin(), in_order_.end(), 0);
  copy_columns(A, columns, strip_.matrix, in_order_);
}

// Brings the next pivots to the front of the columns from `done` on, and returns how many. Their
// scales follow them.
template <class T>
Index Panel<T>::order_next_columns(Index done, const View<int>& swaps,
                                   const View<Real<T>>& scales) const {
  const Distributed<T> X = active_.trailing(done, done);
  const Grid& grid = X.grid;
  const Process decider{0, process_column()};
  Index count = X.n();
  engine::fill(0, swaps);
  if (count == 1) return count;

  if (is_here()) {
    const Scratch<T> gram(X.n(), X.n());
    const Scratch<T> C_transposed(X.n(), X.n());
    form_scaled_gram(X, gram, scales, decider.row);
    if (grid.me == decider) {
      const Index trusted = pivoted_cholesky(gram, scales, C_transposed.transposed(), swaps).count;
      if (trusted > 0) count = trusted;  // or else X is zero, and in order
    }
  }
  grid.announce(Scope::all, swaps, bytes_of(count), decider);
  if (is_here()) {
    engine::swap_columns(swaps.rows(0, count), strip_.matrix.trailing(0, done).local());
    swap_entries(swaps.rows(0, count), scales);
  }
  return count;
}

template <class T>
void Panel<T>::factor(const View<int>& columns) {
  const Scratch<int> swaps(columns.m);
  active_.grid.rows == 1 ? factor_on_one_process(swaps) : factor_in_stages(swaps);
  swap_entries<int>(swaps, columns);
}

template <class T>
Index Panel<T>::pivots_above(double tolerance) const {
  const Index b = active_.n();
  if (tolerance < 0) return b;
  Index first = b;
  if (is_here()) {
    active_.block(0, 0, b, 0).rows.for_each_held([&](Index j, Index own) {
      if (std::abs(active_.local()(own, j)) <= tolerance) first = std::min(first, j);
    });
  }
  return b - static_cast<Index>(active_.grid.largest(b - first));
}

// With nothing to send, the tuned panel is the faster.
template <class T>
void Panel<T>::factor_on_one_process(const View<int>& swaps) {
  const Process owner{0, process_column()};
  if (active_.grid.me == owner) {
    const Index b = active_.n();
    factor_panel_by_cholesky(active_.local(), triangle_, swaps);
    engine::swap_columns(swaps, strip_.matrix.local().rows(0, strip_.matrix.m() - active_.m()));
    for (Index j = 0; j < b; ++j)
      part_ends_[j] = j + before_steep_fall(active_.local().trailing(j));
  }
  active_.grid.announce(Scope::all, swaps,
                        std::as_writable_bytes(std::span(part_ends_.data, part_ends_.m)), owner);
}

template <class T>
void Panel<T>::factor_in_stages(const View<int>& swaps) {
  const Index b = active_.n();
  for (Index done = 0; done < b;) {
    const Distributed<T> X = active_.trailing(done, done);
    const Scratch<Real<T>> scales(X.n());
    if (is_here()) find_scales(X, scales);
    const Index count = order_next_columns(done, swaps.rows_from(done), scales);
    if (is_here()) {
      const Distributed<T> taken = X.block(0, 0, X.m(), count);
      const View<T> triangle = triangle_.block(done, done, count, count);
      factor_unpivoted(taken, scales, triangle);
      if (count < X.n()) {
        const Scratch<T> U(X.rows.held(), count);
        copy_vectors(taken, U);
        reflect(X.grid, Apply::adjoint_of_Q, U, triangle, X.local().cols_from(count));
      }
    }
    part_ends_[done] = done + count;
    done += count;
  }
}

template <class T>
void Panel<T>::apply(Apply apply, const Distributed<T>& B) const {
  if (B.n() == 0) return;
  const Index b = active_.n();
  const Scratch<T> parcel(active_.rows.held() + b, b);
  const View<T> U = parcel.rows(0, parcel.m - b);
  const View<T> triangle = parcel.rows_from(U.m);
  if (is_here()) {
    copy_vectors(active_, U);
    engine::copy(triangle_.block(0, 0, b, b), triangle);
  }
  B.grid.template broadcast<T>(Scope::row, parcel, {B.grid.me.row, process_column()});

  const Scratch<int> starts(b);
  Index parts = 0;
  for (int j = 0; j < b; j = part_ends_[j]) starts[parts++] = j;
  if (apply == Apply::Q) std::reverse(starts.data, starts.data + parts);
  for (const int j : std::span(starts.data, parts)) {
    const Index top = B.rows.local(j), count = std::min<Index>(part_ends_[j], b) - j;
    reflect(B.grid, apply, U.cols(j, count).rows_from(top), triangle.block(j, j, count, count),
            B.local().rows_from(top));
  }
}

template <class T>
void Panel<T>::store(const Distributed<T>& A, T* tau) const {
  const View<int> kept = in_order_.rows(0, active_.n());
  copy_columns(strip_.matrix, kept, A, kept);
  const Scratch<T> taus(active_.n());
  for (Index j = 0; is_here() && j < taus.m; ++j) taus[j] = T(1) / triangle_(j, j);
  A.grid.template broadcast<T>(Scope::row, taus, {A.grid.me.row, process_column()});
  A.block(0, 0, 0, taus.m).columns.for_each_held([&](Index j, Index) {
    tau[A.columns.position(j)] = taus[j];
  });
}

#define INSTANTIATE(T)     \
  template class Strip<T>; \
  template class Panel<T>;
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::scalapack
