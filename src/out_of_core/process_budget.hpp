// For the tool and Python, which make a Budget out of what a user says.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "engine/address_space.hpp"
#include "engine/threads.hpp"

namespace hqrrp {

/// The largest budget that ulimit -v and -d leave room for, beside the stacks of the threads and
/// the address space that is kept for BLIS.
inline std::size_t room_for_budget() {
  constexpr double stack = 8 << 20;
  const int threads = engine::threads_that_fit(engine::allowed_threads(0));
  const double room =
      engine::bytes_left() - threads * (engine::kBlisBytesPerThread + stack) - stack;
  return static_cast<std::size_t>(std::clamp(room, 0.0, 0x1p62));
}

}  // namespace hqrrp
