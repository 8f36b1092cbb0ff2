#include "steps/tuned/window.hpp"

#include <numeric>

#include "engine/gram.hpp"
#include "engine/norms.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/weights.hpp"
#include "steps/tuned/longest_columns.hpp"

namespace hqrrp {
namespace {

// Fewer rows than this take the update's first product no less time: it waits for memory.
constexpr Index kLeastLength = 8;
// A trial that gives fewer steps than this costs more than geqp3's matrix-vector products for them.
constexpr double kLeastUsefulSteps = 4.5;
constexpr Index kLongestRest = 16;

Index first_largest(const View<double>& x) {
  return engine::kernels<double>().first_largest(x.data, x.m);
}

// The Gram matrix of the members, each scaled to norm 1, in the precision of Z.
template <class Z, class T>
void form_gram(const View<T>& A, const View<Real<T>>& v, const View<int>& members,
               const View<Z>& gram) {
  Index height = 1;
  for (Index c = 0; c < members.m; ++c) height = occupied_rows(A.col(members[c]), height);
  engine::form_gram_by_tiles<Z>(height, gram.n, 8, gram, [&](engine::Range i, const View<Z>& tile) {
    for (Index c = 0; c < tile.n; ++c) {
      const View<T> piece = A.block(i.begin, members[c], i.size, 1);
      const Real<T> scale = 1 / std::max(v(0, members[c]), std::numeric_limits<Real<T>>::min());
      if (A.rs != 1) {
        for (Index k = 0; k < i.size; ++k) tile(k, c) = Z(scale * piece(k, 0));
      } else if constexpr (std::is_same_v<Z, engine::Single<T>>) {
        engine::kernels<T>().narrow(scale, piece.data, &tile(0, c), i.size);
      } else {
        engine::kernels<T>().scale(T(scale), piece.data, &tile(0, c), i.size);
      }
    }
  });
}

// Pivoted Cholesky factorization of that Gram matrix, by the members' true lengths.
template <class Z>
class Pivoting {
 public:
  /// `floor` is the length below which some column outside would have to be measured afresh.
  template <class T>
  Pivoting(const View<T>& A, const View<Real<T>>& v, const View<int>& members, double longest,
           double floor)
      : members_(members),
        outer_floor_(std::max(square(floor / longest), kLeastSquare)),
        weights_(members.m),
        squares_(members.m),
        floors_(members.m),
        places_(members.m),
        gram_(members.m, members.m) {
    for (Index c = 0; c < members.m; ++c) {
      places_[c] = members[c];
      squares_[c] = weights_[c] = square(v(0, members[c]) / longest);
      floors_[c] = square(v(1, members[c]) / longest / kMostFallInBlock<T>);
    }
    form_gram<Z>(A, v, members, gram_);
  }

  /// With `to_the_end`, the steps that the Gram matrix is too coarse for take the longest members
  /// left. Returns the steps taken.
  Index run(bool to_the_end, const View<int>& chosen) {
    const Scratch<Z> C_transposed(members_.m, chosen.m);
    bool trusted = true;
    for (Index k = 0; k < chosen.m; ++k) {
      const Index c = longest_member();
      const double floor = std::max(floors_[first_largest(floors_)], outer_floor_);
      trusted = trusted && (k == 0 || squares_[c] > floor);
      if (!trusted && !to_the_end) return k;
      chosen[k] = members_[c];
      std::replace(places_.begin(), places_.end(), static_cast<int>(k), int{places_[c]});
      squares_[c] = -HUGE_VAL;
      floors_[c] = 0;
      trusted = trusted && k + 1 < chosen.m && eliminate(C_transposed.transposed(), k, c);
    }
    return chosen.m;
  }

 private:
  static constexpr double kLeastSquare = 1e-200;
  static double square(double x) { return x * x; }

  // Of equal ones, the first in the order that the swaps so far would leave, as in LAPACK.
  Index longest_member() const {
    Index best = 0;
    double longest = -HUGE_VAL;
    for (Index c = 0; c < members_.m; ++c) {
      const double square = squares_.data[c];
      if (square > longest || (square == longest && places_[c] < places_[best])) [[unlikely]] {
        longest = square;
        best = c;
      }
    }
    return best;
  }

  // Forms row k of C, for the pivot c. Returns false if nothing is left of that.
  bool eliminate(const View<Z>& C, Index k, Index c) {
    const View<Z> row = C.row(k);
    for (Index j = 0; j < c; ++j) row.data[j] = engine::conjugate(gram_(j, c));
    for (Index j = c; j < row.n; ++j) row.data[j] = gram_(c, j);
    engine::small_gemm<Z>(-1, C.block(0, c, k, 1).adjoint(), C.rows(0, k), 1, row);
    if (!(std::real(row(0, c)) > engine::roundoff<Z>)) return false;
    engine::scale(Z(1 / std::sqrt(std::real(row(0, c)))), row);
#pragma omp simd
    for (Index j = 0; j < row.n; ++j) squares_.data[j] -= weights_.data[j] * std::norm(row.data[j]);
    return true;
  }

