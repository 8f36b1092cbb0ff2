// The answers from the factors that passes have stored.
#include "out_of_core/minimum_norm.hpp"
#include "solvers/factors.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp::out_of_core {
namespace {

class ByPasses final : public Factorization {
 public:
  ByPasses(const Phase& phase, Problem given)
      : Factorization(std::move(given)),
        type_(problem.A.datatype),
        m_(problem.A.rows),
        n_(problem.A.cols),
        factors_(StoredFactors::of(phase, problem)) {}

  const Result& result() const override { return factors_.result; }
  dim_t rank() const override { return factors_.rank; }
  std::vector<double> diagonal() const override { return factors_.diagonal; }
  std::vector<double> column_norms() const override { return in_order(factors_.norms, 0); }
  std::vector<double> distances() const override { return in_order(factors_.distances, rank()); }
  std::vector<dim_t> permutation() const override {
    return {factors_.order.begin(), factors_.order.end()};
  }

  void write_R(const Phase& phase, const BlockSink& sink) const override {
    const Room room(problem.plan, problem.plan.room);
    const dim_t steps = result().rank;
    for_each_tile(
        phase, type_, steps, n_, Room::columns(0.1, type_, steps, n_),
        [&](dim_t j, const FLA_Obj& tile) { factors_.read_R(j, tile, false); },
        [&](dim_t j, const FLA_Obj& tile) { sink(0, j, tile); });
  }

  void write_Q(const Phase& phase, const std::optional<FLA_Obj>& C,
               const BlockSink& sink) const override {
    const Room room(problem.plan, problem.plan.room);
    const dim_t cols = C ? n(*C) : result().rank;
    const Workspace buffer(type_, m_, Room::columns(0.5, type_, m_, cols));
    for (dim_t j = 0; j < cols; j += n(buffer)) {
      const FLA_Obj Q = columns_of(buffer, 0, std::min(n(buffer), cols - j));
      SetToZero(Q);
      if (C) {
        Copy(columns_of(*C, j, n(Q)), rows_of(Q, 0, m(*C)));
      } else {
        set_identity(rows_of(Q, j, n(Q)));
      }
      factors_.apply_Q(phase.part(j, n(Q), cols), Apply::Q, C ? m(*C) : j + n(Q), Q);
      sink(0, j, Q);
    }
  }

  Matrix solve(const Phase& phase, const BlockSource& B, Solution solution) const override {
    const bool shortest = solution == Solution::minimum_norm && rank() > 0 && rank() < n_;
    Matrix X(type_, n_, B.cols);
    const bool refits = needs_refit();
    const Phase first = phase.part(0, refits ? 0.3 : 1);
    const std::vector<double> sizes = solve_measured(first.part(0, shortest ? 0.1 : 1), B, X);
    if (shortest) shorten(first.part(0.1, 1), problem, factors_, X);

    const Matrix column(type_, n_, 1);
    for (dim_t j = 0; j < n(X); ++j) {
      Copy(column_of(X, j), column);
      scale_entries(column, [&](Index i, Index) { return sizes[j] / factors_.unit(i); });
      with_scalar_of(X, [&]<class S>() {
        const View<S> from = view<S>(column), to = view<S>(X);
        for (dim_t i = 0; i < n_; ++i) to(factors_.order[i], j) = from(i, 0);
      });
    }
    check_overflow(Checks("solve"), X);
    if (refits) refit(phase.part(0.3, 1), B, X);
    return X;
  }

  void write_interpolation(const Phase& phase, const BlockSink& sink) const override {
    const Room room(problem.plan, problem.plan.room);
    const Workspace column(type_, rank(), 1);
    std::vector<Wide> reciprocals(rank());
    for (dim_t i = 0; i < rank(); ++i) {
      reciprocals[i] = 1 / factors_.unit(i);
      SetToZero(column);
      set_identity(rows_of(column, i, 1));
      sink(0, factors_.order[i], column);
    }
    factors_.for_each_coefficients(phase, [&](dim_t first, const FLA_Obj& Z) {
      const std::span columns = std::span(factors_.order).subspan(first, n(Z));
      for (dim_t c = 0; c < n(Z); ++c) {
        const Wide unit = factors_.unit_of(columns[c]);
        scale_entries(column_of(Z, c), [&](Index i, Index) { return unit * reciprocals[i]; });
      }
      check_overflow(Checks("interpolative"), Z);
      for_each_run(columns, Z, [&](dim_t j, const FLA_Obj& run) { sink(0, j, run); });
    });
  }

