#include "engine/address_space.hpp"

#include <fcntl.h>
#include <omp.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <mutex>

namespace hqrrp::engine {
namespace {

#ifdef __clang__
// LLVM's OpenMP starts on first use, and aborts if memory is short by then. GNU's starts on
// loading.
[[maybe_unused]] const int kStartsOpenMp = omp_get_max_threads();
#endif

// glibc maps this for a thread's first malloc.
constexpr double kArenaBytes = 64 << 20;

// OpenMP keeps a pool for each thread that leads a team. These are the members that we started.
thread_local std::array<pid_t, kMostThreads> pool;

double stack_bytes() {
  std::size_t usual = 0;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_getstacksize(&attributes, &usual);
  pthread_attr_destroy(&attributes);
  auto bytes = static_cast<double>(usual);
  for (const char* name : {"OMP_STACKSIZE", "GOMP_STACKSIZE"}) {
    const char* text = std::getenv(name);
    unsigned long size = 0;
    unsigned char unit = 'k';
    if (text == nullptr || std::sscanf(text, "%lu %c", &size, &unit) < 1) continue;
    unit = std::tolower(unit);
    bytes = std::max(bytes, std::ldexp(size, unit == 'b'   ? 0
                                             : unit == 'm' ? 20
                                             : unit == 'g' ? 30
                                                           : 10));
  }
  return bytes;
}

double limit_on(int resource) {
  rlimit limit{};
  const bool limited = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return limited ? static_cast<double>(limit.rlim_cur) : HUGE_VAL;
}

// A smaller team ends the pool's last threads, and a nested team has no pool.
int threads_standing(int wanted) {
  if (omp_get_level() > 0) return 1;
  int count = 1;
  while (count < wanted && pool[count] != 0 && tgkill(getpid(), pool[count], 0) == 0) ++count;
  return count;
}

void start_pool([[maybe_unused]] int threads) {
  pid_t* const members = pool.data();
  std::mutex one_at_a_time;  // making an arena takes twice its size for a moment
#pragma omp parallel num_threads(threads)
  {
    const std::lock_guard lock(one_at_a_time);
    members[omp_get_thread_num()] = gettid();
    void* volatile first_block = std::malloc(1);
    std::free(first_block);
  }
}

// Without a limit, a system that does not overcommit may still refuse the stacks.
int threads_with_stacks(int threads) {
  for (; threads > 1; threads = (threads + 1) / 2) {
    const auto bytes = static_cast<std::size_t>(std::min(threads * stack_bytes(), 0x1p62));
    if (void* trial = map_untouched(bytes)) {
      munmap(trial, bytes);
      break;
    }
  }
  return threads;
}

}  // namespace

// It is read, since a trial mapping would starve the other threads.
double bytes_left() {
  const double most_mapped = limit_on(RLIMIT_AS);
  const double most_data = limit_on(RLIMIT_DATA);
  if (std::isinf(most_mapped) && std::isinf(most_data)) return HUGE_VAL;
  std::array<char, 128> text{};
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  const bool was_read = read(file, text.data(), text.size() - 1) > 0;
  close(file);
  unsigned long mapped = 0;
  unsigned long data = 0;
  if (!was_read || std::sscanf(text.data(), "%lu %*u %*u %*u %*u %lu", &mapped, &data) != 2)
    return 0;
  const double page = getpagesize();
  return std::max(0.0, std::min(most_mapped - page * mapped, most_data - page * data));
}

int threads_that_fit(int wanted) {
  if (wanted == 1) return 1;
  const double room = bytes_left();
  if (std::isinf(room)) return wanted;
  const double more = room / 2 / (stack_bytes() + kArenaBytes + kBlisBytesPerThread);
  return std::max(static_cast<int>(std::min<double>(wanted, 1 + more)), threads_standing(wanted));
}

int secure_threads(int wanted) {
  if (wanted == 1 || std::isinf(bytes_left())) return threads_with_stacks(wanted);
  static std::mutex one_caller_counts;
  const std::lock_guard lock(one_caller_counts);
  const int threads = threads_that_fit(wanted);
  if (omp_get_level() == 0 && threads_standing(threads) < threads) start_pool(threads);
  return threads;
}

void* map_untouched(std::size_t bytes) {
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return memory == MAP_FAILED ? nullptr : memory;
}

}  // namespace hqrrp::engine
