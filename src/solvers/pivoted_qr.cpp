#include <hqrrp/pivoted_qr.hpp>
#include <utility>

#include "front/apply_Q.hpp"
#include "solvers/complete_orthogonal.hpp"
#include "solvers/graded_minimum_norm.hpp"
#include "solvers/latest.hpp"
#include "solvers/left_looking.hpp"
#include "solvers/right_hand_sides.hpp"
#include "solvers/stiff_refit.hpp"
#include "solvers/strong.hpp"
#include "solvers/triangular.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp {
namespace {

enum class Order { of_rows, of_columns };

// X := P X, or X P^T.
void undo_pivoting(Order order, const FLA_Obj& p, const FLA_Obj& X) {
  if (min_m_n(X) == 0) return;
  with_scalar_of(X, [&]<class S>() {
    const View<int> swaps = view<int>(p);
    const auto swap_back = [&](const View<S>& part) {
      for (Index j = swaps.m - 1; j >= 0; --j) {
        for (Index i = 0; i < part.m; ++i) std::swap(part(i, j), part(i, j + swaps[j]));
      }
    };
    if (order == Order::of_columns) return swap_back(view<S>(X));
    for (dim_t j = 0; j < n(X); ++j) swap_back(view<S>(X).col(j).transposed());
  });
}

bool sets_tolerance(const Options& options) {
  return options.absolute_tolerance >= 0 || options.relative_tolerance >= 0;
}

// A strong factorization is strong at one rank, so it stops there.
Options with_stop(Options options, const FLA_Obj& A) {
  if (options.strong == 0) return options;
  if (!(options.strong_bound >= 1)) {
    Checks("PivotedQR").fail(FLA_HQRRP_BAD_OPTION, "strong_bound must be 1 or more");
  }
  if (!sets_tolerance(options)) {
    Checks("PivotedQR").matrix(A, "A");
    options.relative_tolerance = default_tolerance(A, options.equilibrate != 0);
  }
  return options;
}

// A is taken over only once the factorization has succeeded.
std::shared_ptr<Factors> factored(Matrix&& A, const Control* control, Options options) {
  const engine::StandardFloatMode float_mode;
  options.strong = 0;
  auto factors = std::make_shared<Factors>();
  factors->T = create_T(A);
  factors->p = Matrix(FLA_INT, A.cols(), 1);
  factors->means = means_of(options);
  factors->result = control ? factor(A, factors->T, factors->p, *control, options)
                            : factor(A, factors->T, factors->p, options);
  if (options.equilibrate != 0) factors->units = own_units(A, factors->steps());
  factors->A = std::move(A);
  return factors;
}

Matrix columns_of_Q(const Factors& factors, dim_t count) {
  Matrix Q(datatype(factors.A), m(factors.shape()), count);
  form_Q(factors.reflectors(), factors.T, Q, factors.means);
  return Q;
}

// A sketch's pivots among rounding errors can make the coefficients X2 huge. Those columns then get
// zeros. Returns how many do not.
dim_t without_noisy_pivots(const Factors& factors, dim_t fixed, const FLA_Obj& X2) {
  const double most = 1 / std::sqrt(machine_epsilon(X2));
  const auto is_modest = [&](double norm) { return norm <= most; };
  if (std::ranges::all_of(norms_of_columns(X2), is_modest)) return m(X2);
  const double noise =
      default_tolerance(factors.shape(), !factors.units.empty()) * factors.longest();
  const dim_t k = least_sufficient_rank(factors.A, factors.steps(), std::min(fixed, m(X2)), noise,
                                        factors.units);
  if (k >= m(X2)) return m(X2);
  SetToZero(X2);
  LeadingTriangle(factors, k).coefficients(block_of(X2, 0, 0, k, n(X2)));
  return k;
}

}  // namespace

struct PivotedQR::State {
  using Sharing = GradedMinimumNorm::Sharing;

