// With Z = R11^-1 R12, the solutions are those of ( I | Z ) x = y. A second factorization finds the
// shortest: of the adjoint of ( I | Z ), or of the null space's basis ( -I; Z ) if that is narrower
// and its rows are not too steeply graded.
//
// Under equilibrate a long dependent column seems, by rounding, to hold a little of every short
// kept one, and the shortest solution would seize on that. So such coefficients are set to zero,
// and the fit is made up afterwards.
#include "out_of_core/minimum_norm.hpp"

#include <numeric>

#include "solvers/factors.hpp"
#include "steps/published/sketch.hpp"

namespace hqrrp::out_of_core {
namespace {

// Columns whose norms are within this factor count as alike.
constexpr double kBand = 16;

[[noreturn]] void refuse_range() {
  Checks("solve").fail(FLA_HQRRP_OVERFLOW,
                       "the columns' norms are too far apart for the shortest solution within "
                       "this budget; the basic solution has the same fit");
}

double norm_of(const FLA_Obj& column) { return norms_of_columns(column)[0]; }

class Shortener {
 public:
  Shortener(const Phase& phase, const Problem& problem, const StoredFactors& factors, dim_t sides)
      : problem_(problem),
        factors_(factors),
        type_(factors.type),
        k_(factors.rank),
        n_(problem.A.cols),
        epsilon_(machine_epsilon(Shape(problem.A))),
        span_(factors.equilibrated ? largest(factors.norms) / factors.kept_units().first : 1),
        by_null_space_(n_ - k_ < k_ && !is_steep()),
        budget_(inner_budget(problem.plan, problem.A, problem.options, sides)),
        matrix_(problem.context, type_, by_null_space_ ? n_ : k_, by_null_space_ ? n_ - k_ : n_) {
    if (span_ > factors.widest_span()) refuse_range();
    const auto [least, most] = factors.kept_units();
    middle_ = std::sqrt(least * most);
    if (!by_null_space_) sort_by_norm();
    {
      const Room room(problem.plan, problem.plan.room - (problem.plan.memory - budget_.memory) / 2);
      if (factors.equilibrated) estimate_errors(phase.part(0, 0.05));
      by_null_space_ ? write_null_space(phase.part(0.05, 0.3))
                     : write_adjoint(phase.part(0.05, 0.3));
    }
    inner_ = factor_inner(phase.part(0.3, 1), problem,
                          by_null_space_ ? matrix_.source() : matrix_.transposed_source(), budget_);
    if (!inner_) refuse_range();
  }

  dim_t group() const { return budget_.group; }

  void shorten(const Phase& phase, const FLA_Obj& Y) const {
    const Matrix found = shortest(phase.part(0, 0.3), rows_of(Y, 0, k_));
    if (!factors_.equilibrated) return Copy(FLA_Obj(found), Y);
    if (has_cleared_) make_up_the_fit(phase.part(0.3, 1), rows_of(Y, 0, k_), found);

    // As in GradedMinimumNorm: where cancelling long columns would spoil the fit, go only so far.
    for (dim_t j = 0; j < n(Y); ++j) {
      const FLA_Obj basic = column_of(Y, j), shortest = column_of(found, j);
      const double harm =
          epsilon_ * norm_of(shortest) + longest_left_ * norm_of(rows_from(shortest, k_));
      const double bearable =
          4 * std::sqrt(epsilon_) + 16 * (epsilon_ + longest_left_) * norm_of(basic);
      if (harm > bearable && is_steep()) refuse_range();
      const double share = harm <= bearable ? 1 : bearable / harm;
      scale_by(1 - share, basic);
      Axpy(share, shortest, basic);
    }
  }

 private:
  // Whether even the square of a rounding error could outweigh a coefficient.
  bool is_steep() const { return span_ * epsilon_ * epsilon_ > 1; }

  // Of column j of A P, relative to those that are kept.
  Wide unit(dim_t j) const {
    return factors_.norms[factors_.order[j]] > 0 ? factors_.unit(j) / middle_ : 1;
  }

  // Householder steps keep the digits of light rows best if the heavy ones come first.
  void sort_by_norm() {
    sorted_.resize(n_);
    std::iota(sorted_.begin(), sorted_.end(), 0);
    const Wide longest = largest(factors_.norms);
    std::vector<std::int16_t> bands(n_);  // those within one keep their order, and move together
    for (dim_t j = 0; j < n_; ++j) bands[j] = std::ilogb(longest / factors_.unit(j)) / 3;
    std::ranges::sort(sorted_, {}, [&](int j) { return std::pair(bands[j], j); });
  }

  // An error in R12 reaches row i of Z in proportion to the norm of that row of R11^-1.
  void estimate_errors(const Phase& phase) {
    const Workspace probes(type_, k_, 4);
    with_scalar_of(probes, [&]<class S>() {
      fill_with_uniform(problem_.options.seed, view<S>(probes).transposed());
    });
    factors_.back_substitute(phase, probes);
    with_scalar_of(probes, [&]<class S>() {
      growth_ = norms_of_columns(Borrowed(view<S>(probes).transposed()));
    });
  }

