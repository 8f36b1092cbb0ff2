#include "out_of_core/panel.hpp"

#include "front/equilibration.hpp"
#include "front/scaling.hpp"
#include "out_of_core/reflectors.hpp"
#include "solvers/factors.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/weights.hpp"

namespace hqrrp::out_of_core {
namespace {

// How many times longer than the pivot another column may be. At 2, a wide matrix takes half the
// passes, but its truncation errors are a fifth above geqp3's.
constexpr double kMostExcess = 1.35;
// Where each step takes much of what is left, a slightly poor pivot shows in the error.
constexpr double kMostExcessIfSteep = 1.1;

}  // namespace

void Panel::factor(dim_t most, double tolerance, dim_t weighed_among) {
  factor_leading_columns(A, columns_of(taus, 0, fixed));
  steps = fixed;
  if (steps == most) return;

  const std::span<int> others = std::span(columns).subspan(fixed);
  const FLA_Obj free = trailing_of(A, fixed);
  for (dim_t c = 0; weighed_among > 0 && c < n(free); ++c) {
    scale_matrix(weight_of(others[c], weighed_among), column_of(free, c));
  }
  const FLA_Obj free_taus = columns_from(taus, fixed);
  const std::vector<int> before(others.begin(), others.begin() + (fixed ? n(free) : 0));
  dim_t taken = factor_block(free, free_taus, others, {most - fixed, tolerance}, {});
  if (taken + fixed == 0) taken = factor_block(free, free_taus, others, {.rank = 1}, {});
  for (dim_t c = 0; weighed_among > 0 && c < n(free); ++c) {
    scale_matrix(1 / weight_of(others[c], weighed_among),
                 block_of(free, 0, c, c < taken ? c + 1 : m(free), 1));
  }
  steps += taken;

  // The fixed columns' rows of R follow the pivots.
  const FLA_Obj above = block_of(A, 0, fixed, fixed, before.size());
  const Workspace copy(datatype(A), m(above), n(above));
  Copy(above, copy);
  for (dim_t c = 0; c < n(above); ++c) {
    const dim_t from = std::ranges::lower_bound(before, others[c]) - before.begin();
    Copy(column_of(copy, from), column_of(above, c));
  }
}

bool Panel::is_flat() const {
  constexpr double most_fall = 0.75;
  return steps > fixed + 1 &&
         diagonal_magnitude(A, steps - 1) > most_fall * diagonal_magnitude(A, fixed);
}

bool Panel::falls_steeply_at(dim_t step) const {
  constexpr double steep_step = 0.55;
  const dim_t span = std::min<dim_t>(step - fixed, 8);
  return diagonal_magnitude(A, step) <
         std::pow(steep_step, span) * diagonal_magnitude(A, step - span);
}

Referee::Referee(const Panel& panel)
    : first_(std::max<dim_t>(panel.fixed, 1)), bounds_(panel.steps), standing_(panel.steps) {
  const double noise =
      with_scalar_of(panel.A, [&]<class S>() { return underflow_noise<S>(m(panel.A)); });
  for (dim_t i = first_; i < panel.steps; ++i) {
    const double excess = panel.falls_steeply_at(i) ? kMostExcessIfSteep : kMostExcess;
    const Wide bound = excess * Wide(diagonal_magnitude(panel.A, i)) + noise;
    bounds_[i] = bound * bound;
    least_ = std::min(least_, bound);
  }
}

void Referee::judge(const FLA_Obj& column, double before, double after) {
  if (before <= least_) return;
  dim_t first_beaten = bounds_.size();
  with_scalar_of(column, [&]<class S>() {
    const View<S> x = view<S>(column);
    Wide square = Wide(after) * after;
    for (dim_t i = bounds_.size(); i-- > first_;) {
      const Wide real = std::real(x(i, 0)), imaginary = std::imag(x(i, 0));
      square += real * real + imaginary * imaginary;
      if (square > bounds_[i]) first_beaten = i;
      if (square > 1.5 * 1.5 * bounds_[i]) was_close_ = false;
    }
  });
  for (dim_t seen = standing_; first_beaten < seen;) {
    standing_.compare_exchange_weak(seen, first_beaten);
  }
}

}  // namespace hqrrp::out_of_core