  State(Matrix&& input, const Control* control, const Options& given)
      : options(with_stop(given, input)),
        original(options.equilibrate != 0 ? copy_if_rows_are_stiff(input) : Matrix()),
        own{factored(std::move(input), control, options), 0},
        fixed(std::min<dim_t>(options.fixed_count, options.max_rank)) {  // -1 is huge
    own.k = factors().steps();
    if (options.strong == 0 || dependent_fixed_column(fixed) < fixed) return;
    const dim_t most = std::min<dim_t>(min_m_n(factors().A), options.max_rank);
    const Truncation strong = make_strong(own, {fixed, most, threshold({}), options.strong_bound});
    if (strong.factors != own.factors) {  // the factors belong in the buffer that we were given
      Copy(FLA_Obj(strong.factors->A), factors().A);
      strong.factors->A = std::move(own.factors->A);
    }
    own = strong;
  }

  State(Factors&& found, const Options& given)
      : options(given), own{std::make_shared<Factors>(std::move(found)), 0}, fixed(0) {
    own.k = factors().steps();
  }

  const Factors& factors() const { return *own.factors; }

  dim_t dependent_fixed_column(dim_t count) const {
    const engine::StandardFloatMode float_mode;
    return first_dependent_column(factors().A, std::min(count, own.k),
                                  default_tolerance(factors().A, options.equilibrate != 0));
  }

  // The measured distance within which a column is dependent.
  double threshold(const Cut& cut) const {
    const engine::StandardFloatMode float_mode;
    const auto times_longest = [&](double tolerance) {
      return factors().longest() > 0 ? tolerance * factors().longest() : 0;
    };
    if (cut.tolerance >= 0) return times_longest(cut.tolerance);
    if (!sets_tolerance(options)) {
      return times_longest(default_tolerance(factors().shape(), options.equilibrate != 0));
    }
    return std::max(options.absolute_tolerance, times_longest(options.relative_tolerance));
  }

  dim_t greedy_rank(const Cut& cut) const {
    const engine::StandardFloatMode float_mode;
    const Checks check("PivotedQR");
    if (std::isnan(cut.tolerance)) check.fail(FLA_HQRRP_BAD_OPTION, "the tolerance is NaN");
    const dim_t least = std::min(fixed, cut.rank);
    if (const dim_t j = dependent_fixed_column(least); j < least) {
      check.fail(FLA_HQRRP_DEPENDENT_COLUMN,
                 "fixed column " + std::to_string(hqrrp::permutation(factors().p)[j]) +
                     " is zero, or depends on those before it");
    }
    if (cut.tolerance < 0 && sets_tolerance(options)) return std::min(cut.rank, own.k);
    return std::min(cut.rank, least_sufficient_rank(factors().A, own.k, least, threshold(cut),
                                                    factors().units));
  }

  Truncation at(const Cut& cut) {
    const dim_t k = greedy_rank(cut);
    if (options.strong == 0 || k <= fixed) return {own.factors, k};
    if (k == own.k && threshold(cut) <= threshold({})) return own;
    const StrongGoal goal{fixed, std::min(cut.rank, own.k), threshold(cut), options.strong_bound};
    return *exchanged.get({goal.most, goal.threshold}, [&] {
      return make_strong({own.factors, k}, goal);
    });
  }

  // Within a session.
  std::shared_ptr<const CompleteOrthogonal> decomposition(const Truncation& cut, double scale) {
    const FLA_Obj R = block_of(cut.factors->A, 0, 0, cut.k, n(cut.factors->A));
    return complete.get({cut.factors, cut.k}, [&] { return CompleteOrthogonal(scale, R); });
  }

  // Outside any session. Null unless the factorization is equilibrated and has dropped columns.
  std::shared_ptr<const GradedMinimumNorm> graded_decomposition(const Truncation& cut,
                                                                double threshold, Sharing sharing) {
    if (cut.factors->units.empty() || cut.k == n(cut.factors->A)) return nullptr;
    const engine::StandardFloatMode float_mode;
    // A distance that was just within the tolerance may have been rounded to just beyond it.
    threshold = 1.001 * std::max(threshold, default_tolerance(cut.factors->A, true));
    return graded.get({cut.factors, cut.k, threshold, sharing},
                      [&] { return GradedMinimumNorm(*cut.factors, cut.k, threshold, sharing); });
  }

  const Options options;  // its fixed_columns may be gone
  const Matrix original;  // or empty, if no refit is needed
  Truncation own;         // after all the steps taken
  const dim_t fixed;
  Latest<std::pair<dim_t, double>, Truncation> exchanged;
  Latest<std::pair<std::shared_ptr<Factors>, dim_t>, CompleteOrthogonal> complete;
  Latest<std::tuple<std::shared_ptr<Factors>, dim_t, double, Sharing>, GradedMinimumNorm> graded;
  Latest<std::pair<std::shared_ptr<Factors>, dim_t>, StiffRefit> refits;
};

PivotedQR::PivotedQR(FLA_Obj A, const Options& options) : PivotedQR(Matrix::copy_of(A), options) {}

PivotedQR::PivotedQR(Matrix&& A, const Options& options)
    : state_(std::make_unique<State>(std::move(A), nullptr, options)) {}

PivotedQR::PivotedQR(Matrix&& A, const Control& control, const Options& options)
    : state_(std::make_unique<State>(std::move(A), &control, options)) {}

PivotedQR::PivotedQR(std::unique_ptr<State> state) : state_(std::move(state)) {}

PivotedQR PivotedQR::without_copy(FLA_Obj A, const Options& options) {
  std::optional<Factors> factors = left_looking_factors(A, options);
  if (!factors) return PivotedQR(A, options);
  return PivotedQR(std::make_unique<State>(std::move(*factors), options));
}

PivotedQR::PivotedQR(PivotedQR&& other) noexcept = default;
PivotedQR& PivotedQR::operator=(PivotedQR&& other) noexcept = default;
PivotedQR::~PivotedQR() = default;

const Result& PivotedQR::result() const { return state_->factors().result; }
FLA_Obj PivotedQR::A() const { return state_->factors().reflectors(); }
FLA_Obj PivotedQR::T() const { return state_->factors().T; }
FLA_Obj PivotedQR::p() const { return state_->factors().p; }

Matrix PivotedQR::R() const { return state_->factors().block(0, 0, result().rank, m(p())); }

Matrix PivotedQR::thin_Q() const { return columns_of_Q(state_->factors(), result().rank); }

Matrix PivotedQR::full_Q() const { return columns_of_Q(state_->factors(), m(A())); }

void PivotedQR::apply_Q(FLA_Side side, FLA_Trans trans, FLA_Obj B) const {
  hqrrp::apply_Q(side, trans, A(), T(), B, state_->factors().means);
}

std::vector<dim_t> PivotedQR::permutation() const { return hqrrp::permutation(p()); }

dim_t PivotedQR::rank(const Cut& cut) const { return state_->at(cut).k; }

std::vector<dim_t> PivotedQR::dependent_columns(const Cut& cut) const {
  const Truncation kept = state_->at(cut);
  std::vector<dim_t> columns = hqrrp::permutation(kept.factors->p);
  columns.erase(columns.begin(), columns.begin() + static_cast<Index>(kept.k));
  std::sort(columns.begin(), columns.end());
  return columns;
}

