#include "bench/suites.hpp"

#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>

#include "bench/contenders.hpp"
#include "cli/loaded_matrix.hpp"
#include "experiments/test_matrices.hpp"
#include "objects/objects.hpp"
#include "support/families.hpp"

namespace hqrrp::bench {
namespace {

using Names = std::vector<std::string>;

Matrix gaussian_of_shape(const std::string& shape) {
  const size_t letter = std::string("sdcz").find(shape.at(0));
  const std::string sizes = letter == std::string::npos ? shape : shape.substr(1);
  const dim_t rows = std::stoul(sizes);
  const size_t cross = sizes.find('x');
  const dim_t cols = cross == std::string::npos ? rows : std::stoul(sizes.substr(cross + 1));
  return cli::gaussian_matrix(letter == std::string::npos ? FLA_DOUBLE : FLA_FLOAT + letter, rows,
                              cols, 1);
}

double size_of(FLA_Obj A) { return std::cbrt(1.0 * m(A) * n(A) * min_m_n(A)); }

Names or_else(const Names& given, const Names& usual) { return given.empty() ? usual : given; }

// Prints the first entry's time, and its ratio to each of the others'.
void race_and_print(std::vector<Timing>& all, const std::string& suite, const Settings& settings,
                    const std::vector<Entry>& entries, int threads) {
  const double size = size_of(entries[0].matrix);
  const int least_rounds = size > 2500 || settings.quick ? 2 : 4;
  const auto timings = race(suite, entries, threads, settings.seconds, least_rounds);
  const Timing& first = timings[0];
  std::printf("%c %5lu x %-5lu %d thr  %s %9.3f ms ", first.datatype, first.m, first.n, threads,
              first.contender.c_str(), 1e3 * first.seconds);
  for (const Timing& other : timings) {
    if (other.input != first.input) {
      std::printf("\n    %-24s %.2f times as long", other.input.c_str(),
                  other.seconds / first.seconds);
    } else if (&other != &first) {
      std::printf(" /%s %.3g", other.contender.c_str(), first.seconds / other.seconds);
    }
  }
  std::puts("");
  all.insert(all.end(), timings.begin(), timings.end());
}

void print_steps(FLA_Obj A) {
  StepTimes least;
  double spent = 0;
  for (int round = 0; round < 20 && spent < 1; ++round) {
    for (const auto& [step, seconds] : time_steps(StoredCopy(A, A.base->rs != 1))) {
      least[step] = round == 0 ? seconds : std::min(least[step], seconds);
      spent += seconds;
    }
  }
  std::printf("    ms:");
  for (const auto& [step, seconds] : least) std::printf("  %s %.2f", step.c_str(), 1e3 * seconds);
  std::puts("");
}

// A child process that spins until this object, or this process, ends.
class BusyProcess {
 public:
  BusyProcess() : id_(fork()) {
    if (id_ < 0) throw std::runtime_error("cannot start a process");
    if (id_ > 0) return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (volatile bool spin = true; spin;) continue;
  }
  ~BusyProcess() {
    kill(id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }

 private:
  pid_t id_;
};

// `usual` and `others` are the routines for double precision, and for the other datatypes.
std::vector<Timing> race_on_gaussians(const char* suite, const Settings& settings,
                                      const Names& shapes, const Names& usual,
                                      const Names& others) {
  std::vector<Timing> timings;
  for (const std::string& shape : or_else(settings.shapes, shapes)) {
    const Matrix A = gaussian_of_shape(shape);
    for (const int threads : settings.threads) {
      std::vector<Entry> entries;
      for (const auto& name :
           or_else(settings.contenders, A.datatype() == FLA_DOUBLE ? usual : others)) {
        const size_t colon = name.find(':');
        const auto found = contenders().find(name.substr(0, colon));
        if (found == contenders().end())
          throw std::invalid_argument("no routine is called " + name);
        const Contender& contender = found->second;
        const double largest = contender.largest_size / (settings.quick ? 3 : 1);
        if (size_of(A) <= largest + 0.5 && (threads == 1 || contender.threaded)) {
          entries.push_back({found->first, "gaussian", A,
                             colon == std::string::npos ? 0 : std::stoul(name.substr(colon + 1))});
        }
      }
      if (entries.empty()) continue;
      race_and_print(timings, suite, settings, entries, threads);
      if (settings.steps) print_steps(A);
    }
  }
  return timings;
}

}  // namespace

std::vector<Timing> run_shapes(const Settings& settings) {
  const Names quick{"32", "100", "250", "500", "1000", "2000", "5000x250", "250x5000", "z500"};
  const Names full{"32",   "64",        "127",       "250",   "500",   "512",
                   "1000", "1024",      "2000",      "2047",  "4000",  "4096",
                   "8000", "20000x500", "500x20000", "s3000", "c3000", "z3000"};
  return race_on_gaussians("shapes", settings, settings.quick ? quick : full,
                           {"FLA_HQRRP", "geqp3", "geqrf", "geqrt", "paper", "basic", "HQR_blk",
                            "Eigen", "libflame", "gemm"},
                           {"FLA_HQRRP", "geqrf", "geqrt", "gemm"});
}

std::vector<Timing> run_exact(const Settings& settings) {
  const Names quick{"32", "250", "1000"};
  const Names full{"32",   "64",        "127",       "180",   "250",   "500",
                   "512",  "1000",      "1024",      "2000",  "2047",  "4000",
                   "8000", "20000x500", "500x20000", "s2000", "c2000", "z2000"};
  return race_on_gaussians("exact", settings, settings.quick ? quick : full,
                           {"exact", "geqp3", "geqrf", "FLA_HQRRP", "window"},
                           {"exact", "geqp3", "geqrf"});
}

std::vector<Timing> run_exact_inputs(const Settings& settings) {
  std::vector<Timing> timings;
  for (const std::string& size :
       or_else(settings.shapes, settings.quick ? Names{"300"} : Names{"500", "2000"})) {
    for (const test::Family& family : test::families_for_exact_pivots()) {
      if (std::ranges::count(or_else(settings.families, {family.name}), family.name) == 0) continue;
      const Matrix A = family.make(std::stoul(size), 1, 600);
      std::printf("%-20s %5s, over geqp3:", family.name.c_str(), size.c_str());
      for (const int threads : settings.threads) {
        const auto found =
            race("exact_inputs", {{"exact", family.name, A}, {"geqp3", family.name, A}}, threads,
                 settings.seconds / 10, 2);
        std::printf("  %d thr %.2f (%.1f ms)", threads, found[0].seconds / found[1].seconds,
                    1e3 * found[0].seconds);
        timings.insert(timings.end(), found.begin(), found.end());
      }
      std::puts("");
    }
  }
  return timings;
}

std::vector<Timing> run_inputs(const Settings& settings) {
  std::vector<Timing> timings;
  const auto compare = [&](const std::vector<std::pair<std::string, FLA_Obj>>& inputs) {
    const FLA_Obj first = inputs[0].second;
    const Matrix gaussian = cli::gaussian_matrix(datatype(first), m(first), n(first), 1);
    std::vector<Entry> entries{{"FLA_HQRRP", "gaussian", gaussian}};
    for (const auto& [name, A] : inputs) entries.push_back({"FLA_HQRRP", name, A});
    for (const int threads : settings.threads) {
      race_and_print(timings, "inputs", settings, entries, threads);
      for (size_t k = 0; settings.steps && k < entries.size(); ++k) {
        std::printf("    %-20s", entries[k].input.c_str());
        print_steps(entries[k].matrix);
      }
    }
  };
  const Names usual =
      settings.quick ? Names{"1000"} : Names{"1000", "2000", "20000x500", "500x20000"};
  for (const std::string& shape : or_else(settings.shapes, usual)) {
    const StoredCopy by_rows(gaussian_of_shape(shape), true);
    std::vector<std::pair<std::string, FLA_Obj>> inputs{{"row_major", by_rows}};
    std::vector<Matrix> matrices;
    for (const test::Family& family : test::families()) {
      if (m(by_rows) != n(by_rows) || datatype(by_rows) != FLA_DOUBLE || family.name == "gaussian")
        continue;
      inputs.emplace_back(family.name, matrices.emplace_back(family.make(n(by_rows), 1, 600)));
    }
    compare(inputs);
  }
  for (const std::string& path : settings.files) {
    const cli::LoadedMatrix file(cli::read_matrix(path));
    compare({{path.substr(path.rfind('/') + 1), file}});
  }
  return timings;
}

std::vector<Timing> run_truncated(const Settings& settings) {
  std::vector<Timing> timings;
  const Matrix A = gaussian_of_shape(settings.quick ? "2000" : "8000");
  race_and_print(timings, "truncated", settings,
                 {{"rank_200", "gaussian", A}, {"FLA_HQRRP", "gaussian", A}},
                 settings.threads.back());
  return timings;
}

std::vector<Timing> run_busy(const Settings& settings) {
  std::vector<Timing> timings;
  for (const auto& shape : or_else(
           settings.shapes, settings.quick ? Names{"1000"} : Names{"250", "500", "1000", "4000"})) {
    const Matrix A = gaussian_of_shape(shape);
    // The mean, since the least time would be a lucky spell.
    const auto mean_time = [&](const char* input, int threads) {
      const int rounds = size_of(A) > 2500 ? 2 : 50;
      Timing mean{"busy", "FLA_HQRRP", input, 'd', A.rows(), A.cols(), threads, 0};
      for (int round = 0; round < rounds; ++round) {
        mean.seconds += race("busy", {{"FLA_HQRRP", input, A}}, threads, 0, 1)[0].seconds / rounds;
      }
      return timings.emplace_back(mean).seconds;
    };
    const double quiet = mean_time("quiet", 1);
    const BusyProcess other;
    std::printf("%s: %d threads beside a busy process take %.2f times the quiet time of 1\n",
                shape.c_str(), settings.threads.back(),
                mean_time("busy", settings.threads.back()) / quiet);
  }
  return timings;
}

std::vector<Timing> run_memory(const Settings& settings) {
  const dim_t size = settings.quick ? 3000 : 8000;
  const Matrix A = cli::gaussian_matrix(FLA_DOUBLE, size, size, 1);
  factor(A, create_T(A), Matrix(FLA_INT, size, 1));
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf("%lu x %lu: the process's peak memory is %.3f times the matrix\n", size, size,
              1024.0 * usage.ru_maxrss / (8.0 * size * size));
  return {};
}

}  // namespace hqrrp::bench
