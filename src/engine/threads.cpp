#include "engine/threads.hpp"

#include <omp.h>
#include <pthread.h>
#include <sys/single_threaded.h>

#include <atomic>
#include <cstdlib>
#include <exception>
#include <thread>

#include "engine/address_space.hpp"
#include "engine/float_mode.hpp"
#include "engine/session.hpp"

namespace hqrrp::engine {
namespace {

thread_local bool inside_task = false;
thread_local Worker worker;

// A thread that has lost its core is gone for milliseconds, in which brief work could be done.
constexpr double kMostBriefFlops = 1e9;
thread_local double alone_until = 0;

void note_wait_since(double start) {
  const double now = omp_get_wtime();
  if (now - start > 1e-3) alone_until = now + std::min(20 * (now - start), 0.1);
}

void run_task(FunctionRef<Index> task, Index index) {
  inside_task = true;
  task(index);
  inside_task = false;
}

// Spins briefly, then offers the core: the thread that we wait for may need it.
template <class Condition>
void wait_until(const Condition& condition) {
  constexpr int spins_before_yield = 2000;
  for (int spins = 0; !condition();) {
    if (spins < spins_before_yield) {
      ++spins;
#ifdef __x86_64__
      _mm_pause();
#endif
    } else {
      std::this_thread::yield();
    }
  }
}

}  // namespace

class Crew {
 public:
  explicit Crew(bool brief) : brief_(brief) {}

  void run(Index count, FunctionRef<Index> task) {
    task_ = task;
    count_ = count;
    unfinished_ = count;
    unclaimed_ = count;
    take_tasks();
    const double start = omp_get_wtime();
    wait_until([&] { return unfinished_ == 0; });
    if (brief_) note_wait_since(start);
  }

  void serve(Worker place) {
    const StandardFloatMode float_mode;
    worker = place;
    while (!dismissed_) {
      take_tasks();
      wait_until([&] { return unclaimed_ > 0 || dismissed_; });
    }
    worker = {};
  }

  void dismiss() { dismissed_ = true; }

 private:
  void take_tasks() {
    for (Index left = unclaimed_; left > 0; left = unclaimed_) {
      if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
      run_task(task_, count_ - left);  // the claim keeps task_ and count_ from changing
      --unfinished_;
    }
  }

  const bool brief_;
  FunctionRef<Index> task_;
  Index count_ = 0;
  std::atomic<Index> unclaimed_ = 0;
  std::atomic<Index> unfinished_ = 0;
  std::atomic<bool> dismissed_ = false;
};

namespace {

// A child of fork inherits OpenMP's pool without its threads, and would wait for them for ever.
thread_local bool had_threads_at_fork = false;
bool lost_threads = false;
[[maybe_unused]] const int kForkHandlers =
    pthread_atfork([] { had_threads_at_fork = __libc_single_threaded == 0; }, nullptr,
                   [] { lost_threads = lost_threads || had_threads_at_fork; });

int default_threads() {
  if (const char* text = std::getenv("BLIS_NUM_THREADS")) {
    char* end = nullptr;
    const long threads = std::strtol(text, &end, 10);
    if (*end == '\0' && threads > 0 && threads <= kMostThreads) return static_cast<int>(threads);
  }
  return omp_get_max_threads();
}

int granted_threads(int requested) {
  if (lost_threads || omp_get_active_level() >= omp_get_max_active_levels()) return 1;
  return std::min(
      {requested > 0 ? requested : default_threads(), omp_get_thread_limit(), kMostThreads});
}

// A session has secured its threads. Work outside any must do so each time.
int threads_to_start(int threads) {
  return Session::current() != nullptr ? threads : secure_threads(threads);
}

}  // namespace

int allowed_threads(int requested) { return threads_that_fit(granted_threads(requested)); }

int available_threads() {
  if (inside_task) return 1;
  const Session* session = Session::current();
  return session != nullptr ? session->threads() : granted_threads(0);
}

Worker& this_worker() { return worker; }

bool blis_may_fork() {
  const int threads = available_threads();
  return omp_get_level() == 0 && omp_get_dynamic() == 0 && threads <= omp_get_num_procs() &&
         threads_to_start(threads) == threads;
}

void with_crew(FunctionRef<> body, double flops) {
  const int threads = available_threads();
  if (threads == 1 || worker.crew != nullptr) return body();

  const bool brief = flops <= kMostBriefFlops;
  Crew crew(brief);
  double since = omp_get_wtime();
  std::exception_ptr failure;
  std::byte* const packing = worker.packing;
#pragma omp parallel num_threads(brief&& since < alone_until ? 1 : threads_to_start(threads))
  if (omp_get_thread_num() == 0) {
    if (brief) note_wait_since(since);
    worker.crew = &crew;
    try {
      body();
    } catch (...) {
      failure = std::current_exception();
    }
    worker.crew = nullptr;
    crew.dismiss();
    since = omp_get_wtime();
  } else {
    const Index index = omp_get_thread_num();
    crew.serve({index, packing != nullptr ? packing + index * kPackingBytes : nullptr});
  }
  if (brief) note_wait_since(since);
  if (failure) std::rethrow_exception(failure);
}

void parallel_for(Index count, FunctionRef<Index> task) {
  if (count <= 1 || available_threads() == 1) {
    for (Index index = 0; index < count; ++index) task(index);
  } else {
    with_crew([&] { worker.crew->run(count, task); });
  }
}

Index task_count(double flops) {
  constexpr double least_flops_per_task = 1.5e5;
  if (flops < 2 * least_flops_per_task) return 1;
  return static_cast<Index>(std::min<double>(available_threads(), flops / least_flops_per_task));
}

}  // namespace hqrrp::engine
