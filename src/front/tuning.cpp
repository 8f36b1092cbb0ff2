#include "front/tuning.hpp"

#include <algorithm>
#include <cmath>

#include "steps/tuned/sketch_pivoting.hpp"

namespace hqrrp {
namespace {

bool is_complex(FLA_Datatype type) { return type == FLA_COMPLEX || type == FLA_DOUBLE_COMPLEX; }

}  // namespace

bool sketch_pays(dim_t m, dim_t n) {
  const double entries = 1.0 * m * n;
  if (m >= 2 * n) return entries >= 6000;  // the Gram matrix pays sooner than the sketch
  return m > 40 && entries >= 28000;
}

bool is_own_sketch(dim_t m, dim_t n) {
  return m >= 2 && m <= kMostRowsOfOwnSketch && 1.0 * m * n > 64000;
}

bool window_pays(dim_t m, dim_t n) {
  return m >= 2 * n ? sketch_pays(m, n) : m > 60 && 1.0 * m * n >= 120000;
}

bool threads_pay(dim_t m, dim_t n, FLA_Datatype type, int threads) {
  if (is_own_sketch(m, n)) return threads > 2;  // its few passes wait for memory
  // What fits in one core's caches must first move to the others'.
  const double bytes = 1.0 * m * n * element_size(type);
  const double work = bytes * std::min(m, n) * (is_complex(type) ? 2 : 1);
  return bytes > 16e6 || work * threads >= 5e9;
}

bool computing_ahead_pays(dim_t m, dim_t n, int threads) {
  return threads > 1 && m <= 4 * n && std::min(m, n) >= 1200;
}

bool looking_left_pays(dim_t m, dim_t n, dim_t rank) {
  return rank <= std::min(m, n) / 8 && m > kMostRowsOfOwnSketch && 1.0 * m * n >= 250000;
}

// Each block is a pass over A, and the sketch grows with it. Equal blocks waste neither.
dim_t left_looking_block_size(dim_t rank) {
  constexpr Index widest = 56;
  const auto steps = static_cast<Index>(rank);
  return std::min(steps,
                  engine::round_up(engine::ceil_div(steps, engine::ceil_div(steps, widest)), 8));
}

dim_t tuned_block_size(dim_t m, dim_t n, FLA_Datatype type, engine::Engine engine) {
  const dim_t k = std::min(m, n);
  if (!sketch_pays(m, n)) return std::clamp<dim_t>(k, 1, 8);

  // The sketch and the panel cost more as b grows, while the update needs a large b only once the
  // matrix has left the cache. Each size fills whole vectors.
  double size = std::cbrt(1.0 * m * n * k);
  if (is_complex(type)) size /= 2;  // twice the flops for a byte
  dim_t b = size < 450                         ? 16
            : size < 1200 && type != FLA_FLOAT ? 24
            : size < 1600                      ? 32
            : size < 2800                      ? 48
            : size < 6000 && type != FLA_FLOAT ? 72
                                               : 96;
  // BLIS packs the whole trailing matrix for every block.
  if (engine == engine::Engine::blis) b = std::min<dim_t>(2 * b, 128);
  return k <= 32 ? k : std::min(b, std::max<dim_t>(32, k / 128 * 16));
}

}  // namespace hqrrp
