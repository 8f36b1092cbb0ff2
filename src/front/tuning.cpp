#include "front/tuning.hpp"

#include <algorithm>

namespace hqrrp {

bool sketch_pays(dim_t m, dim_t n) {
  return std::min(m, n) >= 200 || (m >= 4 * n && m * n > 20000);
}

dim_t tuned_block_size(dim_t m, dim_t n, bool randomized) {
  const dim_t k = std::min(m, n);
  const dim_t size = !randomized ? 8 : k < 700 ? 32 : k < 1500 ? 48 : k < 3000 ? 80 : 128;
  return std::clamp<dim_t>(k, 1, size);
}

}  // namespace hqrrp
