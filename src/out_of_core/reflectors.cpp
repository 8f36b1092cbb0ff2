#include "out_of_core/reflectors.hpp"

#include <hqrrp/steps.hpp>

#include "engine/threads.hpp"
#include "front/apply_Q.hpp"
#include "front/fixed_columns.hpp"
#include "front/truncation.hpp"
#include "front/tuning.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/pivots.hpp"
#include "steps/tuned/window.hpp"

namespace hqrrp::out_of_core {
namespace {

constexpr dim_t kLeastBlock = 8;

double free_entries(const FLA_Obj& A) { return Room::free() / element_size(datatype(A)); }

bool is_one_panel(const FLA_Obj& A, dim_t b, const Stop& stop) {
  return n(A) <= std::min({b, m(A), stop.rank});
}

// The largest block size at which a windowed or a randomized loop has its workspace, or 0.
dim_t block_to_factor(const FLA_Obj& A, const Stop& stop, bool sketched) {
  if (!(sketched ? sketch_pays : window_pays)(m(A), n(A))) return 0;
  const double threads = engine::available_threads();
  const double window = sketched ? 0 : std::min(n(A), kMostWindowWidth);
  dim_t b = tuned_block_size(m(A), n(A), datatype(A), engine::Session::current()->engine());
  for (; b >= std::min(kLeastBlock, n(A)); b -= std::min(b, kLeastBlock)) {
    const bool one_panel = is_one_panel(A, b, stop);
    const double l = b + (sketched ? 20 : 2), side = std::max(l, window);
    const double panels = one_panel ? 4.0 * m(A) : l * (4.0 * m(A) + 5.0 * n(A));
    const double tiles = threads * std::min<double>(m(A), 512) * 2 * std::max(side, 48.0);
    if (panels + tiles + (3 + threads) * side * side + 12 * l * l <= free_entries(A)) return b;
  }
  return 0;
}

dim_t block_to_apply(const FLA_Obj& U, dim_t vectors, dim_t width, double bytes) {
  constexpr dim_t most = 96;
  const double threads = engine::available_threads();
  const double packed = m(U) <= 8 * width ? 2.5 * m(U) : 0;
  const double per_reflector = n(U) + packed + (3 + threads) * width + 400 * threads;
  const double fitting = (bytes / element_size(datatype(U)) - 4.0 * m(U)) / per_reflector;
  // Forming a triangle costs as much as applying it to half as many vectors.
  const auto b = static_cast<dim_t>(std::clamp<double>(std::min(fitting, vectors / 2.0), 0, most));
  return std::max(b - b % kLeastBlock, kLeastBlock);
}

void copy_taus(const FLA_Obj& T, const FLA_Obj& taus) {
  for (dim_t j = 0; j < n(taus); ++j) {
    Copy(block_of(T, j % m(T), j, 1, 1), block_of(taus, 0, j, 1, 1));
  }
}

}  // namespace

dim_t factor_block(const FLA_Obj& A, const FLA_Obj& taus, std::span<int> columns, const Stop& stop,
                   Pivots pivots) {
  const Workspace swaps(FLA_INT, n(A), 1);
  const dim_t b = block_to_factor(A, stop, pivots.has_value());
  const Workspace T(datatype(A), b > 0 ? b : kLeastBlock, min_m_n(A));
  SetToZero(swaps);
  SetToZero(T);
  dim_t steps = n(A);
  engine::with_crew([&] {
    if (b == 0) {
      steps = HQRP_blk(A, T, swaps, stop);
    } else if (is_one_panel(A, b, stop)) {
      steps::panel_tuned(A, top_square(T), swaps);
    } else if (pivots) {
      Control control = Control::tuned();
      control.seed = *pivots;
      steps = HQRP_randomized_blk(A, T, swaps, control, stop);
    } else {
      steps = HQRP_windowed_blk(A, T, swaps, stop);
    }
    steps = undo_negligible_steps(A, T, 0, steps, stop.tolerance);
  });
  swap_entries(view<int>(swaps), View<int>{columns.data(), static_cast<Index>(n(A)), 1, 1, 1});
  if (m(taus) > 0) copy_taus(T, columns_of(taus, 0, steps));
  return steps;
}

void factor_leading_columns(const FLA_Obj& A, const FLA_Obj& taus) {
  if (n(taus) == 0) return;
  const FLA_Obj U = columns_of(A, 0, n(taus));
  const Workspace T(datatype(A), kLeastBlock, n(U));
  engine::with_crew([&] { HQR_blk(U, T); });
  copy_taus(T, taus);
  Reflectors(U, taus, n(A) - n(U), n(A) - n(U), Room::free())
      .apply(Apply::adjoint_of_Q, columns_from(A, n(U)));
}

Reflectors::Reflectors(const FLA_Obj& U, const FLA_Obj& taus, dim_t vectors, dim_t width,
                       double bytes)
    : U_(U), T_(datatype(U), block_to_apply(U, vectors, width, bytes), n(U)) {
  SetToZero(T_);
  engine::with_crew([&] { join_blocks(U, taus, 0, n(U), T_); });
}

void Reflectors::apply(Apply apply, const FLA_Obj& B) const {
  engine::with_crew([&] { apply_reflectors(FLA_LEFT, apply, U_, T_, n(U_), B); });
}

void StoredReflectors::apply(const Phase& phase, Apply apply, const FLA_Obj& B) const {
  constexpr dim_t most_width = 192;
  const dim_t width = Room::columns(0.3, datatype(B), m(B), std::min(count, most_width));
  const dim_t blocks = engine::ceil_div(count, width);
  // The block's first reflector, and its vectors and taus in the buffer.
  const auto place = [&](dim_t t, const FLA_Obj& buffer) {
    const dim_t j = (apply == Apply::Q ? blocks - 1 - t : t) * width;
    return std::pair(j, block_of(buffer, 0, 0, m(B) + 1 - j, std::min(width, count - j)));
  };
  Pipeline{datatype(B), m(B) + 1, width}.run(
      phase, blocks,
      [&](dim_t t, const FLA_Obj& buffer) {
        const auto [j, block] = place(t, buffer);
        file.read(row + j, column + j, block);
      },
      [&](dim_t t, const FLA_Obj& buffer) {
        const auto [j, block] = place(t, buffer);
        Reflectors(rows_of(block, 0, m(B) - j), rows_from(block, m(B) - j), n(B), n(B),
                   Room::free())
            .apply(apply, rows_from(B, j));
      });
}

}  // namespace hqrrp::out_of_core
