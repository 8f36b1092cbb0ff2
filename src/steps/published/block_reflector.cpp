#include "steps/published/block_reflector.hpp"

#include <hqrrp/steps.hpp>
#include <numeric>

#include "engine/norms.hpp"
#include "engine/packed.hpp"
#include "engine/threads.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/stiff_rows.hpp"

namespace hqrrp {
namespace {

using engine::gemm;

constexpr Index kGroupWidth = 56;
constexpr Index kTileRows = engine::kPackedRowStep;

// X := X T^-1 to apply Q^H, or X T^-H to apply Q.
template <class T>
void divide(Apply apply, const View<T>& triangle, const View<T>& X) {
  if (apply == Apply::adjoint_of_Q) return solve_right(engine::Triangle::upper, triangle, X);
  solve_right(engine::Triangle::lower, triangle.adjoint(), X);
}

template <class T>
void apply_by_gemm(Apply apply, const View<T>& panel, const View<T>& triangle, const View<T>& B) {
  if (B.empty() || panel.n == 0) return;
  const Index b = panel.n;
  const Scratch<T> U1(b, b);
  unit_lower_triangle(panel.rows(0, b), U1);
  const View<T> U2 = panel.rows_from(b);
  const View<T> B1 = B.rows(0, b);
  const View<T> B2 = B.rows_from(b);

  // The solve wants W by rows. The product is fastest with W stored as B is.
  const Scratch<T> W_transposed(B.n, b);
  const Scratch<T> W_by_columns(b, B.rs == 1 ? B.n : 0);
  const View<T> W = W_transposed.transposed();
  const View<T> product = B.rs == 1 ? W_by_columns : W;
  gemm<T>(1, U2.adjoint(), B2, 0, product);
  gemm<T>(1, U1.adjoint(), B1, 1, product);
  if (B.rs == 1) engine::copy(product, W);
  divide(apply, triangle.conjugated(), W_transposed);
  gemm<T>(-1, U1, W, 1, B1);
  gemm<T>(-1, U2, W, 1, B2);
}

// B := B - U (V^H B) with V = U T^-1. U is packed once; then each group of B's columns goes
// through both products while it is in cache, and no thread waits for another.
template <class T>
void apply_by_column_groups(Apply apply, const View<T>& panel, const View<T>& triangle,
                            const View<T>& B) {
  const Index b = panel.n;
  const Index threads = engine::task_count(4.0 * B.m * B.n * b);
  const engine::PackedLeft<T> U(B.m, b);
  const Scratch<T> adjoint_of_V(b, B.m);
  const Scratch<T> tiles(std::min(kTileRows, B.m), b * engine::available_threads());
  engine::parallel_for(engine::ceil_div(B.m, kTileRows), [&](Index index) {
    const Index i = index * kTileRows;
    const View<T> tile =
        tiles.block(0, engine::this_worker().index * b, std::min(kTileRows, B.m - i), b);
    engine::copy(panel.rows(i, tile.m), tile);
    if (i < b) {
      engine::fill(T(0), tile.cols_from(std::min(b, i + tile.m)));
      const View<T> square = tile.block(0, i, std::min(tile.m, b - i), std::min(tile.m, b - i));
      make_unit_lower(square);
    }
    U.pack(tile, i);
    divide(apply, triangle, tile);
    engine::copy(tile.adjoint(), adjoint_of_V.cols(i, tile.m));
  });

  const Index grain = std::lcm(engine::micro_tile_width<T>(), 4);  // whole tiles in both products
  const Index groups = engine::round_up(engine::ceil_div(B.n, kGroupWidth), threads);
  const Index widest = engine::round_up(engine::ceil_div(B.n, groups), grain) + grain;
  const Scratch<T> products(b, widest * engine::available_threads());
  engine::parallel_ranges(B.n, groups, grain, [&](Index, engine::Range j) {
    const View<T> W = products.cols(engine::this_worker().index * widest, j.size);
    engine::serial_gemm<T>(1, adjoint_of_V, B.cols(j.begin, j.size), 0, W);
    U.multiply(-1, W, 1, B.cols(j.begin, j.size));
  });
}

// With `same_matrix`, B's columns have R's units, and may be too short for a fall to matter.
template <class T, class ApplyPart>
void apply_in_parts(const View<T>& panel, const View<T>& triangle, const View<T>& B,
                    bool same_matrix, const ApplyPart& apply_part) {
  if (B.empty() || panel.n == 0) return;
  const Scratch<Index> ends(panel.n);
  const auto longest = [&]() -> double {
    if (!same_matrix) return HUGE_VAL;
    const Scratch<Real<T>> norms(B.n);
    engine::column_norms(B, norms);
    return std::ranges::max(norms);
  };
  find_falls(panel, longest, kMostFall, ends);
  for (Index j = 0, end = 0; j < panel.n; j = end) {
    end = *std::min_element(ends.begin() + j, ends.end());
    apply_part(Apply::adjoint_of_Q, panel.trailing(j).cols(0, end - j),
               triangle.block(j, j, end - j, end - j), B.rows_from(j));
  }
}

}  // namespace

template <class T>
void apply_block_reflector(Apply apply, const View<T>& panel, const View<T>& triangle,
                           const View<T>& B) {
  // With few columns, forming V does not pay, and the threads must share out the rows instead.
  const bool by_groups = B.rs == 1 && panel.n >= 8 && B.n >= 2 * panel.n && B.m <= 8 * B.n &&
                         engine::this_worker().packing != nullptr;
  by_groups ? apply_by_column_groups(apply, panel, triangle, B)
            : apply_by_gemm(apply, panel, triangle, B);
}

template <class T>
void apply_adjoint_in_parts(const View<T>& panel, const View<T>& triangle, const View<T>& B) {
  apply_in_parts(panel, triangle, B, false, apply_block_reflector<T>);
}

template <class T>
void form_triangle(const View<T>& panel, const View<T>& triangle) {
  const Index b = panel.n;
  const Scratch<T> U1(b, b);
  const Scratch<T> gram(b, b);
  unit_lower_triangle(panel.rows(0, b), U1);
  gemm<T>(1, U1.adjoint(), U1, 0, gram);
  gemm<T>(1, panel.rows_from(b).adjoint(), panel.rows_from(b), 1, gram);
  for (Index j = 1; j < b; ++j) engine::copy(gram.block(0, j, j, 1), triangle.block(0, j, j, 1));
}

void ExtendTriangles(const FLA_Obj& ABL, const FLA_Obj& panel, const FLA_Obj& T11,
                     const FLA_Obj& T) {
  const dim_t k = n(ABL), begun = k % m(T);
  const dim_t joining = std::min(n(panel), m(T) - begun);
  with_scalar_of(T, [&]<class S>() {
    const View<S> earlier = view<S>(ABL).block(0, k - begun, m(panel), begun);
    const View<S> U = view<S>(panel).cols(0, joining), T01 = view<S>(T).block(0, k, begun, joining);
    const Scratch<S> U1(joining, joining);
    unit_lower_triangle(U.rows(0, joining), U1);
    gemm<S>(1, earlier.rows(0, joining).adjoint(), U1, 0, T01);
    gemm<S>(1, earlier.rows_from(joining).adjoint(), U.rows_from(joining), 1, T01);
  });
  for (dim_t j = 0; j < n(panel); ++j) {
    const dim_t first = j < joining ? 0 : joining;
    Copy(block_of(T11, first, j, j + 1 - first, 1),
         block_of(T, j < joining ? begun : 0, k + j, j + 1 - first, 1));
  }
}

void steps::update_by_gemm(FLA_Obj U, FLA_Obj T, FLA_Obj B) {
  with_scalar_of(U, [&]<class S>() {
    apply_in_parts(view<S>(U), view<S>(T), view<S>(B), true, apply_by_gemm<S>);
  });
}

void steps::update_tuned(FLA_Obj U, FLA_Obj T, FLA_Obj B) {
  with_scalar_of(U, [&]<class S>() {
    apply_in_parts(view<S>(U), view<S>(T), view<S>(B), true, apply_block_reflector<S>);
  });
}

#define INSTANTIATE(T)                                                                        \
  template void apply_block_reflector(Apply, const View<T>&, const View<T>&, const View<T>&); \
  template void apply_adjoint_in_parts(const View<T>&, const View<T>&, const View<T>&);       \
  template void form_triangle(const View<T>&, const View<T>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp
