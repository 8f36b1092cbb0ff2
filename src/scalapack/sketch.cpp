#include "scalapack/sketch.hpp"

#include <hqrrp/steps.hpp>

#include "engine/norms.hpp"
#include "scalapack/panel.hpp"
#include "scalapack/tournament.hpp"
#include "steps/published/downdate.hpp"
#include "steps/published/sketch.hpp"
#include "steps/published/weights.hpp"
#include "steps/tuned/select_tuned.hpp"

namespace hqrrp::scalapack {
namespace {

template <class T>
Index own_sketch_columns(const Distributed<T>& A) {
  return A.grid.me.row == kSketchRow ? A.columns.held() : 0;
}

// Y := the sum of a process column's shares, which are spoilt.
template <class T>
void sum_shares(const Grid& grid, const View<T>& share, const View<T>& Y) {
  grid.sum_into_row(share, kSketchRow);
  if (grid.me.row == kSketchRow) engine::copy(share, Y);
}

template <class T>
class OnTheGrid final : public TrailingMatrix<T> {
 public:
  explicit OnTheGrid(const Distributed<T>& A) : A_(A) {}

  Index rows() const override { return A_.rows.held(); }
  Index rows_above(Index i) const override { return A_.rows.local(i); }
  Index sketch_columns() const override { return own_sketch_columns(A_); }

  void multiply(const View<T>& G, const View<T>& Y) const override {
    const Scratch<T> share(Y.m, A_.columns.held());
    engine::gemm<T>(1, G, A_.local(), 0, share);
    sum_shares(A_.grid, share, Y);
  }

  void with_Q_of(const View<int>& columns,
                 engine::FunctionRef<typename TrailingMatrix<T>::ApplyQ> body) const override {
    if (columns.empty()) return body([](const View<T>&) {});
    const Scratch<int> order(columns.m);
    std::copy_n(columns.data, columns.m, order.data);
    Panel<T> panel(A_, order, 0);
    panel.factor(order);
    body([&](const View<T>& B) {
      const Process owner{A_.grid.me.row, panel.process_column()};
      const Strip<T> strip(A_, B.n, owner.column);
      if (A_.grid.me == owner) engine::copy(B, strip.matrix.local());
      panel.apply(Apply::Q, strip.matrix);
      if (A_.grid.me == owner) engine::copy(strip.matrix.local(), B);
      A_.grid.broadcast(Scope::row, B, owner);
    });
  }

  Progress pivot(const View<T>& Y, const View<T>& noise, const View<int>& chosen, Index known,
                 Precision precision) const override {
    return pivot_spread_sketch(A_.grid, A_.columns, Y, noise, chosen, known, precision);
  }
  bool everywhere(bool holds) const override { return A_.grid.everywhere(holds); }

 private:
  Distributed<T> A_;
};

// A process row draws its own columns of G, from a stream that all its processes share.
Control control_of_row(int row) {
  Control control = Control::tuned();
  control.seed = row;
  return control;
}

}  // namespace

template <class T>
Sketch<T>::Sketch(const Distributed<T>& A, Index b)
    : control_(control_of_row(A.grid.me.row)),
      transposed_(A.grid.me.row == kSketchRow ? b + A.columns.held() : 0,
                  b + control_.oversampling + 1),
      noise_(transposed_.col(transposed_.n - 1).transposed()),
      state_(control_, noise_) {}

template <class T>
View<T> Sketch<T>::last_columns(Index count) const {
  return transposed_.rows_from(transposed_.m - count).transposed();
}

template <class T>
void Sketch<T>::draw(const Distributed<T>& A) {
  const View<T> both = last_columns(own_sketch_columns(A));
  const View<T> Y = both.rows(0, both.m - 1), noise = both.row(Y.m);
  const Workspace G(datatype_of<T>(), Y.m, A.rows.held(), Storage::by_rows);
  const Scratch<T> share(Y.m, A.columns.held());
  steps::sketch_tuned(Borrowed(A.local()), G, Borrowed(View<T>(share)), state_);
  sum_shares(A.grid, share, Y);

  // As in SketchState::draw, but unlike in each process column: equal noise would cancel.
  fill_with_uniform(mixed(state_.next_seed() + A.grid.me.column), noise);
  const Real<T> roundoff =
      state_.wants_full_precision ? engine::roundoff<T> : engine::roundoff<float>;
  for (Index j = 0; j < Y.n; ++j) noise(0, j) *= roundoff * engine::norm(share.col(j));
}

template <class T>
void Sketch<T>::choose(const Distributed<T>& A, const View<int>& chosen) {
  const View<T> both = last_columns(own_sketch_columns(A));
  const Borrowed Y(both.rows(0, both.m - 1));
  const auto draw_again = [&] { draw(A); };
  if (choose_pivots<T>(OnTheGrid(A), Y, draw_again, chosen, state_)) engine::fill(T(0), both);
}

// R has our columns of R12, after room for R11. Each process solves for G1 = Y1 R11^-1 itself.
template <class T>
bool Sketch<T>::downdate_own_columns(const Distributed<T>& A, const Exchange& exchange,
                                     const View<T>& R) const {
  const Index b = R.m;
  const View<T> both = last_columns(R.n);
  exchange.make_room(A.grid, A.columns, last_columns(A.columns.held()), both.cols(0, b));
  A.grid.sum_along_row(R.cols(0, b));
  const View<T> Y = both.rows(0, both.m - 1);
  return IsNegligible(Borrowed(Y), 0) || downdate_through_R(R, Y, both.row(Y.m), 1);
}

template <class T>
void Sketch<T>::downdate(const Distributed<T>& A, const Exchange& exchange, Index b) {
  bool succeeded = true;
  {
    const Distributed<T> R11 = A.block(0, 0, b, b), R12 = A.block(0, b, b, A.n() - b);
    const Scratch<T> R(b, b + R12.columns.held());
    engine::fill(T(0), R12.rows.held() < b ? View<T>(R) : R.cols(0, b));
    R12.rows.for_each_block_held([&](Index i, Index own, Index count) {
      engine::copy(R12.local().rows(own, count), R.rows(i, count).cols_from(b));
      R11.columns.for_each_block_held([&](Index j, Index own_j, Index width) {
        engine::copy(R11.local().block(own, own_j, count, width), R.block(i, j, count, width));
      });
    });
    A.grid.template sum_into_row<T>(R, kSketchRow);
    if (A.grid.me.row == kSketchRow) succeeded = downdate_own_columns(A, exchange, R);
  }
  if (!A.grid.everywhere(succeeded)) draw(A.trailing(b, b));
}

#define INSTANTIATE(T) template class Sketch<T>;
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::scalapack
