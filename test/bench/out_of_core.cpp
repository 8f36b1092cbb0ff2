#include <fcntl.h>
#include <omp.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>

#include "bench/suites.hpp"
#include "cli/blocks.hpp"
#include "cli/commands/matrices.hpp"
#include "engine/elementwise.hpp"
#include "experiments/lapack.hpp"

namespace hqrrp::bench {
namespace {

// A matrix in a .npy file, for as long as this lives. One by rows is stored as its transpose.
class TemporaryNpy {
 public:
  TemporaryNpy(const FLA_Obj& A, bool by_rows) : by_rows_(by_rows) {
    const cli::BlockResult whole{datatype(A), m(A), n(A),
                                 [&](const BlockSink& to) { to(0, 0, A); }};
    cli::OutputFile file(path_);
    cli::write_npy(file, by_rows ? cli::transposed(whole) : whole);
    file.commit();
    descriptor_ = open(path_.c_str(), O_RDONLY);
    fdatasync(descriptor_);
  }
  ~TemporaryNpy() {
    close(descriptor_);
    unlink(path_.c_str());
  }

  BlockSource source() const {
    const BlockSource stored = cli::InputMatrix(path_, {}).source();
    return by_rows_ ? cli::transposed(stored) : stored;
  }

  void evict() const { posix_fadvise(descriptor_, 0, 0, POSIX_FADV_DONTNEED); }

  double share_in_page_cache() const {
    const std::size_t bytes = std::filesystem::file_size(path_);
    std::vector<unsigned char> pages((bytes - 1) / getpagesize() + 1);
    void* mapped = mmap(nullptr, bytes, PROT_READ, MAP_SHARED, descriptor_, 0);
    const bool known = mapped != MAP_FAILED && mincore(mapped, bytes, pages.data()) == 0;
    munmap(mapped, bytes);
    const auto held = std::ranges::count_if(pages, [](unsigned char page) { return page & 1; });
    return known ? 1.0 * held / pages.size() : NAN;
  }

 private:
  static std::string folder() { return std::getenv("TMPDIR") ? std::getenv("TMPDIR") : "/var/tmp"; }

  const std::string path_ = folder() + "/hqrrp_bench_" + std::to_string(getpid()) + ".npy";
  bool by_rows_;
  int descriptor_;
};

// Of reading the file, and of factoring it then.
std::pair<double, double> seconds_in_memory(const TemporaryNpy& file, const Options& options) {
  const double start = omp_get_wtime();
  const Matrix A = cli::load(file.source()), T = create_T(A), p(FLA_INT, A.cols(), 1);
  const double loaded = omp_get_wtime();
  factor(A, T, p, options);
  return {loaded - start, omp_get_wtime() - loaded};
}

Timing time_out_of_core(const TemporaryNpy& file, const Timing& in_memory, const Options& options) {
  const BlockSource A = file.source();
  const double size = 1.0 * A.rows * A.cols * element_size(A.datatype);
  const double cached = file.share_in_page_cache();
  const Budget budget{std::max<std::size_t>(size / 4, OutOfCoreQR::least_memory(A, options))};
  Timing timing = in_memory;
  std::optional<OutOfCoreQR> qr;
  const double peak = peak_growth([&] {
    const double start = omp_get_wtime();
    qr.emplace(A, budget, options);
    timing.seconds = omp_get_wtime() - start;
  });
  const Traffic moved = qr->traffic();
  if (!(qr->estimate_residual() < default_tolerance(Matrix(A.datatype, 1000, 0)))) {
    throw std::runtime_error("an out-of-core factorization is wrong");
  }
  timing.method = std::string(A.by_rows ? "by_rows" : "by_columns") + (cached < 0.5 ? " cold" : "");
  std::printf(
      "  %-10s %3.0f%% in the page cache: %.2f s, /in_memory %.2f; peak %.2f of the budget; times "
      "its %.0f MB: read %.1f, scratch read %.1f, written %.1f\n",
      A.by_rows ? "by rows" : "by columns", 100 * cached, timing.seconds,
      timing.seconds / in_memory.seconds, peak / budget.memory, size / 1e6, moved.input_read / size,
      moved.scratch_read / size, moved.scratch_written / size);
  return timing;
}

void compare(Timings& timings, const char* input, const Matrix& A, const Options& options) {
  Timing in_memory{"out_of_core", "in_memory", input,          "sdcz"[A.datatype() - FLA_FLOAT],
                   A.rows(),      A.cols(),    options.threads};
  for (const bool by_rows : {false, true}) {
    const TemporaryNpy file(A, by_rows);
    if (!by_rows) {
      const auto [reading, factoring] = seconds_in_memory(file, options);
      std::printf(
          "%c %5lu x %-5lu %d thr  %s in memory: %.2f s, after %.2f s to read it. With a quarter "
          "of its size:\n",
          in_memory.datatype, A.rows(), A.cols(), options.threads, input, factoring, reading);
      in_memory.seconds = factoring;
      timings.push_back(in_memory);
    }
    timings.push_back(time_out_of_core(file, in_memory, options));
    if (by_rows || std::string_view(input) != "gaussian") continue;
    file.evict();
    timings.push_back(time_out_of_core(file, in_memory, options));
  }
}

// The singular values then fall by about five decades, so that norms alone cannot choose pivots.
void grade_rows(const FLA_Obj& A) {
  std::vector<double> weights(m(A));
  for (dim_t i = 0; i < m(A); ++i) weights[i] = std::pow(1e-5, std::min(1.0, 1.0 * i / min_m_n(A)));
  with_scalar_of(A, [&]<class S>() {
    const View<S> a = view<S>(A);
    engine::for_each_entry(a, [&](Index i, Index j) { a(i, j) *= weights[i]; });
  });
}

}  // namespace

Timings run_out_of_core(const Settings& settings) {
  Timings timings;
  const Names usual = settings.quick ? Names{"3000"} : Names{"16000", "500000x500", "4000x62500"};
  const int threads = std::ranges::max(settings.threads);
  const Conditions conditions(threads);
  Options options;
  options.threads = threads;
  for (const std::string& text : or_else(settings.shapes, usual)) {
    const Matrix A = Shape(text).gaussian();
    compare(timings, "gaussian", A, options);
    grade_rows(A);
    compare(timings, "graded", A, options);
  }
  return timings;
}

}  // namespace hqrrp::bench
