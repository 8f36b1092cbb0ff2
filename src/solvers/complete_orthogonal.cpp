// With the order of R's rows and of its first k columns reversed, R^H is an upper triangle on top
// of a dense block D, and its unpivoted QR factorization gives S and Z. A block of reflectors
// touches only D and its own b rows of the triangle. So those rows take turns in a slot above D,
// where each step is one of an ordinary blocked QR. That costs 2 k^2 (n - k + b) flops.
#include "solvers/complete_orthogonal.hpp"

#include <hqrrp/variants.hpp>

#include "engine/elementwise.hpp"
#include "steps/published/block_reflector.hpp"

namespace hqrrp {
namespace {

using engine::conjugate;

constexpr Index kInnerBlock = 8;

// Calls visit(entry of the slot, entry of R) for the slot's upper triangle. The slot stands for
// the last columns of R's leading triangle of order slot.n.
template <class T, class Visit>
void pair_entries(const View<T>& slot, const View<T>& R, const Visit& visit) {
  const Index last = slot.n - 1;
  for (Index j = 0; j < slot.n; ++j) {
    for (Index i = 0; i < std::min(slot.m, j + 1); ++i) visit(slot(i, j), R(last - j, last - i));
  }
}

// Narrow blocks keep most of a long panel's work in matrix products.
template <class T>
void factor_panel(const View<T>& panel, const View<T>& triangle) {
  const Scratch<T> inner(kInnerBlock, panel.n);
  HQR_blk(Borrowed(panel), Borrowed(View<T>(inner)));
  for (Index j = 0; j < panel.n; ++j) triangle(j, j) = inner(j % kInnerBlock, j);
  form_triangle(panel, triangle);
}

template <class T>
void decompose(Real<T> scale, const View<T>& R, const View<T>& S, const View<T>& reflectors,
               const View<T>& triangles) {
  const Index k = R.m;
  const Index slot_rows = triangles.m;
  const View<T> D = reflectors.rows_from(slot_rows);
  for (Index j = 0; j < k; ++j) {
    for (Index i = 0; i < D.m; ++i) D(i, j) = scale * conjugate(R(k - 1 - j, k + i));
  }
  for (Index j = 0; j < k; j += slot_rows) {
    const Index b = std::min(slot_rows, k - j);
    const View<T> rest = reflectors.rows_from(slot_rows - b).cols_from(j);
    const View<T> slot = rest.rows(0, b);
    const View<T> triangle = triangles.block(0, j, b, b);
    engine::keep_upper(slot);
    pair_entries(slot, R, [scale](T& to, const T& from) { to = scale * conjugate(from); });
    factor_panel(rest.cols(0, b), triangle);
    apply_block_reflector(Apply::adjoint_of_Q, rest.cols(0, b), triangle, rest.cols_from(b));
    pair_entries(slot, S, [](const T& from, T& to) { to = conjugate(from); });
  }
}

template <class T>
void apply_blocks(const View<T>& reflectors, const View<T>& triangles, const View<T>& Y) {
  const Index k = reflectors.n;
  const Index slot_rows = triangles.m;
  const Matrix storage(datatype_of<T>(), reflectors.m, Y.n);
  const View<T> work = view<T>(storage);
  engine::copy(Y.rows_from(k), work.rows_from(slot_rows));
  for (Index j = (k - 1) / slot_rows * slot_rows; j >= 0; j -= slot_rows) {
    const Index b = std::min(slot_rows, k - j);
    const View<T> rest = work.rows_from(slot_rows - b);
    const auto exchange_with_slot = [&] {
      for (Index c = 0; c < Y.n; ++c) {
        for (Index i = 0; i < b; ++i) std::swap(rest(i, c), Y(k - 1 - j - i, c));
      }
    };
    exchange_with_slot();
    apply_block_reflector(Apply::Q, reflectors.rows_from(slot_rows - b).cols(j, b),
                          triangles.block(0, j, b, b), rest);
    exchange_with_slot();
  }
  engine::copy(work.rows_from(slot_rows), Y.rows_from(k));
}

}  // namespace

CompleteOrthogonal::CompleteOrthogonal(double scale, const FLA_Obj& R)
    : S_(datatype(R), m(R), m(R)),
      reflectors_(datatype(R), std::min(kBlock, m(R)) + n(R) - m(R), m(R)),
      T_(datatype(R), std::min(kBlock, m(R)), m(R)) {
  with_scalar_of(R, [&]<class T>() {
    decompose<T>(scale, view<T>(R), view<T>(S_), view<T>(reflectors_), view<T>(T_));
  });
}

void CompleteOrthogonal::apply_Z(const FLA_Obj& Y) const {
  if (rank() == 0 || n(Y) == 0) return;
  with_scalar_of(Y,
                 [&]<class T>() { apply_blocks(view<T>(reflectors_), view<T>(T_), view<T>(Y)); });
}

void CompleteOrthogonal::null_space(const FLA_Obj& N) const {
  with_scalar_of(N, [&]<class S>() { engine::set_identity(view<S>(N).rows_from(rank())); });
  apply_Z(N);
}

}  // namespace hqrrp
