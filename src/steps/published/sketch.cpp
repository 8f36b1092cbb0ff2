// Drawing G, and Y := G A.
#include "steps/published/sketch.hpp"

#include <hqrrp/steps.hpp>
#include <random>

#include "engine/kernels.hpp"
#include "engine/threads.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp {
namespace {

using engine::Range;

template <class T>
double variance_of_a_part(const View<T>& G) {
  return (engine::is_complex<T> ? 0.5 : 1.0) / G.m;
}

template <class T>
void fill_with_gaussian(std::uint64_t seed, const View<T>& G) {
  std::mt19937_64 bits(seed);
  std::normal_distribution<Real<T>> normal(0, std::sqrt(variance_of_a_part(G)));
  engine::for_each_entry(G, [&](Index i, Index j) {
    G(i, j) = normal(bits);
    if constexpr (engine::is_complex<T>) G(i, j).imag(normal(bits));
  });
}

}  // namespace

template <class T>
void fill_with_uniform(std::uint64_t seed, const View<T>& G) {
  if (G.empty()) return;
  const auto bound = static_cast<Real<T>>(std::sqrt(3 * variance_of_a_part(G)));
  const auto fill = engine::kernels<T>().fill_uniform;
  engine::parallel_ranges(G.m, engine::task_count(16.0 * G.size()), 1, [&](Index, Range rows) {
    for (Index i = rows.begin; i < rows.begin + rows.size; ++i) {
      const auto key = static_cast<std::uint32_t>(mixed(seed + i));
      if (G.cs == 1) {
        fill(key, 0, bound, &G(i, 0), G.n);
      } else {
        for (Index j = 0; j < G.n; ++j) fill(key, j, bound, &G(i, j), 1);
      }
    }
  });
}

void steps::sketch_gaussian(FLA_Obj A, FLA_Obj G, FLA_Obj Y, SketchState& state) {
  with_scalar_of(A, [&]<class S>() { fill_with_gaussian(state.next_seed(), view<S>(G)); });
  Gemm(1, G, A, 0, Y);
}

#define INSTANTIATE(T) template void fill_with_uniform(std::uint64_t, const View<T>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp
