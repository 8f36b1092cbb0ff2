#include "steps/window.hpp"

#include <numeric>

#include "engine/gram.hpp"
#include "engine/norms.hpp"
#include "steps/longest_columns.hpp"
#include "steps/operations.hpp"
#include "steps/weights.hpp"

namespace hqrrp {
namespace {

// Fewer rows than this take the update's first product no less time: it waits for memory.
constexpr Index kLeastLength = 8;
// A window that gives fewer steps than this costs more than a pass over all columns for each.
constexpr double kLeastUsefulSteps = 3;

template <class R>
R reciprocal_of(R norm) {
  return 1 / std::max(norm, std::numeric_limits<R>::min());
}

// Pivoted Cholesky factorization of the Gram matrix of the members, each scaled to norm 1.
template <class T>
class Pivoting {
 public:
  /// `floor` is the length below which some column outside would have to be measured afresh.
  Pivoting(const View<Real<T>>& v, const View<int>& members, double longest, double floor,
           Index most_steps)
      : members_(members),
        outer_floor_(std::max(square(floor / longest), kLeastSquare)),
        weights_(members.m),
        squares_(members.m),
        floors_(members.m),
        places_(members.m),
        C_transposed_(members.m, most_steps) {
    for (Index c = 0; c < members.m; ++c) {
      places_[c] = members[c];
      squares_[c] = weights_[c] = square(v(0, members[c]) / longest);
      floors_[c] = square(v(1, members[c]) / longest / engine::kMostCancellation);
    }
  }

  /// gram_row(c, row) gives row c of the Gram matrix. With `to_the_end`, the steps that it is too
  /// coarse for take the longest members left. Returns the steps taken.
  template <class GramRow>
  Index run(const GramRow& gram_row, bool to_the_end, const View<int>& chosen) {
    for (Index k = 0; k < chosen.m; ++k) {
      const Index c = longest_member();
      const double floor =
          floors_[engine::kernels<double>().first_largest(floors_.data, floors_.m)];
      trusted_ = trusted_ && (k == 0 || squares_[c] > std::max(floor, outer_floor_));
      if (!trusted_ && !to_the_end) return k;
      chosen[k] = members_[c];
      std::replace(places_.begin(), places_.end(), static_cast<int>(k), int{places_[c]});
      squares_[c] = -HUGE_VAL;
      floors_[c] = 0;
      if (trusted_ && k + 1 < chosen.m) eliminate(k, c, gram_row);
    }
    return chosen.m;
  }

 private:
  static constexpr double kLeastSquare = 1e-200;
  static double square(double x) { return x * x; }

  // Of equal ones, the first in the order that the swaps so far would leave, as in LAPACK.
  Index longest_member() const {
    Index best = 0;
    for (Index c = 1; c < members_.m; ++c) {
      if (squares_.data[c] < squares_.data[best]) [[likely]] {
        continue;
      }
      if (squares_[c] > squares_[best] || places_[c] < places_[best]) best = c;
    }
    return best;
  }

  template <class GramRow>
  void eliminate(Index k, Index c, const GramRow& gram_row) {
    const View<T> C = C_transposed_.transposed();
    const View<T> row = C.row(k);
    gram_row(c, row);
    engine::small_gemm<T>(-1, C.block(0, c, k, 1).adjoint(), C.rows(0, k), 1, row);
    trusted_ = std::real(row(0, c)) > engine::roundoff<T>;
    if (!trusted_) return;
    engine::scale(T(1 / std::sqrt(std::real(row(0, c)))), row);
#pragma omp simd
    for (Index j = 0; j < row.n; ++j) squares_.data[j] -= weights_.data[j] * std::norm(row.data[j]);
  }

