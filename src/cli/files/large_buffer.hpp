#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>

namespace hqrrp::cli {

/// Reserves room in an empty vector or string, on huge pages where the system offers them:
/// faulting in small pages can take as long as parsing what goes into them.
template <class Buffer>
void reserve_large(Buffer& buffer, std::size_t size) {
  buffer.reserve(size);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{1} << 21;
  void* start = buffer.data();
  std::size_t bytes = size * sizeof(typename Buffer::value_type);
  if (std::align(kHugePage, kHugePage, start, bytes)) {
    madvise(start, bytes - bytes % kHugePage, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace hqrrp::cli