Matrix PivotedQR::solve(FLA_Obj B, Solution solution, const Cut& cut) const {
  const Checks check("solve");
  check_right_hand_sides(check, static_cast<int>(solution), A(), B);
  const Truncation kept = state_->at(cut);
  const Factors& factors = *kept.factors;
  const dim_t k = kept.k;
  Matrix X(datatype(B), n(factors.A), n(B));
  if (n(B) == 0) return X;
  const bool shortest = solution == Solution::minimum_norm && k < n(factors.A);
  const auto graded = shortest ? state_->graded_decomposition(kept, state_->threshold(cut),
                                                              State::Sharing::dependent_columns)
                               : nullptr;
  factors.with_session(n(B), [&] {
    const Matrix C = Matrix::copy_of(B);
    const RightHandScales scales(C);
    check.longest_column(C, "B");
    apply_reflectors(FLA_LEFT, Apply::adjoint_of_Q, factors.reflectors(), factors.T, k, C);
    const FLA_Obj X1 = block_of(X, 0, 0, k, n(B));
    Copy(block_of(C, 0, 0, k, n(B)), X1);
    const LeadingTriangle triangle(factors, k);
    const double scale = graded ? 1 : triangle.scale();
    if (shortest && !graded) {
      const auto complete = state_->decomposition(kept, scale);
      back_substitute(1, complete->S(), X1);
      complete->apply_Z(X);
    } else {
      back_substitute(scale, triangle.R(), X1);
      if (graded) graded->shorten(C, X);
    }
    scales.restore(scale, X, factors.units);
    check_overflow(check, X);
    undo_pivoting(Order::of_rows, factors.p, X);
  });
  if (state_->original.rows() > 0 && StiffRefit::is_in_range(factors, k)) {
    const auto make = [&] { return StiffRefit(state_->original, factors, k); };
    state_->refits.get({kept.factors, k}, make)->refit(factors, B, X);
  }
  return X;
}

ApproximationError PivotedQR::error(const Cut& cut) const {
  const engine::StandardFloatMode float_mode;
  const Truncation kept = state_->at(cut);
  return error_at_rank(kept.factors->A, kept.factors->steps(), kept.k, kept.factors->units);
}

LowRank PivotedQR::low_rank(const Cut& cut) const {
  const engine::StandardFloatMode float_mode;
  const Truncation kept = state_->at(cut);
  const Factors& factors = *kept.factors;
  LowRank product{columns_of_Q(factors, kept.k), factors.block(0, 0, kept.k, n(factors.A)),
                  error_at_rank(factors.A, factors.steps(), kept.k, factors.units)};
  undo_pivoting(Order::of_columns, factors.p, product.W);
  return product;
}

Interpolative PivotedQR::interpolative(const Cut& cut) const {
  const Truncation kept = state_->at(cut);
  const Factors& factors = *kept.factors;
  const dim_t k = kept.k;
  Interpolative id{hqrrp::permutation(factors.p), Matrix(datatype(A()), k, n(factors.A)), {}};
  id.columns.resize(k);
  factors.with_session(n(factors.A) - k, [&] {
    // X := ( I | R11^-1 R12 ) P^T
    with_scalar_of(id.X, [&]<class S>() { engine::set_identity(view<S>(id.X).cols(0, k)); });
    const FLA_Obj X2 = block_of(id.X, 0, k, k, n(factors.A) - k);
    dim_t used = k;
    if (kept.coefficients) {
      Copy(FLA_Obj(*kept.coefficients), X2);
    } else {
      LeadingTriangle(factors, k).coefficients(X2);
      used = without_noisy_pivots(factors, state_->fixed, X2);
    }
    if (const Units& units = factors.units; !units.empty()) {
      scale_entries(X2, [&](Index i, Index j) { return Wide(units[k + j]) / units[i]; });
    }
    check_overflow(Checks("interpolative"), X2);
    undo_pivoting(Order::of_columns, factors.p, id.X);
    id.error = error_at_rank(factors.A, factors.steps(), used, factors.units);
  });
  return id;
}

Matrix PivotedQR::range(const Cut& cut) const {
  const Truncation kept = state_->at(cut);
  return columns_of_Q(*kept.factors, kept.k);
}

Matrix PivotedQR::null_space(const Cut& cut) const {
  const Truncation kept = state_->at(cut);
  const Factors& factors = *kept.factors;
  Matrix N(datatype(A()), n(factors.A), n(factors.A) - kept.k);
  if (N.cols() == 0) return N;
  const auto graded =
      state_->graded_decomposition(kept, state_->threshold(cut), State::Sharing::all_columns);
  factors.with_session(N.cols(), [&] {
    if (graded) {
      graded->null_space(N);
    } else {
      state_->decomposition(kept, LeadingTriangle(factors, kept.k).scale())->null_space(N);
    }
    undo_pivoting(Order::of_rows, factors.p, N);
  });
  return N;
}

}  // namespace hqrrp