  // For the coefficients z of column j.
  void clear_noise(dim_t j, const FLA_Obj& z) {
    if (!factors_.equilibrated) return;
    const double tolerance = problem_.default_tolerance();
    const auto distance =
        static_cast<double>(factors_.distances[factors_.order[j]] / factors_.unit(j));
    // A column that only a limit on the rank dropped takes no part.
    if (distance > 1.001 * std::max(tolerance, problem_.options.relative_tolerance)) {
      return SetToZero(z);
    }
    longest_left_ = std::max(longest_left_, distance);
    const double noise = 4 * std::max(distance, 8 * epsilon_) * std::hypot(1, norm_of(z));
    const auto most_unit = static_cast<double>(factors_.unit(j) / kBand);
    with_scalar_of(z, [&]<class S>() {
      const View<S> entries = view<S>(z);
      for (dim_t i = 0; i < k_; ++i) {
        const bool is_short = factors_.norms[factors_.order[i]] < most_unit;
        if (!is_short || std::abs(entries[i]) > noise * growth_[i]) continue;
        entries[i] = 0;
        has_cleared_ = true;
      }
    });
  }

  static void set_entry(const FLA_Obj& column, dim_t i, Wide value) {
    with_scalar_of(column, [&]<class S>() { view<S>(column)[i] = static_cast<Real<S>>(value); });
  }

  // ( -I; Z ) in the caller's units. With I on top, reflectors touch no row in which Z is zero.
  void write_null_space(const Phase& phase) {
    const Workspace above(type_, n_ - k_, 1);
    factors_.for_each_coefficients(phase, [&](dim_t first, const FLA_Obj& Z) {
      for (dim_t j = first; j < first + n(Z); ++j) {
        const FLA_Obj z = column_of(Z, j - first);
        clear_noise(j, z);
        scale_entries(z, [&](Index i, Index) { return factors_.unit(j) / factors_.unit(i); });
        SetToZero(above);
        set_entry(above, j - k_, -1);
        matrix_.write(0, j - k_, above);
        matrix_.write(n_ - k_, j - k_, z);
      }
    });
  }

  // The conjugate of ( I | Z ), sorted, with measured rows, and columns in the caller's units.
  void write_adjoint(const Phase& phase) {
    std::vector<int> place(n_);
    for (dim_t t = 0; t < n_; ++t) place[sorted_[t]] = static_cast<int>(t);
    const Workspace column(type_, k_, 1);
    for (dim_t j = 0; j < k_; ++j) {
      SetToZero(column);
      set_entry(column, j, unit(j));
      matrix_.write(0, place[j], column);
    }
    factors_.for_each_coefficients(phase, [&](dim_t first, const FLA_Obj& Z) {
      for (dim_t j = first; j < first + n(Z); ++j) {
        const FLA_Obj z = column_of(Z, j - first);
        clear_noise(j, z);
        scale_by(unit(j), z);
      }
      with_scalar_of(Z, [&]<class S>() {
        const View<S> z = view<S>(Z);
        engine::for_each_entry(z, [&](Index i, Index j) { z(i, j) = engine::conjugate(z(i, j)); });
      });
      matrix_.scatter(0, std::span(place).subspan(first), Z);
    });
  }

  // X := ( Y; 0 ) less its part in the null space. What that leaves of a huge unknown is rounding
  // errors, which the next round shortens in turn.
  void project(const Phase& phase, const FLA_Obj& Y, const FLA_Obj& X) const {
    const dim_t rounds = factors_.equilibrated ? 3 : 1;
    const Matrix W(type_, n_, n(Y));  // the dependent columns' rows come first
    Copy(Y, rows_from(W, n_ - k_));
    scale_entries(rows_from(W, n_ - k_), [&](Index i, Index) { return 1 / unit(i); });
    for (dim_t round = 0; round < rounds; ++round) {
      const Phase part = phase.part(round, 1, rounds);
      const Matrix steps = inner_->solve(part.part(0, 0.5), source_of(W), Solution::basic);
      const Room room(inner_->problem.plan, inner_->problem.plan.room);
      multiply(part.part(0.5, 1), matrix_.source(), source_of(steps),
               [&](dim_t i, dim_t, FLA_Obj block) { Axpy(-1, block, rows_of(W, i, m(block))); });
    }
    Copy(rows_from(W, n_ - k_), rows_of(X, 0, k_));
    Copy(rows_of(W, 0, n_ - k_), rows_from(X, k_));
    scale_entries(X, [&](Index i, Index) { return unit(i); });
  }

