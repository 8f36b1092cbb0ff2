#include "steps/block_reflector.hpp"

#include <hqrrp/steps.hpp>

#include "engine/threads.hpp"
#include "steps/operations.hpp"

namespace hqrrp {
namespace {

using engine::gemm;

// Into how many parts to cut B's columns. With 1, each product is shared out by itself.
template <class T>
Index column_parts(const View<T>& B, Index b) {
  const Index parts = engine::task_count(4.0 * B.m * B.n * b);
  // Every part packs all of U, which does not pay for a tall, narrow B.
  return B.m > 2 * parts * B.n ? 1 : parts;
}

template <class T>
void apply_in_parts(Apply apply, const View<T>& panel, const View<T>& triangle, const View<T>& B,
                    Index parts) {
  if (B.empty() || panel.n == 0) return;
  const Index b = panel.n;
  const Scratch<T> U1(b, b);
  unit_lower_triangle(panel.rows(0, b), U1);
  const View<T> U2 = panel.rows_from(b);
  const Scratch<T> adjoint_of_W(B.n, b);  // BLIS is faster at B^H U than at U^H B

  engine::parallel_ranges(B.n, parts, 24, [&](Index, engine::Range j) {
    const View<T> B1 = B.block(0, j.begin, b, j.size);
    const View<T> B2 = B.block(b, j.begin, B.m - b, j.size);
    const View<T> Wh = adjoint_of_W.rows(j.begin, j.size);
    gemm<T>(1, B2.adjoint(), U2, 0, Wh);
    gemm<T>(1, B1.adjoint(), U1, 1, Wh);
    if (apply == Apply::adjoint_of_Q) {
      solve_right(engine::Triangle::upper, triangle, Wh);
    } else {
      solve_right(engine::Triangle::lower, triangle.adjoint(), Wh);
    }
    gemm<T>(-1, U1, Wh.adjoint(), 1, B1);
    gemm<T>(-1, U2, Wh.adjoint(), 1, B2);
  });
}

}  // namespace

template <class T>
void apply_block_reflector(Apply apply, const View<T>& panel, const View<T>& triangle,
                           const View<T>& B) {
  apply_in_parts(apply, panel, triangle, B, column_parts(B, panel.n));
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

void steps::update_by_gemm(FLA_Obj U, FLA_Obj T, FLA_Obj B) {
  with_scalar_of(U, [&]<class S>() {
    apply_in_parts(Apply::adjoint_of_Q, view<S>(U), view<S>(T), view<S>(B), 1);
  });
}

void steps::update_tuned(FLA_Obj U, FLA_Obj T, FLA_Obj B) {
  with_scalar_of(U, [&]<class S>() {
    apply_block_reflector(Apply::adjoint_of_Q, view<S>(U), view<S>(T), view<S>(B));
  });
}

#define INSTANTIATE(T)                                                                        \
  template void apply_block_reflector(Apply, const View<T>&, const View<T>&, const View<T>&); \
  template void form_triangle(const View<T>&, const View<T>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp
