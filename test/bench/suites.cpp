#include "bench/suites.hpp"

#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>

#include "cli/loaded_matrix.hpp"
#include "experiments/stored_copy.hpp"

namespace hqrrp::bench {
namespace {

constexpr double kDecades = 600;

// Prints the first entry's time, and its ratio to each of the others'.
void race_and_print(Timings& all, const std::string& suite, const Settings& settings,
                    const std::vector<Contender>& contenders,
                    const std::vector<std::pair<std::string, FLA_Obj>>& inputs, int threads) {
  std::vector<Entry> entries;
  for (const Contender& each : contenders) {
    for (const auto& [name, A] : inputs) entries.push_back({each.method, name, A});
  }
  if (entries.empty()) return;
  const Timings timings = race_for(suite, settings, entries, threads);
  print_ratios(timings);
  append(all, timings);
  for (const Contender& each : contenders) {
    for (const auto& [name, A] : inputs) {
      if (settings.steps) print_steps(each, name, A, threads);
    }
  }
}

std::vector<Family> families_for(const std::string& shape, const Settings& settings,
                                 const std::vector<Family>& usual) {
  if (!Shape(shape).suits_the_families()) {
    std::printf("  %s leaves out the families: they are square, of doubles, and from 10 up\n",
                shape.c_str());
    return {};
  }
  std::vector<Family> chosen;
  for (const std::string& name : settings.families) chosen.push_back(family(name));
  return chosen.empty() ? usual : chosen;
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
Timings race_on_gaussians(const char* suite, const Settings& settings, const Names& shapes,
                          const Names& usual, const Names& others) {
  Timings timings;
  for (const std::string& text : or_else(settings.shapes, shapes)) {
    const Shape shape(text);
    const Matrix A = shape.gaussian();
    for (const int threads : settings.threads) {
      const Names& names = shape.datatype == FLA_DOUBLE ? usual : others;
      race_and_print(timings, suite, settings, able_contenders(settings, names, shape, threads),
                     {{"gaussian", A}}, threads);
    }
  }
  return timings;
}

}  // namespace

Timings run_shapes(const Settings& settings) {
  const Names quick{"32", "100", "250", "500", "1000", "2000", "5000x250", "250x5000", "z500"};
  const Names full{"32",   "64",        "127",       "250",   "500",   "512",
                   "1000", "1024",      "2000",      "2047",  "4000",  "4096",
                   "8000", "20000x500", "500x20000", "s3000", "c3000", "z3000"};
  return race_on_gaussians("shapes", settings, settings.quick ? quick : full,
                           {"FLA_HQRRP", "geqp3", "geqrf", "geqrt", "paper", "basic", "HQR_blk",
                            "Eigen", "libflame", "gemm"},
                           {"FLA_HQRRP", "geqrf", "geqrt", "gemm"});
}

Timings run_exact(const Settings& settings) {
  const Names quick{"32", "250", "1000"};
  const Names full{"32",   "64",        "127",       "180",   "250",   "500",
                   "512",  "1000",      "1024",      "2000",  "2047",  "4000",
                   "8000", "20000x500", "500x20000", "s2000", "c2000", "z2000"};
  return race_on_gaussians("exact", settings, settings.quick ? quick : full,
                           {"exact", "geqp3", "geqrf", "FLA_HQRRP", "window"},
                           {"exact", "geqp3", "geqrf"});
}

Timings run_exact_inputs(const Settings& settings) {
  Settings brief = settings;
  brief.seconds = settings.seconds.value_or(settings.quick ? 0.05 : 0.2);
  brief.quick = true;
  const Method ours = contender("exact").method, peer = contender("geqp3").method;
  Timings timings;
  for (const std::string& shape :
       or_else(settings.shapes, settings.quick ? Names{"300"} : Names{"500", "2000"})) {
    for (const Family& family : families_for(shape, settings, families_for_exact_pivots())) {
      const Matrix A = family.make(Shape(shape).n, 1, kDecades);
      for (const int threads : settings.threads) {
        const Timings found = race_for("exact_inputs", brief,
                                       {{ours, family.name, A}, {peer, family.name, A}}, threads);
        std::printf("%-20s", family.name.c_str());
        print_ratios(found);
        append(timings, found);
      }
    }
  }
  return timings;
}

Timings run_inputs(const Settings& settings) {
  Timings timings;
  const auto compare = [&](std::vector<std::pair<std::string, FLA_Obj>> inputs) {
    const FLA_Obj first = inputs[0].second;
    const Matrix gaussian = gaussian_matrix(datatype(first), m(first), n(first), 1);
    inputs.emplace(inputs.begin(), "gaussian", gaussian);
    for (const int threads : settings.threads) {
      race_and_print(timings, "inputs", settings, {contender("FLA_HQRRP")}, inputs, threads);
    }
  };
  const Names usual =
      settings.quick ? Names{"1000"} : Names{"1000", "2000", "20000x500", "500x20000"};
  for (const std::string& shape : or_else(settings.shapes, usual)) {
    const StoredCopy by_rows(Shape(shape).gaussian(), true);
    std::vector<std::pair<std::string, FLA_Obj>> inputs{{"row_major", by_rows}};
    std::vector<Matrix> matrices;
    for (const Family& family : families_for(shape, settings, families())) {
      if (family.name == "gaussian") continue;  // It is the reference.
      inputs.emplace_back(family.name, matrices.emplace_back(family.make(n(by_rows), 1, kDecades)));
    }
    compare(inputs);
  }
  for (const std::string& path : settings.files) {
    const cli::LoadedMatrix file(cli::read_matrix(path));
    compare({{path.substr(path.rfind('/') + 1), file}});
  }
  return timings;
}

Timings run_busy(const Settings& settings) {
  Timings timings;
  const Method ours = contender("FLA_HQRRP").method;
  for (const auto& shape : or_else(
           settings.shapes, settings.quick ? Names{"1000"} : Names{"250", "500", "1000", "4000"})) {
    const Matrix A = Shape(shape).gaussian();
    // The mean, since the least time would be a lucky spell.
    const auto mean_time = [&](const char* input, int threads) {
      const int rounds = Shape(shape).size() > 2500 ? 2 : 50;
      Timing last;
      double total = 0;
      for (int round = 0; round < rounds; ++round) {
        last = race({{ours, input, A}}, {"busy", threads, 0, 1, {}})[0];
        total += last.seconds;
      }
      last.seconds = total / rounds;
      return timings.emplace_back(last);
    };
    const double quiet = mean_time("quiet", 1).seconds;
    const BusyProcess other;
    for (const int threads : settings.threads) {
      const Timing busy = mean_time("busy", threads);
      print_timing(busy);
      std::printf(" beside a busy process: %.2f times the quiet time of 1\n", busy.seconds / quiet);
    }
  }
  return timings;
}

Timings run_memory(const Settings& settings) {
  const dim_t size = settings.quick ? 3000 : 8000;
  const Matrix A = gaussian_matrix(FLA_DOUBLE, size, size, 1);
  Options options;
  options.threads = std::ranges::max(settings.threads);
  factor(A, create_T(A), Matrix(FLA_INT, size, 1), options);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf(
      "%lu x %lu, on the most threads (%d): the process's peak memory is %.3f times the matrix\n",
      size, size, options.threads, 1024.0 * usage.ru_maxrss / (8.0 * size * size));
  return {};
}

}  // namespace hqrrp::bench
