#include "out_of_core/stored_factors.hpp"

#include "engine/threads.hpp"
#include "solvers/factors.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp::out_of_core {

std::pair<Wide, Wide> StoredFactors::kept_units() const {
  const auto [least, most] = std::ranges::minmax(std::span(order).first(rank), {},
                                                 [&](int column) { return norms[column]; });
  return {unit_of(least), unit_of(most)};
}

void StoredFactors::read_R(dim_t j, const FLA_Obj& block, bool measured) const {
  const std::span columns = std::span(order).subspan(j);
  const dim_t partial = std::min(n(block), std::max(m(block), j) - j);
  keep_upper(block, j);
  for (dim_t c = 0; c < partial; ++c)
    reduced->read(0, columns[c], block_of(block, 0, c, j + c + 1, 1));
  if (m(block) > 0) reduced->gather(0, columns.subspan(partial), columns_from(block, partial));
  for (dim_t c = 0; c < n(block); ++c) {
    scale_by(1 / (scale_of(columns[c]) * (measured ? unit_of(columns[c]) : 1)),
             column_of(block, c));
  }
}

void StoredFactors::apply_Q(const Phase& phase, Apply apply, dim_t rows, const FLA_Obj& B) const {
  const dim_t count =
      std::ranges::count_if(passes, [&](const Pass& pass) { return pass.step < rows; });
  for (dim_t done = 0; done < count; ++done) {
    const dim_t index = apply == Apply::Q ? count - 1 - done : done;
    const Pass& pass = passes[index];
    const dim_t needed = index + 1 < count ? pass.count : std::min(pass.count, rows - pass.step);
    StoredReflectors{*reflectors, pass.step, pass.column, needed}.apply(
        phase.part(done, 1, count), apply, rows_from(B, pass.step));
  }
}

void StoredFactors::back_substitute(const Phase& phase, const FLA_Obj& C) const {
  constexpr dim_t most_width = 256;
  const dim_t width = Room::columns(0.25, type, rank, std::min(rank, most_width));
  // The block's first column, and its part of the buffer.
  const auto place = [&](dim_t t, const FLA_Obj& buffer) {
    const dim_t end = rank - t * width, count = std::min(width, end);
    return std::pair(end - count, block_of(buffer, 0, 0, end, count));
  };
  Pipeline{type, rank, width}.run(
      phase, engine::ceil_div(rank, width),
      [&](dim_t t, const FLA_Obj& buffer) {
        const auto [j, block] = place(t, buffer);
        read_R(j, block, true);
      },
      [&](dim_t t, const FLA_Obj& buffer) {
        engine::with_crew([&] {
          const auto [j, block] = place(t, buffer);
          const FLA_Obj C1 = rows_of(C, j, n(block));
          hqrrp::back_substitute(1, rows_from(block, j), C1);
          Gemm(-1, rows_of(block, 0, j), C1, 1, rows_of(C, 0, j));
        });
      });
}

void StoredFactors::for_each_coefficients(const Phase& phase, Stage visit) const {
  const dim_t count = order.size() - rank;
  // A triangular solve keeps a copy of up to 64 rows.
  const dim_t width = Room::columns(0.35, type, rank + std::min<dim_t>(rank, 64), count);
  for_each_tile(
      phase, type, rank, count, width,
      [&](dim_t j, const FLA_Obj& tile) { read_R(rank + j, tile, true); },
      [&](dim_t j, const FLA_Obj& tile) {
        back_substitute(phase.part(j, n(tile), count), tile);
        visit(rank + j, tile);
      });
}

}  // namespace hqrrp::out_of_core
