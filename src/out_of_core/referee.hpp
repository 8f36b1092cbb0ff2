// Checks a panel's pivots against the true norms of the other columns.
#pragma once

#include <atomic>

#include "solvers/rank.hpp"
#include "solvers/triangular.hpp"
#include "steps/published/weights.hpp"

namespace hqrrp::out_of_core {

/// The columns of a pass, with the taus in a row below them.
struct Panel {
  FLA_Obj A, taus;
  std::vector<int> columns;
  dim_t fixed, steps;
};

/// Finds the first step of a panel at which another column was too long. Tasks may share it.
class Referee {
 public:
  Referee(const Panel& panel, double most_excess)
      : first_(std::max<dim_t>(panel.fixed, 1)), bounds_(panel.steps), standing_(panel.steps) {
    const double noise =
        with_scalar_of(panel.A, [&]<class S>() { return underflow_noise<S>(m(panel.A)); });
    for (dim_t i = first_; i < panel.steps; ++i) {
      const Wide bound = most_excess * Wide(diagonal_magnitude(panel.A, i)) + noise;
      bounds_[i] = bound * bound;
      least_ = std::min(least_, bound);
    }
  }

  /// For a column of Q^H A that was so long before the panel's steps, and is so long after.
  void judge(const FLA_Obj& column, double before, double after) {
    if (before <= least_) return;
    dim_t first_beaten = bounds_.size();
    with_scalar_of(column, [&]<class S>() {
      const View<S> x = view<S>(column);
      Wide square = Wide(after) * after;
      for (dim_t i = bounds_.size(); i-- > first_;) {
        const Wide real = std::real(x(i, 0)), imaginary = std::imag(x(i, 0));
        square += real * real + imaginary * imaginary;
        if (square > bounds_[i]) first_beaten = i;
      }
    });
    for (dim_t seen = standing_; first_beaten < seen;) {
      standing_.compare_exchange_weak(seen, first_beaten);
    }
  }

  dim_t standing() const { return standing_; }

 private:
  const dim_t first_;
  std::vector<Wide> bounds_;  // squares
  Wide least_ = HUGE_VAL;
  std::atomic<dim_t> standing_;
};

}  // namespace hqrrp::out_of_core