  const View<int> members_;
  const double outer_floor_;
  const Scratch<double> weights_;  // squares, relative to the longest column's, like the next two
  const Scratch<double> squares_;
  const Scratch<double> floors_;
  const Scratch<int> places_;
  const Scratch<Z> gram_;
};

}  // namespace

Window::Window(WindowCheck check, dim_t b, dim_t n)
    : adapts_(check == WindowCheck::dominance),
      most_length_(std::min(b, kMostWindowWidth / 2)),
      length_(most_length_),
      width_(adapts_ ? 2 * length_ + 16 : length_ + std::max<Index>(10, length_ / 2 + n / 20)),
      usually_kept_(std::min<Index>(length_, 12)) {}

template <class T>
void Window::propose(const View<T>& A, const View<Real<T>>& v, const View<int>& J) {
  const Scratch<double> norms(A.n);
  const Scratch<int> members(A.n);
  std::iota(members.begin(), members.end(), 0);
  for (Index j = 0; j < A.n; ++j) norms[j] = v(0, j);
  const double longest = norms[first_largest(norms)];
  columns_ = A.n;
  proposed_ = depth_ = J.m;
  if (longest <= underflow_noise<T>(A.m) || J.m == A.n) {  // there is nothing to choose
    for (Index k = 0; k < J.m; ++k) J[k] = members[k];
    return;
  }

  const View<int> window = members.rows(0, std::min<Index>({A.n, width_, kMostWindowWidth}));
  if (window.m < A.n) find_longest_columns(norms, longest, window.m, members);
  // Single precision is twice as fast, but cannot tell near ties apart.
  const bool needs_precision =
      was_far_off_ || norms[members[std::min(window.m, A.n - 1)]] > 0.999 * longest;
  for (Index j = 0; j < A.n; ++j) norms[j] = v(1, j);
  for (Index c = 0; c < window.m; ++c) norms[window[c]] = 0;
  const double floor = norms[first_largest(norms)] / kMostFallInBlock<T>;
  const auto pivot_in = [&]<class Z>() {
    proposed_ = Pivoting<Z>(A, v, window, longest, floor).run(!adapts_, J);
  };
  if (needs_precision) pivot_in.template operator()<T>();
  if (!needs_precision) pivot_in.template operator()<engine::Single<T>>();

  Real<T> shortest = v(0, J[0]);
  for (Index k = 1; k < proposed_; ++k) shortest = std::min(shortest, v(0, J[k]));
  depth_ =
      std::count_if(window.data, window.data + window.m, [&](int j) { return v(0, j) > shortest; });
}

dim_t Window::propose(const FLA_Obj& A, const FLA_Obj& v, const FLA_Obj& J) {
  if (resting_ > 0) {
    --resting_;
    return 0;
  }
  with_scalar_of(A, [&]<class S>() {
    propose(view<S>(A), view<Real<S>>(v), view<int>(J).rows(0, std::min<Index>(m(J), length_)));
  });
  return proposed_;
}

void Window::learn(dim_t steps, bool refuted) {
  if (!adapts_) return;
  const auto kept = static_cast<Index>(steps);
  // A proposal that ends at a steep fall is short, but a column at a time would be no faster.
  usually_kept_ = (usually_kept_ + (refuted ? kept : length_)) / 2;
  was_far_off_ = refuted && kept <= proposed_ / 4;
  if (!refuted) {
    if (kept == length_) length_ = std::min(most_length_, length_ + kLeastLength);
    width_ = std::max(width_ * 7 / 8, depth_ * 3 / 2 + 8);
  } else {
    length_ = std::min(most_length_, engine::round_up((length_ + 2 * kept) / 3 + 1, kLeastLength));
    width_ = width_ * 3 / 2;
  }
  // The Gram matrix may cost a third as much as the update.
  const auto affordable = static_cast<Index>(std::sqrt(4.0 / 3 * columns_ * usually_kept_));
  width_ = std::max(std::min(width_, affordable), length_ + length_ / 2 + 2);

  if (usually_kept_ < std::min(kLeastUsefulSteps, most_length_ / 2.0)) {
    resting_ = next_rest_;
    next_rest_ = std::min(kLongestRest, 2 * next_rest_);
  } else if (usually_kept_ > 2 * kLeastUsefulSteps) {
    next_rest_ = 1;
  }
}

}  // namespace hqrrp
