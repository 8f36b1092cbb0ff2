#include "front/truncation.hpp"

#include "engine/elementwise.hpp"
#include "engine/norms.hpp"
#include "steps/block_reflector.hpp"
#include "steps/weights.hpp"

namespace hqrrp {
namespace {

// Before step k, what was left of column j had the norm of A(k:, j) with R in place of U.
template <class T>
Index first_negligible_step(const View<T>& A, Index earliest, Index steps, double tolerance) {
  const auto relative_square = [tolerance](double x) {
    return x == 0 ? 0 : (x / tolerance) * (x / tolerance);
  };
  const Scratch<Real<T>> norms(A.n - steps);
  engine::column_norms(A.trailing(steps), norms);
  Index first = earliest;
  for (Index j = earliest; j < A.n; ++j) {
    double sum = j < steps ? 0 : relative_square(norms[j - steps]);
    for (Index i = std::min(j, steps - 1); i >= first; --i) {
      sum += relative_square(std::real(A(i, j))) + relative_square(std::imag(A(i, j)));
      if (sum > 1) first = i + 1;
    }
  }
  return first;
}

template <class T>
void undo_steps(const View<T>& A, const View<T>& triangle) {
  const Scratch<T> panel(A.m, triangle.n);
  engine::copy(A.cols(0, panel.n), panel);
  engine::keep_upper(A.cols(0, panel.n));
  apply_block_reflector(Apply::Q, panel, triangle, A);
}

}  // namespace

dim_t undo_surplus_steps(const FLA_Obj& A, const FLA_Obj& T, dim_t steps, double tolerance) {
  if (steps == 0 || !IsNegligible(trailing_of(A, steps), tolerance)) return steps;
  return with_scalar_of(A, [&]<class S>() {
    const Index block_start = (steps - 1) / m(T) * m(T);
    const Index k = first_negligible_step(view<S>(A), block_start, steps, tolerance);
    undo_steps(view<S>(A).trailing(k), view<S>(T).block(k - block_start, k, steps - k, steps - k));
    return k;
  });
}

void describe_remainder(const FLA_Obj& A, dim_t steps, FLA_HQRRP_Result& result) {
  result.rank = steps;
  if (steps == min_m_n(A)) return;
  with_scalar_of(A, [&]<class S>() {
    const Scratch<Real<S>> norms(n(A) - steps);
    engine::column_norms(view<S>(A).trailing(steps), norms);
    result.longest_column_left = *std::max_element(norms.begin(), norms.end());
    for (const double norm : norms) result.norm_left = std::hypot(result.norm_left, norm);
  });
}

}  // namespace hqrrp
