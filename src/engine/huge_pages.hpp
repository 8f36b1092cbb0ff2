#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>

namespace hqrrp::engine {

/// Asks for huge pages under a fresh block, where the system offers them. Faulting in small pages
/// can take many times as long as filling them.
inline void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  if (std::align(huge_page, huge_page, memory, bytes) != nullptr) {
    madvise(memory, bytes - bytes % huge_page, MADV_HUGEPAGE);
  }
#endif
}

/// malloc maps a block this large afresh on every call. A smaller one may be part of its heap.
constexpr std::size_t kLeastMappedBytes = std::size_t{32} << 20;

}  // namespace hqrrp::engine
