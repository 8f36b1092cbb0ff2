#include "front/tuning.hpp"

#include <algorithm>
#include <cmath>

#include "engine/kernels.hpp"

namespace hqrrp {

bool sketch_pays(dim_t m, dim_t n) {
  const double entries = 1.0 * m * n;
  if (m >= 2 * n) return entries >= 6000;  // the Gram matrix pays sooner than the sketch
  return m > 40 && entries >= 28000;
}

dim_t tuned_block_size(dim_t m, dim_t n, bool complex) {
  const dim_t k = std::min(m, n);
  if (!sketch_pays(m, n)) return std::clamp<dim_t>(k, 1, 8);

  // The sketch and the panel cost more as b grows, while the update needs a large b only once the
  // matrix has left the cache, and sooner the faster the arithmetic is. Multiples of 16 fill the
  // micro-kernels' tiles.
  double size = std::cbrt(1.0 * m * n * k);
  if (engine::kernels<double>().vector_width > 4) size *= 1.5;
  if (complex) size /= 2;  // twice the flops for each byte moved
  const dim_t b = size < 220    ? 16
                  : size < 1300 ? 32
                  : size < 1800 ? 48
                  : size < 2800 ? 64
                  : size < 5500 ? 96
                                : 144;
  return k <= 32 ? k : std::min(b, std::max<dim_t>(32, k / 128 * 16));
}

}  // namespace hqrrp
