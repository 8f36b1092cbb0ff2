// The suites that set our times beside stated aims: our own, and the paper's.
#include <cstdio>

#include "bench/suites.hpp"

namespace hqrrp::bench {
namespace {

struct Target {
  std::string shape, peer;
  double most;  // of our time over the peer's
  bool on_avx2 = false;
};

const std::vector<Target> kTargets{
    {"8", "geqp3", 1.0},           {"500", "geqrt", 1.0},       {"1000", "geqrt", 0.95},
    {"2000", "geqrt", 0.9},        {"4000", "geqrt", 0.85},     {"8000", "geqrt", 0.85},
    {"20000x500", "geqrt", 0.8},   {"250x5000", "geqrt", 1.0},  {"30x200000", "geqp3", 0.6},
    {"s3000", "geqrt", 0.95},      {"c3000", "geqrt", 0.95},    {"z3000", "geqrt", 0.95},
    {"1000", "geqrf", 0.95, true}, {"4000", "geqrf", 0.8, true}};

bool is_asked_for(const Target& target, const Settings& settings) {
  return settings.shapes.empty() || std::ranges::any_of(settings.shapes, [&](const auto& text) {
           return Shape(text) == Shape(target.shape);
         });
}

void race_for_target(Timings& all, const Target& target, const Settings& settings, FLA_Obj A,
                     int threads) {
  const std::vector<Contender> ours =
      able_contenders(settings, {"FLA_HQRRP"}, Shape(target.shape), threads);
  if (ours.empty()) return;
  std::vector<Entry> entries;
  entries.reserve(ours.size() + 2);
  for (const Contender& each : ours) entries.push_back({each.method, "gaussian", A});
  for (const std::string& peer :
       target.peer == "geqrt" ? Names{"geqrt:64", "geqrt:128"} : Names{target.peer}) {
    entries.push_back({contender(peer).method, "gaussian", A});
  }
  const Timings timings = race_for("targets", settings, entries, threads);
  const Timing& peer =
      *std::ranges::min_element(timings.begin() + ours.size(), timings.end(), {}, &Timing::seconds);
  for (std::size_t k = 0; k < ours.size(); ++k) {
    const double ratio = timings[k].seconds / peer.seconds;
    print_timing(timings[k]);
    std::printf(" /%s %.3f  target %g%s: %s\n", peer.method.c_str(), ratio, target.most,
                target.on_avx2 ? " on AVX2" : "", ratio <= target.most ? "met" : "MISSED");
    if (settings.steps) print_steps(ours[k], "gaussian", A, threads);
  }
  append(all, timings);
}

}  // namespace

bool has_target(const Shape& shape) {
  return std::ranges::any_of(kTargets, [&](const Target& t) { return Shape(t.shape) == shape; });
}

Timings run_targets(const Settings& settings) {
  Timings timings;
  for (const Target& target : kTargets) {
    if (!is_asked_for(target, settings)) continue;
    const Shape shape(target.shape);
    if (target.on_avx2 && !both_use_avx2()) {
      std::printf(
          "  leaves out %s against %s: it needs both libraries on AVX2 (see docs/performance.md)\n",
          target.shape.c_str(), target.peer.c_str());
    } else if (settings.quick && settings.shapes.empty() && shape.size() > 2500) {
      std::printf("  leaves out %s: too large for --quick\n", target.shape.c_str());
    } else {
      const Matrix A = shape.gaussian();
      for (const int threads : settings.threads) {
        race_for_target(timings, target, settings, A, threads);
      }
    }
  }
  return timings;
}

Timings run_paper(const Settings& settings) {
  const dim_t largest = settings.up_to.value_or(settings.quick ? 1000 : 4000);
  const Names block_sizes{"64", "128"}, peers{"geqp3", "geqrf"};
  const Names blocked{"paper", "basic", "window", "FLA_HQRRP", "geqrt"};
  Timings timings;
  for (const int threads : settings.threads) {
    Timings on_these_threads;
    for (dim_t point = 1; point <= kPaperSizes; ++point) {
      const dim_t size = largest * point / kPaperSizes;
      const Matrix A = gaussian_matrix(FLA_DOUBLE, size, size, 1);
      std::vector<Entry> entries;
      for (const std::string& b : block_sizes) {
        for (std::string name : blocked) {
          entries.push_back({contender(name.append(':' + b)).method, "gaussian", A});
        }
      }
      for (const std::string& name : peers)
        entries.push_back({contender(name).method, "gaussian", A});
      const Timings found = race_for("paper", settings, entries, threads);
      // LAPACK's own block size holds for the peers, so one time serves under both headings.
      for (const std::string& b : block_sizes) {
        Timings group(found.end() - peers.size(), found.end());
        std::ranges::copy_if(found, std::back_inserter(group),
                             [&](const Timing& t) { return t.method.ends_with(':' + b); });
        for (Timing& timing : group) {
          timing.suite = "b = " + b;
          timing.method = timing.method.substr(0, timing.method.find(':'));
        }
        append(on_these_threads, group);
      }
    }
    std::fputs(speed_table(on_these_threads, "geqp3").c_str(), stdout);
    append(timings, on_these_threads);
  }
  std::puts("geqp3 and geqrf keep LAPACK's own block size: a caller cannot set it.");
  return timings;
}

}  // namespace hqrrp::bench