  const View<int> members_;
  const double outer_floor_;
  bool trusted_ = true;
  const Scratch<double> weights_;  // squares, relative to the longest column's, like the next two
  const Scratch<double> squares_;
  const Scratch<double> floors_;
  const Scratch<int> places_;
  const Scratch<T> C_transposed_;
};

template <class T>
Index pivot_in_window(const View<T>& A, const View<Real<T>>& v, const View<int>& members,
                      Pivoting<T>& pivoting, bool to_the_end, const View<int>& chosen) {
  Index height = 1;
  for (Index c = 0; c < members.m; ++c) height = occupied_rows(A.col(members[c]), height);
  const Scratch<T> gram(members.m, members.m);
  engine::form_gram_by_tiles<T>(height, gram.n, 8, gram, [&](engine::Range i, const View<T>& tile) {
    for (Index c = 0; c < tile.n; ++c) {
      const View<T> piece = A.block(i.begin, members[c], i.size, 1);
      if (A.rs != 1) engine::copy(piece, tile.col(c));
      engine::kernels<T>().scale(T(reciprocal_of(v(0, members[c]))),
                                 A.rs == 1 ? piece.data : &tile(0, c), &tile(0, c), i.size);
    }
  });
  const auto gram_row = [&](Index c, const View<T>& row) {
    for (Index j = 0; j < c; ++j) row(0, j) = engine::conjugate(gram(j, c));
    for (Index j = c; j < row.n; ++j) row(0, j) = gram(c, j);
  };
  return pivoting.run(gram_row, to_the_end, chosen);
}

// The window is all of A, and each step forms its own row of the Gram matrix, at geqp3's cost.
template <class T>
Index pivot_among_all(const View<T>& A, const View<Real<T>>& v, Pivoting<T>& pivoting,
                      const View<int>& chosen) {
  const Scratch<T> unit(A.m);
  const auto gram_row = [&](Index c, const View<T>& row) {
    engine::copy(A.col(c), unit);
    engine::scale(T(reciprocal_of(v(0, c))), unit);
    engine::gemm<T>(1, unit.adjoint(), A, 0, row);
    for (Index j = 0; j < row.n; ++j) row(0, j) *= reciprocal_of(v(0, j));
  };
  return pivoting.run(gram_row, false, chosen);
}

}  // namespace

Window::Window(WindowCheck check, dim_t b, dim_t n)
    : adapts_(check == WindowCheck::dominance),
      most_length_(std::min(b, kMostWindowWidth / 2)),
      length_(most_length_),
      width_(adapts_ ? 2 * length_ + 16 : length_ + std::max<Index>(10, length_ / 2 + n / 20)),
      usually_kept_(length_) {}

template <class T>
void Window::propose(const View<T>& A, const View<Real<T>>& v, const View<int>& J) {
  const Scratch<double> norms(A.n);
  const Scratch<int> members(A.n);
  for (Index j = 0; j < A.n; ++j) norms[j] = v(0, j);
  const double longest = norms[engine::kernels<double>().first_largest(norms.data, A.n)];
  columns_ = A.n;
  if (longest <= underflow_noise<T>(A.m) || J.m == A.n) {  // there is nothing to choose
    for (proposed_ = 0; proposed_ < J.m; ++proposed_) J[proposed_] = static_cast<int>(proposed_);
    return;
  }

  const Index width = std::min<Index>({A.n, width_, kMostWindowWidth});
  double longest_outside = 0;
  if (width < A.n) {
    find_longest_columns(norms, longest, width, members);
    longest_outside = norms[members[width]];
  }
  if (width == A.n || looks_at_all_) std::iota(members.begin(), members.end(), 0);
  const View<int> window = members.rows(0, looks_at_all_ ? A.n : width);
  for (Index j = 0; j < A.n; ++j) norms[j] = v(1, j);
  for (Index c = 0; c < window.m; ++c) norms[window[c]] = 0;
  const double floor =
      norms[engine::kernels<double>().first_largest(norms.data, A.n)] / engine::kMostCancellation;

  Pivoting<T> pivoting(v, window, longest, floor, J.m);
  proposed_ = looks_at_all_ ? pivot_among_all(A, v, pivoting, J)
                            : pivot_in_window(A, v, window, pivoting, !adapts_, J);

  Index inside = 0;
  Real<T> shortest = v(0, J[0]);
  for (; inside < proposed_ && v(0, J[inside]) >= longest_outside; ++inside) {
    shortest = std::min(shortest, v(0, J[inside]));
  }
  depth_ =
      std::count_if(window.data, window.data + window.m, [&](int j) { return v(0, j) > shortest; });
  if (looks_at_all_) usually_kept_ = (usually_kept_ + inside) / 2;
}

dim_t Window::propose(const FLA_Obj& A, const FLA_Obj& v, const FLA_Obj& J) {
  with_scalar_of(A, [&]<class S>() {
    propose(view<S>(A), view<Real<S>>(v), view<int>(J).rows(0, std::min<Index>(m(J), length_)));
  });
  return proposed_;
}

void Window::learn(dim_t steps) {
  if (!adapts_) return;
  const auto kept = static_cast<Index>(steps);
  if (looks_at_all_) {
    looks_at_all_ = usually_kept_ < 1.5 * kLeastUsefulSteps;
    if (!looks_at_all_) length_ = std::min(kLeastLength, most_length_);
    return;
  }
  if (kept == proposed_) {
    if (kept == length_) length_ = std::min(most_length_, length_ + kLeastLength);
    usually_kept_ = (3 * usually_kept_ + length_) / 4;
    width_ = std::max(width_ * 7 / 8, depth_ * 3 / 2 + 8);
  } else {
    usually_kept_ = (3 * usually_kept_ + kept) / 4;
    length_ = std::min(most_length_, engine::round_up((length_ + 2 * kept) / 3 + 1, kLeastLength));
    width_ = width_ * 3 / 2;
    looks_at_all_ = usually_kept_ < std::min<double>(kLeastUsefulSteps, most_length_ / 2.0);
    if (looks_at_all_) length_ = most_length_;
  }
  // The Gram matrix may cost a third as much as the update.
  const auto affordable = static_cast<Index>(std::sqrt(4.0 / 3 * columns_ * usually_kept_));
  width_ = std::max(std::min(width_, affordable), length_ + length_ / 2 + 2);
}

}  // namespace hqrrp