  // X := Q R^-H P^T Y, for the factors of the adjoint.
  void expand(const Phase& phase, const FLA_Obj& Y, const FLA_Obj& X) const {
    const Matrix W(type_, k_, n(Y));
    const std::vector<dim_t> order = inner_->permutation();
    for (dim_t i = 0; i < k_; ++i) Copy(row_of(Y, order[i]), row_of(W, i));
    inner_->write_R(phase.part(0, 0.3), [&](dim_t, dim_t j, FLA_Obj R) {
      const FLA_Obj W1 = rows_of(W, j, n(R));
      Gemm(-1, H(rows_of(R, 0, j)), rows_of(W, 0, j), 1, W1);
      SolveWithAdjoint(rows_of(R, j, n(R)), W1);
    });
    check_overflow(Checks("solve"), W);
    inner_->write_Q(phase.part(0.3, 1), FLA_Obj(W), [&](dim_t t, dim_t j, FLA_Obj block) {
      for (dim_t i = 0; i < m(block); ++i) {
        Copy(row_of(block, i), block_of(X, sorted_[t + i], j, 1, n(block)));
      }
    });
    scale_entries(X, [&](Index i, Index) { return unit(i); });
  }

  Matrix shortest(const Phase& phase, const FLA_Obj& Y1) const {
    Matrix X(type_, n_, n(Y1));
    by_null_space_ ? project(phase, Y1, X) : expand(phase, Y1, X);
    check_overflow(Checks("solve"), X);
    return X;
  }

  // Y1 - X1 - R11^-1 R12 X2, but for entries that are only rounding errors.
  Matrix defect_of(const Phase& phase, const FLA_Obj& Y1, const FLA_Obj& X) const {
    Matrix defect(type_, k_, n(X));
    const Room room(inner_->problem.plan, inner_->problem.plan.room);
    for_each_tile(
        phase.part(0, 0.5), type_, k_, n_ - k_, Room::columns(0.3, type_, k_, n_ - k_),
        [&](dim_t j, const FLA_Obj& tile) { factors_.read_R(k_ + j, tile, true); },
        [&](dim_t j, const FLA_Obj& tile) {
          Gemm(-1, tile, rows_of(X, k_ + j, n(tile)), 1, defect);
        });
    factors_.back_substitute(phase.part(0.5, 1), defect);
    Axpy(1, Y1, defect);
    Axpy(-1, rows_of(X, 0, k_), defect);
    const std::vector<double> norms = norms_of_columns(X);
    with_scalar_of(X, [&]<class S>() {
      const View<S> d = view<S>(defect);
      engine::for_each_entry(d, [&](Index i, Index j) {
        if (std::abs(d(i, j)) <= 16 * engine::roundoff<S> * norms[j]) d(i, j) = 0;
      });
    });
    return defect;
  }

  // For the coefficients that were cleared. The kept columns alone could do it, but they may be
  // short, so they get only what a few shortest corrections leave.
  void make_up_the_fit(const Phase& phase, const FLA_Obj& Y1, const FLA_Obj& X) const {
    constexpr dim_t rounds = 4;
    for (dim_t round = 0; round < rounds; ++round) {
      const Phase part = phase.part(round, 1, rounds);
      const Matrix defect = defect_of(part.part(0, 0.5), Y1, X);
      const std::vector<double> sizes = norms_of_columns(defect);
      if (largest(sizes) == 0) return;
      if (round + 1 < rounds) {
        Axpy(1, FLA_Obj(shortest(part.part(0.5, 1), defect)), X);
        continue;
      }
      for (dim_t j = 0; j < n(X); ++j) {
        if (sizes[j] <= std::sqrt(epsilon_)) continue;
        Axpy(1, column_of(defect, j), block_of(X, 0, j, k_, 1));
      }
    }
  }

  const Problem& problem_;
  const StoredFactors& factors_;
  const FLA_Datatype type_;
  const dim_t k_, n_;
  const double epsilon_;
  const Wide span_;  // by which a coefficient may grow in the caller's units
  const bool by_null_space_;
  const InnerBudget budget_;
  const ScratchMatrix matrix_;
  Wide middle_;
  std::vector<int> sorted_;     // the columns of A P, from the longest down
  std::vector<double> growth_;  // of errors, in each row of Z
  bool has_cleared_ = false;
  double longest_left_ = 0;  // the largest measured distance of a column that takes part
  std::unique_ptr<Factorization> inner_;
};

}  // namespace

void shorten(const Phase& phase, const Problem& problem, const StoredFactors& factors,
             const FLA_Obj& Y) {
  const Shortener shortener(phase.part(0, 0.9), problem, factors, n(Y));
  for (dim_t j = 0; j < n(Y); j += shortener.group()) {
    const dim_t count = std::min(shortener.group(), n(Y) - j);
    shortener.shorten(phase.part(0.9, 1).part(j, count, n(Y)), columns_of(Y, j, count));
  }
}

}  // namespace hqrrp::out_of_core
