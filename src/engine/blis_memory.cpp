// The link step routes BLIS's malloc through here (--wrap). When it fails, we give up a reserve of
// untouched address space and try again, so that a call that has started can finish.
#include <sys/mman.h>

#include <cstdlib>
#include <mutex>
#include <new>

#include "engine/blis.hpp"

namespace hqrrp::engine {
namespace {

constexpr std::size_t kPackingBytesPerThread = std::size_t{24} << 20;
constexpr std::size_t kStackBytesPerThread = std::size_t{10} << 20;

std::mutex reserve_mutex;
void* reserve = nullptr;
std::size_t reserve_bytes = 0;

void* map_untouched(std::size_t bytes) {
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  return memory;
}

void release_reserve() {
  if (reserve != nullptr) munmap(reserve, reserve_bytes);
  reserve = nullptr;
  reserve_bytes = 0;
}

}  // namespace

void reserve_memory_for_blis(int threads) {
  {
    const std::lock_guard lock(reserve_mutex);
    const std::size_t bytes = threads * kPackingBytesPerThread;
    if (reserve_bytes < bytes) {
      void* larger = map_untouched(bytes);
      release_reserve();
      reserve = larger;
      reserve_bytes = bytes;
    }
  }
  // OpenMP's allocations cannot be retried, so see that there is room for them now.
  const std::size_t stack_bytes = threads * kStackBytesPerThread;
  munmap(map_untouched(stack_bytes), stack_bytes);
}

}  // namespace hqrrp::engine

extern "C" void* __real_malloc(std::size_t bytes);

extern "C" void* __wrap_malloc(std::size_t bytes) {
  if (void* memory = __real_malloc(bytes)) return memory;
  const std::lock_guard lock(hqrrp::engine::reserve_mutex);
  hqrrp::engine::release_reserve();
  return __real_malloc(bytes);
}
