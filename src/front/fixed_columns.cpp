#include "front/fixed_columns.hpp"

#include <hqrrp/steps.hpp>
#include <hqrrp/variants.hpp>
#include <utility>

#include "front/apply_Q.hpp"
#include "steps/published/block_reflector.hpp"
#include "steps/published/pivots.hpp"

namespace hqrrp {

void check_fixed_columns(const Checks& check, const FLA_Obj& A, std::span<const dim_t> fixed) {
  if (fixed.empty()) return;
  const Scratch<bool> seen(n(A));
  std::fill(seen.begin(), seen.end(), false);
  for (const dim_t column : fixed) {
    if (column >= n(A) || std::exchange(seen[column], true)) {
      check.fail(FLA_HQRRP_BAD_OPTION, "fixed column " + std::to_string(column) +
                                           (column >= n(A) ? " is not in A" : " is given twice"));
    }
  }
}

void factor_fixed_columns(const FLA_Obj& A, const FLA_Obj& T, const FLA_Obj& p,
                          std::span<const dim_t> fixed, dim_t steps) {
  if (fixed.empty()) return;
  const FLA_Obj swaps = block_of(p, 0, 0, fixed.size(), 1);
  for (dim_t j = 0; j < fixed.size(); ++j) view<int>(swaps)[j] = static_cast<int>(fixed[j]);
  swaps_that_choose(view<int>(swaps), n(A), view<int>(swaps));
  SwapCols(swaps, A);
  HQR_blk(block_of(A, 0, 0, m(A), steps), T);
  apply_reflectors(FLA_LEFT, Apply::adjoint_of_Q, A, T, steps,
                   block_of(A, 0, steps, m(A), n(A) - steps));
}

void join_blocks(const FLA_Obj& A, const FLA_Obj& T_free, dim_t fixed, dim_t steps,
                 const FLA_Obj& T) {
  const dim_t b = m(T);
  with_scalar_of(A, [&]<class S>() {
    for (dim_t j = fixed; j < steps; ++j) {
      view<S>(T)(j % b, j) = view<S>(T_free)((j - fixed) % m(T_free), j - fixed);
    }
    for (dim_t j = fixed / b * b; j < steps; j += b) {
      const dim_t width = std::min(b, steps - j);
      form_triangle(view<S>(A).trailing(j).cols(0, width), view<S>(T).block(0, j, width, width));
    }
  });
}

}  // namespace hqrrp
