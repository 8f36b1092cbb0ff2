// Times pdgeqp4 against ScaLAPACK's pdgeqpf and pdgeqrf, taking turns, on a random square matrix.
#include <dlfcn.h>
#include <getopt.h>

#include <chrono>
#include <cstdio>
#include <fstream>
#include <memory>
#include <string>

#include "scalapack/block_cyclic.hpp"

extern "C" void pdgeqrf_(const int* m, const int* n, double* A, const int* ia, const int* ja,
                         const int* desca, double* tau, double* work, const int* lwork, int* info);

namespace hqrrp::test {
namespace {

using Bench = Problem<double>;

constexpr const char* kUsage =
    "usage: mpirun -np RANKS hqrrp_mpi_bench [OPTION]...\n"
    "  --size N     the order of the matrix [4000]\n"
    "  --rows P     process rows, a divisor of RANKS [1]\n"
    "  --nb NB      the descriptor's block size [64]\n"
    "  --repeat R   runs of each routine, of which the best counts [3]\n"
    "  --no-geqpf   leave out the slow routine\n"
    "  --steps      split one more run by step, with a barrier before each\n"
    "  --block B    our block size in that run [as in pdgeqp4]\n";

struct Settings {
  int size = 4000, rows = 1, nb = 64, repeat = 3, no_geqpf = 0, steps = 0, block = 0;
};

bool parse(int argc, char** argv, Settings& settings) {
  const option options[] = {
      {"size", required_argument, nullptr, 1},    {"rows", required_argument, nullptr, 1},
      {"nb", required_argument, nullptr, 1},      {"repeat", required_argument, nullptr, 1},
      {"block", required_argument, nullptr, 1},   {"no-geqpf", no_argument, &settings.no_geqpf, 1},
      {"steps", no_argument, &settings.steps, 1}, {}};
  int* const numbers[] = {&settings.size, &settings.rows, &settings.nb, &settings.repeat,
                          &settings.block};
  for (int index = 0, found = 0; (found = getopt_long(argc, argv, "", options, &index)) != -1;) {
    if (found == 0) continue;
    if (found != 1) return false;
    char* end = nullptr;
    const long number = std::strtol(optarg, &end, 10);
    if (*end != '\0' || number < 1 || number > 1 << 24) return false;
    *numbers[index] = static_cast<int>(number);
  }
  return optind == argc;
}

void reset(Bench& problem) {
  problem.for_each([](double& entry, int i, int j) { entry = uniform_entry(i, j); });
}

double time_after_barrier(const ProcessGrid& grid) {
  Cblacs_barrier(grid.context, "All");
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// The largest entry of A P - Q R, in units of roundoff times the norm of a column.
double residual(const ProcessGrid& grid, Bench& factors) {
  std::vector<int> pivots(factors.n);
  for (size_t j = 0; j < factors.columns.size(); ++j) pivots[factors.columns[j]] = factors.ipiv[j];
  double largest = 0;
  factors.multiplied_out().for_each([&](double entry, int i, int j) {
    largest = std::isnan(entry)
                  ? HUGE_VAL
                  : std::max(largest, std::abs(entry - uniform_entry(i, pivots[j] - 1)));
  });
  return grid.largest(largest) / (engine::roundoff<double> * std::sqrt(factors.m / 3.0));
}

double status_in_megabytes(const std::string& field) {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != field) {
  }
  double kilobytes = NAN;
  status >> kilobytes;
  return kilobytes * 1024 / 1e6;
}

// How far the resident set grows during one call, on the process where it grows most.
double extra_megabytes(const ProcessGrid& grid, Bench& problem) {
  std::ofstream("/proc/self/clear_refs") << "5";  // forgets the peak so far
  const double before = status_in_megabytes("VmRSS:");
  problem.factor();
  return grid.largest(status_in_megabytes("VmHWM:") - before);
}

void print_blas() {
  Dl_info found{};
  if (dladdr(dlsym(RTLD_DEFAULT, "dgemm_"), &found) != 0) {
    const std::unique_ptr<char, decltype(&std::free)> path(realpath(found.dli_fname, nullptr),
                                                           std::free);
    std::printf("BLAS: %s\n", path ? path.get() : found.dli_fname);
  }
  if (void* describe = dlsym(RTLD_DEFAULT, "openblas_get_config")) {
    std::printf("      %s\n", reinterpret_cast<const char* (*)()>(describe)());
  }
}

void run_unpivoted(Bench& p) {
  p.with_workspace([&](double* work, int lwork, int* info) {
    pdgeqrf_(&p.m, &p.n, p.a.data(), &p.ia, &p.ja, p.desca.data(), p.tau.data(), work, &lwork,
             info);
  });
}

void print_steps(const ProcessGrid& grid, Bench& problem, Index block) {
  using scalapack::Step;
  constexpr std::array names{"prepare", "draw", "choose", "move", "panel", "update", "downdate"};
  std::array<double, names.size()> seconds{};
  Step current = Step::prepare;
  double since = time_after_barrier(grid);
  const auto starting = [&](Step next) {
    const double now = time_after_barrier(grid);
    seconds[static_cast<size_t>(std::exchange(current, next))] += now - std::exchange(since, now);
  };
  problem.factor_by_steps(block, starting);
  starting(Step::prepare);
  if (!grid.is_first()) return;
  std::printf("seconds by step, b = %td:", block);
  for (size_t step = 0; step < names.size(); ++step)
    std::printf(" %s %.3f", names[step], seconds[step]);
  std::puts("");
}

bool run(const ProcessGrid& grid, const Settings& settings) {
  const int n = settings.size;
  if (grid.is_first()) {
    std::printf("%d x %d on a %d x %d grid, nb = %d\n", n, n, grid.rows, grid.columns, settings.nb);
    print_blas();
  }
  Bench problem(grid, n, n, {settings.nb, settings.nb});
  reset(problem);
  run_unpivoted(problem);  // so that the BLAS and MPI have their buffers
  reset(problem);
  const double megabytes = extra_megabytes(grid, problem);

  const auto best_time = [&](double& best, const char* name, const auto& routine) {
    reset(problem);
    const double start = time_after_barrier(grid);
    routine();
    const double seconds = time_after_barrier(grid) - start;
    best = std::min(best, seconds);
    if (grid.is_first()) std::fprintf(stderr, "  %s %.3f s\n", name, seconds);
  };
  double ours = HUGE_VAL, unpivoted = HUGE_VAL, classical = HUGE_VAL, worst_residual = 0;
  for (int round = 0; round < settings.repeat; ++round) {
    int info = 0;
    best_time(unpivoted, "pdgeqrf", [&] { run_unpivoted(problem); });
    best_time(ours, "pdgeqp4", [&] { info = problem.factor(); });
    worst_residual = std::max(worst_residual, info == 0 ? residual(grid, problem) : HUGE_VAL);
    if (settings.no_geqpf == 0)
      best_time(classical, "pdgeqpf", [&] { problem.factor(Routine::geqpf); });
  }

  const bool correct = worst_residual <= 24 + 3 * std::sqrt(n);
  if (grid.is_first()) {
    std::printf("pdgeqp4 %8.3f s\npdgeqrf %8.3f s   pdgeqp4 takes %.2f times as long\n", ours,
                unpivoted, ours / unpivoted);
    if (settings.no_geqpf == 0) {
      std::printf("pdgeqpf %8.3f s   pdgeqp4 is %.1f times as fast\n", classical, classical / ours);
    }
    std::printf("largest entry of A P - Q R: %.1f roundoffs of a column's norm%s\n", worst_residual,
                correct ? "" : ": WRONG");
    std::printf("extra memory on a rank: %.1f MB, beside %.1f MB of the matrix\n", megabytes,
                problem.a.size() * sizeof(double) / 1e6);
  }
  if (settings.steps != 0) {
    reset(problem);
    print_steps(grid, problem,
                settings.block > 0 ? std::min(n, settings.block) : scalapack::block_size(n));
  }
  return correct;
}

}  // namespace
}  // namespace hqrrp::test

int main(int argc, char** argv) {
  using namespace hqrrp::test;
  int rank = 0;
  int ranks = 0;
  Cblacs_pinfo(&rank, &ranks);
  Settings settings;
  int status = 2;
  if (parse(argc, argv, settings) && ranks % settings.rows == 0) {
    status = run(ProcessGrid(settings.rows, ranks / settings.rows), settings) ? 0 : 1;
  } else if (rank == 0) {
    std::fputs(kUsage, stderr);
  }
  Cblacs_exit(0);
  return status;
}
