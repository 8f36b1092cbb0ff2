#include "steps/tuned/remainder.hpp"

#include <numeric>

#include "engine/norms.hpp"
#include "steps/published/downdate.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/weights.hpp"
#include "steps/tuned/select_tuned.hpp"

namespace hqrrp {
namespace {

constexpr Index kLeastTileColumns = 16;
constexpr Index kMostTileColumns = 192;

template <class T>
void gather(const View<T>& A, const View<int>& J, const View<T>& X) {
  constexpr double flops_of_a_copy = 16;
  const Index parts = engine::task_count(flops_of_a_copy * X.size());
  if (!engine::prefers_rows(A)) {
    return engine::parallel_ranges(X.n, parts, 1, [&](Index, engine::Range part) {
      for (Index j = part.begin; j < part.begin + part.size; ++j) {
        engine::copy(A.col(J[j]), X.col(j));
      }
    });
  }
  engine::parallel_ranges(X.m, parts, 16, [&](Index, engine::Range part) {
    for (Index i = part.begin; i < part.begin + part.size; ++i) {
      for (Index j = 0; j < X.n; ++j) X(i, j) = A(i, J[j]);
    }
  });
}

// norms[j] := the norm of column j of B_BR, for each j in J. A few columns are formed at a time.
template <class T>
void measure_by_forming(const Remainder& rest, const View<int>& J, const View<Real<T>>& norms) {
  const Index width = std::min(J.m, std::clamp<Index>(rest.k, kLeastTileColumns, kMostTileColumns));
  const Scratch<T> tile(m(rest.A) - rest.k, width);
  const Scratch<Real<T>> found(width);
  for (Index first = 0; first < J.m; first += width) {
    const Index count = std::min(width, J.m - first);
    rest.form(Borrowed(J.rows(first, count)), Borrowed(tile.cols(0, count)));
    engine::column_norms(tile.cols(0, count), found.rows(0, count));
    for (Index j = 0; j < count; ++j) norms[J[first + j]] = found[j];
  }
}

}  // namespace

void GatherCols(const FLA_Obj& A, const FLA_Obj& J, const FLA_Obj& X) {
  with_scalar_of(A, [&]<class S>() { gather(view<S>(A), view<int>(J), view<S>(X)); });
}

void Remainder::form(const FLA_Obj& J, const FLA_Obj& X) const {
  const Workspace origins(FLA_INT, n(X), 1), W_J(datatype(A), k, n(X));
  for (dim_t j = 0; j < n(X); ++j) view<int>(origins)[j] = view<int>(s)[k + view<int>(J)[j]];
  GatherCols(rows_left_of(A), origins, X);
  GatherCols(block_of(W, 0, k, k, n(W) - k), J, W_J);
  Gemm(-1, U_BL(), W_J, 1, X);
}

void Remainder::finish_product(const Operand& G, const FLA_Obj& Z, const FLA_Obj& Y) const {
  const dim_t first = n(A) - n(Y);
  const Workspace GU(datatype(A), m(Y), k);
  GatherCols(Z, block_of(s, first, 0, n(Y), 1), Y);
  Gemm(1, G, U_BL(), 0, GU);
  Gemm(-1, GU, block_of(W, 0, first, k, n(Y)), 1, Y);
}

void Remainder::multiply(const Operand& G, const FLA_Obj& Y) const {
  const Workspace Z(datatype(A), m(Y), n(A));
  Gemm(1, G, rows_left_of(A), 0, Z);
  finish_product(G, Z, Y);
}

void Remainder::sketch(const SketchStep& of_A, const FLA_Obj& G, const FLA_Obj& Y,
                       SketchState& state) const {
  if (k == 0) return of_A(A, G, Y, state);
  const Workspace Z(datatype(A), m(Y), n(A), Storage::by_rows);
  state.wants_full_precision = true;  // most of Z cancels
  of_A(rows_left_of(A), G, Z, state);
  finish_product(G, Z, Y);
}

template <class T>
class Remainder::AsTrailingMatrix final : public OnThisMachine<T> {
 public:
  explicit AsTrailingMatrix(const Remainder& rest)
      : OnThisMachine<T>(m(rest.A) - rest.k, n(rest.A) - rest.k), rest_(rest) {}

