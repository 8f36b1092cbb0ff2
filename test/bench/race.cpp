#include "bench/race.hpp"

#include <omp.h>
#include <unistd.h>

#include <cstdio>

#include "bench/contenders.hpp"
#include "steps/published/operations.hpp"
#include "support/lapack.hpp"

namespace hqrrp::bench {

StoredCopy::StoredCopy(FLA_Obj A, bool by_rows)
    : buffer_(m(A) * n(A) * element_size(datatype(A))),
      handle_(Matrix::over(datatype(A), m(A), n(A), buffer_.data(), by_rows ? n(A) : 1,
                           by_rows ? 1 : m(A))) {
  Copy(A, handle_);
}

std::vector<Timing> race(const std::string& suite, const std::vector<Entry>& entries, int threads,
                         double seconds, int least_rounds) {
  use_threads(threads);
  std::vector<Timing> timings;
  for (const auto& [contender, input, A, block_size] : entries) {
    const std::string name = contender + (block_size > 0 ? ":" + std::to_string(block_size) : "");
    const char type = with_scalar_of(A, []<class S>() { return test::lapack_prefix<S>; });
    timings.push_back({suite, name, input, type, m(A), n(A), threads, HUGE_VAL});
  }
  const bool show_progress = isatty(STDERR_FILENO) != 0;
  const double start = omp_get_wtime();
  for (int round = 0; round < least_rounds || omp_get_wtime() - start < seconds; ++round) {
    for (size_t index = 0; index < entries.size(); ++index) {
      const auto& [contender, input, matrix, block_size] = entries[index];
      if (show_progress && round < least_rounds) {
        std::fprintf(stderr, "\r\033[K%lu x %lu %s, %d threads, round %d: %s", m(matrix), n(matrix),
                     input.c_str(), threads, round + 1, contender.c_str());
      }
      // A short run is repeated, so that it finds its code in cache whoever ran before it.
      for (double spent = 0; spent < 1e-3;) {
        const StoredCopy A(matrix, matrix.base->rs != 1);
        const double time = contenders().at(contender).run(matrix, A, block_size);
        timings[index].seconds = std::min(timings[index].seconds, time);
        spent += time;
      }
    }
  }
  if (show_progress) std::fputs("\r\033[K", stderr);
  return timings;
}

}  // namespace hqrrp::bench
