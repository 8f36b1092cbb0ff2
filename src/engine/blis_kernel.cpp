// BLIS chooses its kernel by the CPU's model name, and so misses AVX-512 on CPUs that it does not
// know. The link step routes its question through here (--wrap), to answer from the feature bits.
#include <blis.h>

#include <cstdlib>
#include <cstring>
#include <utility>

#include "engine/blis.hpp"

namespace hqrrp::engine {

CpuFeatures cpu_features() {
#ifdef __x86_64__
  __builtin_cpu_init();
  return {__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"),
          __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
              __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")};
#else
  return {};
#endif
}

const char* best_kernel(const char* chosen_by_blis, [[maybe_unused]] CpuFeatures features) {
#ifdef BLIS_CONFIG_SKX
  if (features.avx512) return "skx";
#endif
#ifdef BLIS_CONFIG_HASWELL
  for (const char* without_fma : {"generic", "penryn", "sandybridge"}) {
    if (features.avx2 && std::strcmp(chosen_by_blis, without_fma) == 0) return "haswell";
  }
#endif
  return chosen_by_blis;
}

const char* kernel_name() {
  // BLIS checks an override against its table of kernels, and aborts if that is not filled yet.
  if (std::getenv("BLIS_ARCH_TYPE") != nullptr) bli_init();
  return bli_arch_string(bli_arch_query_id());
}

}  // namespace hqrrp::engine

extern "C" void __real_bli_init_once();

// Where a CPU has no complex kernel, BLIS uses the real one (the 1m method), but only on the thread
// that made the first call. The others would run its reference code: slowly, and to other bits.
extern "C" void __wrap_bli_init_once() {
  __real_bli_init_once();
  thread_local bool has_chosen = false;
  if (!std::exchange(has_chosen, true)) bli_ind_init();
}

#ifdef __x86_64__
extern "C" arch_t __real_bli_cpuid_query_id();

extern "C" arch_t __wrap_bli_cpuid_query_id() {
  using namespace hqrrp::engine;
  const arch_t chosen = __real_bli_cpuid_query_id();
  const char* best = best_kernel(bli_arch_string(chosen), cpu_features());
  for (int id = 0; id < BLIS_NUM_ARCHS; ++id) {
    const auto candidate = static_cast<arch_t>(id);
    const char* name = bli_arch_string(candidate);
    if (name != nullptr && std::strcmp(name, best) == 0) return candidate;
  }
  return chosen;
}
#endif