 private:
  static void set_identity(const FLA_Obj& A) {
    with_scalar_of(A, [&]<class S>() { engine::set_identity(view<S>(A)); });
  }

  std::vector<double> in_order(const std::vector<double>& values, dim_t first) const {
    std::vector<double> ordered(n_ - first);
    for (dim_t j = first; j < n_; ++j) ordered[j - first] = values[factors_.order[j]];
    return ordered;
  }

  // Y := the basic solutions, in pivot order and measured, for B's columns over the sizes returned.
  std::vector<double> solve_measured(const Phase& phase, const BlockSource& B,
                                     const FLA_Obj& Y) const {
    const Room room(problem.plan, problem.plan.room - 1.0 * m(Y) * n(Y) * element_size(type_));
    const Reader reader(B);
    const Workspace buffer(type_, m_, Room::columns(0.4, type_, m_, B.cols));
    std::vector<double> sizes;
    for (dim_t j = 0; j < B.cols; j += n(buffer)) {
      const FLA_Obj C = columns_of(buffer, 0, std::min(n(buffer), B.cols - j));
      const Phase part = phase.part(j, n(C), B.cols);
      reader.read(0, j, C);
      for (const double norm : finite_norms(C, "B", 0, j)) {
        sizes.push_back(norm > 0 ? std::ldexp(1.0, std::ilogb(norm)) : 1);
        scale_by(1 / Wide(sizes.back()), column_of(C, sizes.size() - 1 - j));
      }
      factors_.apply_Q(part.part(0, 0.6), Apply::adjoint_of_Q, rank(), C);
      factors_.back_substitute(part.part(0.6, 1), rows_of(C, 0, rank()));
      Copy(rows_of(C, 0, rank()), block_of(Y, 0, j, rank(), n(C)));
    }
    check_overflow(Checks("solve"), Y);
    return sizes;
  }

  // As for StiffRefit.
  bool needs_refit() const {
    if (!factors_.has_stiff_rows || rank() == 0) return false;
    const auto [least, most] = factors_.kept_units();
    return most / least < factors_.widest_span();
  }

  // Computes the kept columns' rows of X afresh, with pivots in the caller's units.
  void refit(const Phase& phase, const BlockSource& B, const FLA_Obj& X) const {
    const InnerBudget budget = inner_budget(problem.plan, problem.A, problem.options, n(X));
    std::vector<int> kept(factors_.order.begin(), factors_.order.begin() + rank());
    std::ranges::sort(kept);
    const Reader input(problem.A, budget.memory / 4);
    const auto read_kept = [&](dim_t i, dim_t j, FLA_Obj block) {
      input.gather(i, std::span(kept).subspan(j), block);
    };
    const auto inner =
        factor_inner(phase.part(0, 0.9), problem, {type_, m_, rank(), false, read_kept}, budget);
    for (dim_t j = 0; inner && j < n(X); j += budget.group) {
      const FLA_Obj X_j = columns_of(X, j, std::min(budget.group, n(X) - j));
      const Phase part = phase.part(0.9, 1).part(j, n(X_j), n(X));
      for (const int column : kept) SetToZero(row_of(X_j, column));
      const ScratchMatrix rest(problem.context, type_, m_, n(X_j));
      {
        const Room room(inner->problem.plan, inner->problem.plan.room);
        const Reader sides(B);
        multiply(part.part(0, 0.5), problem.A, source_of(X_j), [&](dim_t i, dim_t, FLA_Obj fitted) {
          const Workspace block(type_, m(fitted), n(fitted));
          sides.read(i, j, block);
          Axpy(-1, fitted, block);
          rest.write(i, 0, block);
        });
      }
      const Matrix found = inner->solve(part.part(0.5, 1), rest.source(), Solution::basic);
      for (dim_t i = 0; i < rank(); ++i) Copy(row_of(found, i), row_of(X_j, kept[i]));
    }
  }

  const FLA_Datatype type_;
  const dim_t m_, n_;
  const StoredFactors factors_;
};

}  // namespace

std::unique_ptr<Factorization> factor_by_passes(const Phase& phase, Problem problem) {
  return std::make_unique<ByPasses>(phase, std::move(problem));
}

}  // namespace hqrrp::out_of_core
