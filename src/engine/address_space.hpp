// OpenMP ends the process when it cannot start a thread. Under a limit on memory (ulimit -v or -d)
// we therefore count beforehand how many fit.
#pragma once

#include <cstddef>

namespace hqrrp::engine {

constexpr int kMostThreads = 1024;

/// What BLIS may allocate for each thread.
constexpr std::size_t kBlisBytesPerThread = std::size_t{24} << 20;

/// What the limit leaves this process. Infinite without a limit, and 0 if /proc does not tell.
double bytes_left();

/// How many of the wanted threads there is room for, this one included. New ones may take half of
/// the room, since they keep it and the program has other needs.
int threads_that_fit(int wanted);

/// The same, and under a limit they start now, before something else takes their room.
int secure_threads(int wanted);

/// Untouched address space, or null.
void* map_untouched(std::size_t bytes);

}  // namespace hqrrp::engine
