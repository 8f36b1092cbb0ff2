// Rounds of changes, each followed by a new factorization on which all is judged afresh. They end:
// exchanges raise |det R11| or else the slack, and a rank that proved too low, or too high, is not
// tried again.
#include "solvers/strong.hpp"

#include <numeric>

#include "solvers/exchanges.hpp"
#include "solvers/triangular.hpp"

namespace hqrrp {
namespace {

// How far above 1 rounding errors may push the bound.
constexpr double kMostSlack = 0.01;

using Columns = std::vector<dim_t>;

Columns leading(dim_t k) {
  Columns columns(k);
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

Columns leading_without(dim_t k, dim_t column) {
  Columns columns = leading(k);
  std::erase(columns, column);
  return columns;
}

// The logarithm of the factor by which the measured |det R11| has grown.
double growth(const Factors& before, const Factors& after, dim_t k) {
  Wide sum = 0;
  for (dim_t j = 0; j < k; ++j) {
    sum += std::log(Wide(diagonal_magnitude(after.A, j)) / diagonal_magnitude(before.A, j));
    if (!after.units.empty()) sum -= std::log(Wide(after.units[j]) / before.units[j]);
  }
  return static_cast<double>(sum);
}

class Search {
 public:
  Search(const StrongGoal& goal, const FLA_Obj& A)
      : goal_(goal), least_(goal.fixed), least_slack_(32 * machine_epsilon(A)), batch_(n(A)) {}

  /// The columns to keep instead, if any. Sets the coefficients.
  std::optional<Columns> improve(Truncation& now) {
    const dim_t k = now.k;
    const LeadingTriangle triangle(*now.factors, k);
    now.coefficients = std::make_shared<Matrix>(datatype(triangle.R()), k, n(now.factors->A) - k);
    triangle.coefficients(*now.coefficients);
    Exchanges exchanges(*now.factors, triangle, *now.coefficients, goal_.fixed);
    if (slack_ > kMostSlack) {  // R11 is singular to working precision
      goal_.most = least_ = k - 1;
      slack_ = least_slack_;
      return leading_without(k, exchanges.nearly_dependent());
    }
    const bool strong = exchanges.surely_strong(bound(), goal_.threshold);
    if (!strong) {
      if (!exchanges.measure_inverse() && k > least_) {
        return leading_without(k, exchanges.nearly_dependent());
      }
      if (auto kept = exchanges.exchange(bound(), batch_)) return kept;
    }
    if (const auto column = exchanges.missing(goal_.threshold); column && k < goal_.most) {
      least_ = k + 1;
      Columns kept = leading(k);
      kept.push_back(*column);
      return kept;
    }
    if (strong || k <= least_) return std::nullopt;
    const auto column = exchanges.redundant(goal_.threshold);
    return column ? std::optional(leading_without(k, *column)) : std::nullopt;
  }

  /// Exchanges that did not gain what they promised were made on rounding errors.
  void note_growth(double logarithm) {
    if (logarithm > std::log(bound()) / 2) return;
    batch_ = 1;
    slack_ *= 4;
  }

 private:
  double bound() const { return std::max(goal_.bound, 1 + slack_); }

  StrongGoal goal_;
  dim_t least_;
  double least_slack_, slack_ = least_slack_;
  dim_t batch_;
};

}  // namespace

Truncation make_strong(Truncation start, const StrongGoal& goal) {
  const engine::StandardFloatMode float_mode;
  Truncation now = std::move(start);
  Search search(goal, now.factors->A);
  for (;;) {
    std::optional<Columns> kept;
    now.factors->with_session(n(now.factors->A) - now.k, [&] { kept = search.improve(now); });
    if (!kept) return now;
    const Truncation next{std::make_shared<Factors>(now.factors->keeping(*kept)), kept->size()};
    if (next.k == now.k) search.note_growth(growth(*now.factors, *next.factors, now.k));
    now = next;
  }
}

}  // namespace hqrrp
