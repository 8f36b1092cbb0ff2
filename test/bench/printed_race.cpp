#include "bench/printed_race.hpp"

#include <malloc.h>

#include <omp.h>

#include <cstdio>
#include <fstream>
#include <map>

#include "cli/progress.hpp"
#include "experiments/stored_copy.hpp"
#include "files/escape.hpp"

namespace hqrrp::bench {
namespace {

/// Seconds, by the name of the step.
using StepTimes = std::map<std::string, double>;

std::string engine_and_draws(const Timing& timing) {
  if (timing.engine.empty()) return "";
  return " [" + timing.engine + " engine, " + std::to_string(timing.draws) + " drawn]";
}

StepTimes time_steps(const Contender& contender, const Options& options, FLA_Obj A, int threads) {
  StepTimes times;
  const auto add_clock = [&times](const char* name, auto& step) {
    step = [&total = times[name], inner = step](auto&&... operands) {
      const double start = omp_get_wtime();
      inner(operands...);
      total += omp_get_wtime() - start;
    };
  };
  Control control = options.preset == FLA_HQRRP_PAPER   ? Control::paper()
                    : options.preset == FLA_HQRRP_BASIC ? Control::basic()
                                                        : Control::tuned();
  const SketchStep later_sketch = control.sketch;  // drawn within other steps, and counted there
  add_clock("first sketch", control.sketch);
  control.sketch = [later_sketch, first = control.sketch](FLA_Obj rest, FLA_Obj G, FLA_Obj Y,
                                                          SketchState& state) {
    (state.draws() == 0 ? first : later_sketch)(rest, G, Y, state);
  };
  add_clock("pivots", control.determine_pivots);
  add_clock("panel", control.factor_panel);
  add_clock("update", control.update);
  add_clock("downdate", control.downdate);

  double rest = method("", control, contender.block_size, options).run(A, threads).seconds;
  for (const auto& [name, seconds] : times) rest -= seconds;
  times["checks and swaps"] = rest;
  return times;
}

}  // namespace

Timings race_for(const std::string& suite, const Settings& settings,
                 const std::vector<Entry>& entries, int threads) {
  const FLA_Obj A = entries.at(0).matrix;
  const bool large = 1.0 * m(A) * n(A) * min_m_n(A) > std::pow(2500, 3);
  cli::Progress progress(suite);
  const auto show = [&](const std::string& work, double done) {
    progress.phase(cli::escape_terminal(work));
    progress.done(done);
  };
  return race(entries, {suite, threads, settings.seconds.value_or(settings.quick ? 0.5 : 2),
                        large || settings.quick ? 2 : 4, show});
}

void print_timing(const Timing& t) {
  std::printf("%c %5lu x %-5lu %d thr  %s %9.4g ms%s ", t.datatype, t.m, t.n, t.threads,
              t.method.c_str(), 1e3 * t.seconds, engine_and_draws(t).c_str());
}

void print_ratios(const Timings& timings) {
  const Timing& first = timings.at(0);
  print_timing(first);
  for (const Timing& other : timings) {
    const std::string remark =
        other.engine == first.engine && other.draws == first.draws ? "" : engine_and_draws(other);
    if (other.input != first.input) {
      std::printf("\n    %-24s %.2f times as long%s", cli::escape_terminal(other.input).c_str(),
                  other.seconds / first.seconds, remark.c_str());
    } else if (&other != &first) {
      std::printf(" /%s %.3g%s", other.method.c_str(), first.seconds / other.seconds,
                  remark.c_str());
    }
  }
  std::puts("");
}

void print_steps(const Contender& contender, const std::string& input, FLA_Obj A, int threads) {
  std::printf("    %s on %s", contender.method.name.c_str(), cli::escape_terminal(input).c_str());
  if (!contender.options || contender.method.run(StoredCopy(A), threads).result.randomized == 0) {
    std::puts(": no steps to time, as it draws no sketch");
    return;
  }
  StepTimes least;
  double spent = 0;
  for (int round = 0; round < 20 && spent < 1; ++round) {
    for (const auto& [step, seconds] :
         time_steps(contender, *contender.options, StoredCopy(A), threads)) {
      least[step] = round == 0 ? seconds : std::min(least[step], seconds);
      spent += seconds;
    }
  }
  std::printf(", ms:");
  for (const auto& [step, seconds] : least) std::printf("  %s %.2f", step.c_str(), 1e3 * seconds);
  std::puts("");
}

std::vector<Contender> able_contenders(const Settings& settings, const Names& usual,
                                       const Shape& shape, int threads) {
  std::vector<Contender> able;
  std::map<std::string, std::string> left_out;
  for (const std::string& word : or_else(settings.routines, usual)) {
    const Contender each = contender(word);
    const double largest = each.largest_size / (settings.quick ? 3 : 1);
    if (each.double_only && shape.datatype != FLA_DOUBLE) {
      left_out["timed in double precision only"] += ' ' + word;
    } else if (!each.threaded && threads > 1) {
      left_out["on one thread only"] += ' ' + word;
    } else if (settings.routines.empty() && shape.size() > largest + 0.5) {
      left_out["slow at this size, unless --routines asks"] += ' ' + word;
    } else {
      able.push_back(each);
    }
  }
  for (const auto& [reason, names] : left_out) {
    std::printf("  %lu x %lu, %d thr, leaves out%s: %s\n", shape.m, shape.n, threads, names.c_str(),
                reason.c_str());
  }
  return able;
}

double peak_growth(const std::function<void()>& work) {
  const auto bytes_of = [](const std::string& key) {
    std::ifstream status("/proc/self/status");
    std::string word;
    while (status >> word && word != key) continue;
    double kilobytes = NAN;
    status >> kilobytes;
    return 1024 * kilobytes;
  };
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";  // starts the record of the peak again
  const double before = bytes_of("VmRSS:");
  work();
  return bytes_of("VmHWM:") - before;
}

}  // namespace hqrrp::bench
