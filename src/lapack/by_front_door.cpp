#include <charconv>
#include <cstdlib>
#include <cstring>
#include <optional>

#include "engine/threads.hpp"
#include "front/apply_Q.hpp"
#include "front/c_boundary.hpp"
#include "lapack/problem.hpp"
#include "steps/pivots.hpp"

namespace hqrrp::lapack {
namespace {

// Nothing, unless the variable is a whole number of 0 or more that fits.
template <class Number>
std::optional<Number> from_environment(const char* name) {
  const char* text = std::getenv(name);
  if (text == nullptr || *text == '-') return {};
  Number value = 0;
  const char* end = text + std::strlen(text);
  const auto [stop, error] = std::from_chars(text, end, value);
  return error == std::errc() && stop == end ? std::optional(value) : std::nullopt;
}

Matrix make_T(const FLA_Obj& A) {
  const dim_t b = std::min(from_environment<dim_t>("HQRRP_BLOCK_SIZE").value_or(0), min_m_n(A));
  return b > 0 ? Matrix(datatype(A), b, min_m_n(A)) : create_T(A);
}

template <class S>
void apply_to_B(const Problem<S>& problem, const FLA_Obj& A, const FLA_Obj& T, Index steps) {
  if (problem.B.empty()) return;
  const Borrowed B(problem.B);
  const FLA_Error code = error_code_of([&] {
    const engine::Session session(resources_to_apply(A, T, n(B)));
    engine::with_crew([&] { apply_reflectors(FLA_LEFT, Apply::adjoint_of_Q, A, T, steps, B); });
  });
  if (code != FLA_SUCCESS) apply_in_workspace(problem, steps);
}

}  // namespace

template <class S>
bool solve_by_front_door(const Problem<S>& problem, Outcome& outcome) {
  const Borrowed A(problem.A);
  Matrix T;
  Matrix p;
  const FLA_Error code = error_code_of([&] {
    std::vector<dim_t> fixed;
    for (dim_t j = 0; j < n(A); ++j) {
      if (problem.pivots[j] != 0) fixed.push_back(j);
    }
    Options options;
    options.fixed_columns = fixed.data();
    options.fixed_count = fixed.size();
    options.max_rank = problem.most_steps;
    options.absolute_tolerance = problem.absolute_tolerance;
    options.relative_tolerance = problem.relative_tolerance;
    options.seed = from_environment<std::uint64_t>("HQRRP_SEED").value_or(options.seed);
    options.crossover =
        from_environment<std::int64_t>("HQRRP_CROSSOVER").value_or(options.crossover);
    T = make_T(A);
    p = Matrix(FLA_INT, n(A), 1);
    const Result result = factor(A, T, p, options);
    outcome = {static_cast<Index>(result.rank), result.longest_column, result.longest_column_left};
  });
  if (code != FLA_SUCCESS) return false;

  const View<int> pivots{problem.pivots, problem.A.n, 1, 1, 1};
  for (int j = 0; j < pivots.m; ++j) pivots[j] = j + 1;
  swap_entries(view<int>(p), pivots);
  const View<S> triangles = view<S>(T);
  for (Index j = 0; j < triangles.n; ++j) {
    problem.tau[j] = j < outcome.steps ? S(1) / triangles(j % triangles.m, j) : S(0);
  }
  apply_to_B(problem, A, T, outcome.steps);
  return true;
}

#define INSTANTIATE(T) template bool solve_by_front_door(const Problem<T>&, Outcome&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::lapack
