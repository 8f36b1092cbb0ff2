#include "engine/kernels.hpp"

#include <string_view>

#include "engine/blis.hpp"

namespace hqrrp::engine {

template <class T>
Kernels<T> choose_kernels() {
#ifdef __x86_64__
  const CpuFeatures cpu = cpu_features();
  const std::string_view blis_kernel = kernel_name();
  if (cpu.avx512 && blis_kernel == "skx") return avx512::make_kernels<T>();
  if (cpu.avx2 && blis_kernel != "generic") return avx2::make_kernels<T>();
#endif
  return portable::make_kernels<T>();
}

#define INSTANTIATE(T) template Kernels<T> choose_kernels();
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::engine
