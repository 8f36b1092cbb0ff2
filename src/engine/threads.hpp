// How many threads we may use, and how work is spread over them.
#pragma once

#include <algorithm>
#include <cmath>

#include "engine/function_ref.hpp"
#include "engine/view.hpp"

namespace hqrrp::engine {

/// `requested`, or for 0 BLIS_NUM_THREADS or OpenMP's default, cut to what OpenMP will grant
/// and to what fits in memory.
int allowed_threads(int requested);

/// The threads that work started from here can use: 1 inside a task.
int available_threads();

class Crew;

/// A thread's place in a session.
struct Worker {
  Index index = 0;               ///< below available_threads()
  std::byte* packing = nullptr;  ///< kPackingBytes of its own, or null
  Crew* crew = nullptr;          ///< the one that it leads; a nested session starts without
};
constexpr std::size_t kPackingBytes = std::size_t{1} << 20;
Worker& this_worker();

/// Whether BLIS may start the available threads. It aborts if OpenMP grants fewer than it asks for,
/// and crawls if they outnumber the cores.
bool blis_may_fork();

/// Runs `body` on this thread, while the others stand by to take its tasks. No one waits for a
/// thread that holds no task, so a thread that loses its core to another process costs little.
/// Brief work, going by its `flops`, does without the others for a while after one has kept it
/// waiting. The tasks are the same, and so is the result.
void with_crew(FunctionRef<> body, double flops = HUGE_VAL);

/// Calls task(0), ..., task(count - 1), on any threads. A task must not throw or take scratch.
void parallel_for(Index count, FunctionRef<Index> task);

/// Into how many tasks to cut work of so many flops: one for each thread that it can keep busy.
Index task_count(double flops);

struct Range {
  Index begin, size;
};

/// Part `index` of [0, length) cut into `parts`, at multiples of `grain`.
constexpr Range part_of(Index length, Index parts, Index index, Index grain) {
  const Index grains = ceil_div(length, grain);
  const Index begin = std::min(length, grains * index / parts * grain);
  return {begin, std::min(length, grains * (index + 1) / parts * grain) - begin};
}

/// Calls task(index, range) for the parts of [0, length), on any threads.
template <class Task>
void parallel_ranges(Index length, Index parts, Index grain, const Task& task) {
  if (parts == 1) return task(0, Range{0, length});
  parallel_for(parts, [&](Index index) { task(index, part_of(length, parts, index, grain)); });
}

}  // namespace hqrrp::engine
