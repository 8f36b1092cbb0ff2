#include "solvers/factors.hpp"

#include <numeric>

#include "front/apply_Q.hpp"
#include "loop/call.hpp"
#include "solvers/complete_orthogonal.hpp"
#include "solvers/triangular.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/pivots.hpp"

namespace hqrrp {
namespace {

Factors factored_on(Matrix&& A, const std::vector<dim_t>& columns, engine::Means means) {
  Options options;
  options.fixed_columns = columns.data();
  options.fixed_count = columns.size();
  options.max_rank = static_cast<int64_t>(columns.size());
  set_means(options, means);
  Matrix T = create_T(A);
  Matrix p(FLA_INT, A.cols(), 1);
  const Result result = factor(A, T, p, options);
  return {std::move(A), std::move(T), std::move(p), result, {}, means};
}

// X holds columns of A P, from `first` on.
void measure(const Units& units, dim_t first, const FLA_Obj& X) {
  if (units.empty()) return;
  for (dim_t j = 0; j < n(X); ++j) {
    const Wide reciprocal = 1 / Wide(units[first + j]);
    scale_entries(column_of(X, j), [=](Index, Index) { return reciprocal; });
  }
}

}  // namespace

Matrix gathered(const FLA_Obj& A, const std::vector<dim_t>& columns) {
  Matrix chosen(datatype(A), m(A), columns.size());
  for (dim_t j = 0; j < columns.size(); ++j) Copy(column_of(A, columns[j]), column_of(chosen, j));
  return chosen;
}

Matrix Factors::block(dim_t i, dim_t j, dim_t rows, dim_t cols) const {
  Matrix copy = Matrix::copy_of(block_of(A, i, j, rows, cols));
  for (dim_t c = j; c < std::min(j + cols, steps()); ++c) {
    const dim_t top = std::clamp(c + 1, i, i + rows) - i;
    SetToZero(block_of(copy, top, c - j, rows - top, 1));
  }
  return copy;
}

Matrix Factors::measured_block(dim_t i, dim_t j, dim_t rows, dim_t cols) const {
  Matrix copy = block(i, j, rows, cols);
  measure(units, j, copy);
  return copy;
}

void Factors::with_session(dim_t vectors, engine::FunctionRef<> body) const {
  const FLA_Obj extent = block_of(A, 0, 0, std::max(m(shape()), n(A)), steps() + vectors);
  const dim_t depth = std::min(steps(), std::max(m(T), 2 * CompleteOrthogonal::kBlock));
  const engine::Session session(resources_for(extent, depth, means));
  engine::with_crew(body);
}

// With R P2 = Q2 R2, the new Q is Q Q2. Its reflectors come from factoring Q Q2 ( I 0; 0 R22 ),
// whose own triangle is the identity but for signs.
Factors Factors::keeping(const std::vector<dim_t>& columns) const {
  const dim_t k = columns.size();
  const Factors second = factored_on(block(0, 0, m(A), n(A)), columns, means);
  Matrix E = second.block(0, 0, m(A), n(A));
  with_scalar_of(E, [&]<class S>() { engine::set_identity(view<S>(E).rows(0, k)); });
  apply_Q(FLA_LEFT, FLA_NO_TRANSPOSE, second.A, second.T, E, means);
  apply_Q(FLA_LEFT, FLA_NO_TRANSPOSE, A, T, E, means);
  std::vector<dim_t> leading(k);
  std::iota(leading.begin(), leading.end(), 0);
  Factors kept = factored_on(std::move(E), leading, means);
  with_scalar_of(A, [&]<class S>() {
    const View<S> from = view<S>(second.A), to = view<S>(kept.A);
    std::vector<bool> flipped(k);
    for (dim_t i = 0; i < k; ++i) flipped[i] = std::real(to(i, i)) < 0;
    for (dim_t j = 0; j < n(A); ++j) {
      for (dim_t i = 0; i < std::min(j + 1, k); ++i) {
        to(i, j) = flipped[i] ? -from(i, j) : from(i, j);
      }
    }
  });

  const std::vector<dim_t> before = permutation(p), moves = permutation(second.p);
  for (dim_t j = 0; j < n(A); ++j) {
    view<int>(kept.p)[j] = static_cast<int>(before[moves[j]]);
    if (!units.empty()) kept.units.push_back(units[moves[j]]);
  }
  IndicesToSwaps(kept.p);
  kept.result.longest_column = result.longest_column;
  kept.result.threads = result.threads;
  kept.result.engine = result.engine;
  kept.result.draws = result.draws;
  kept.result.randomized = result.randomized;
  return kept;
}

LeadingTriangle::LeadingTriangle(const Factors& factors, dim_t k)
    : factors_(factors),
      measured_(factors.units.empty() ? Matrix() : factors.measured_block(0, 0, k, k)),
      R_(factors.units.empty() ? block_of(factors.A, 0, 0, k, k) : measured_),
      scale_(balancing_scale(R_, factors.longest())) {}

void LeadingTriangle::coefficients(const FLA_Obj& Z) const {
  const dim_t first = n(factors_.A) - n(Z);
  Copy(block_of(factors_.A, 0, first, n(R_), n(Z)), Z);
  measure(factors_.units, first, Z);
  if (scale_ == 1) {
    back_substitute(1, R_, Z);
  } else {
    const RightHandScales scales(Z);
    back_substitute(scale_, R_, Z);
    scales.restore(scale_, Z);
  }
}

}  // namespace hqrrp