  void multiply(const View<T>& G, const View<T>& Y) const override {
    const Borrowed stored(G.conj ? G.adjoint() : G);
    rest_.multiply({stored, G.conj}, Borrowed(Y));
  }

 private:
  void copy_columns(const View<int>& J, const View<T>& X) const override {
    rest_.form(Borrowed(J), Borrowed(X));
  }

  const Remainder& rest_;
};

void Remainder::choose(const FLA_Obj& G, const FLA_Obj& Y, const FLA_Obj& J, SketchState& state) {
  const auto draw = [&] { state.draw(trailing_of(A, k), G, Y); };
  sketch_is_spent = with_scalar_of(A, [&]<class S>() {
    return choose_pivots<S>(AsTrailingMatrix<S>(*this), Y, draw, view<int>(J), state) ||
           IsNegligible(Y, 0);
  });
}

void Remainder::downdate(const FLA_Obj& G2, const FLA_Obj& Y, SketchState& state) const {
  const dim_t first = n(A) - n(Y);
  const FLA_Obj Y2 = block_of(Y, 0, k - first, m(Y), n(A) - k);
  if (k == m(R) || sketch_is_spent) return SetToZero(Y2);
  const bool succeeded = with_scalar_of(A, [&]<class S>() {
    return downdate_through_R(view<S>(R).block(first, first, k - first, n(Y)), view<S>(Y),
                              view<S>(state.noise(Y)), state.scale());
  });
  if (!succeeded) state.draw(trailing_of(A, k), G2, Y2);
}

// A norm follows from Pythagoras, unless too much of it cancels.
void Remainder::measure(const FLA_Obj& v) const {
  with_scalar_of(A, [&]<class S>() {
    const View<Real<S>> left = view<Real<S>>(v).row(0), whole = view<Real<S>>(v).row(1);
    const Scratch<Real<S>> taken(left.n);
    const Scratch<int> cancelled(left.n);
    engine::column_norms(view<S>(R).block(0, k, k, left.n), taken);
    Index count = 0;
    for (Index j = 0; j < left.n; ++j) {
      const double share = whole[j] > 0 ? double{taken[j]} / whole[j] : 0;
      const double fall = std::sqrt(std::max(0.0, (1 - share) * (1 + share)));
      left[j] = static_cast<Real<S>>(fall * whole[j]);
      if (fall * kMostFallInBlock<S> < 1) cancelled[count++] = static_cast<int>(j);
    }
    measure_by_forming<S>(*this, cancelled.rows(0, count), left);
  });
}

// The sketch's longest columns nearly always settle it, and save a pass over A.
std::optional<int> Remainder::column_above(double tolerance, const FLA_Obj& Y,
                                           const FLA_Obj& v) const {
  if (tolerance < 0) return 0;
  return with_scalar_of(A, [&]<class S>() -> std::optional<int> {
    const View<Real<S>> norms = view<Real<S>>(v).row(0);
    const auto is_longer = [&](int a, int b) { return norms[a] > norms[b]; };
    const Scratch<int> J(norms.n);
    const Index likely = std::min(J.m, kLeastTileColumns);
    std::iota(J.begin(), J.end(), 0);
    engine::column_norms(view<S>(Y), norms);
    std::partial_sort(J.begin(), J.begin() + likely, J.end(), is_longer);
    measure_by_forming<S>(*this, J.rows(0, likely), norms);
    int longest = *std::min_element(J.begin(), J.begin() + likely, is_longer);
    if (norms[longest] > tolerance) return longest;

    measure(v);
    longest = *std::min_element(J.begin(), J.end(), is_longer);
    return norms[longest] > tolerance ? std::optional(longest) : std::nullopt;
  });
}

dim_t CountPivotsAbove(double tolerance, const FLA_Obj& X) {
  return with_scalar_of(X, [&]<class S>() {
    dim_t count = 0;
    while (count < n(X) && !(std::abs(view<S>(X)(count, count)) <= tolerance)) ++count;
    return count;
  });
}

}  // namespace hqrrp
