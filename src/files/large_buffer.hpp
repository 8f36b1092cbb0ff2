#pragma once

#include "engine/huge_pages.hpp"

namespace hqrrp::cli {

/// Reserves room in an empty vector or string, on huge pages where the system offers them.
template <class Buffer>
void reserve_large(Buffer& buffer, std::size_t size) {
  buffer.reserve(size);
  engine::prefer_huge_pages(buffer.data(), size * sizeof(typename Buffer::value_type));
}

}  // namespace hqrrp::cli
