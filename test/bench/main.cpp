// make bench BENCH_FLAGS=--help
#include <omp.h>

#include <cfenv>
#include <cstdio>
#include <sstream>

#include "bench/contenders.hpp"
#include "bench/suites.hpp"
#include "cli/command_line.hpp"
#include "experiments/svg_plot.hpp"
#include "files/escape.hpp"
#include "files/output_file.hpp"

namespace hqrrp::bench {
namespace {

std::string to_csv(const std::vector<Timing>& timings) {
  std::ostringstream csv;
  csv << "suite,routine,input,datatype,m,n,threads,seconds\n";
  for (const Timing& t : timings) {
    csv << t.suite << ',' << t.contender << ',' << cli::escape_csv(t.input) << ',' << t.datatype
        << ',' << t.m << ',' << t.n << ',' << t.threads << ',' << t.seconds << '\n';
  }
  return csv.str();
}

std::string to_svg(const std::vector<Timing>& timings, const std::vector<int>& thread_counts) {
  std::vector<cli::Plot> plots;
  for (const int threads : thread_counts) {
    cli::Plot& plot = plots.emplace_back(cli::Plot{
        "n x n, double, " + std::to_string(threads) + (threads == 1 ? " thread" : " threads"),
        {"n", true},
        {"GFLOPS, counting 4/3 n\u00b3"},
        {}});
    for (const Timing& t : timings) {
      if (t.suite != "shapes" || t.datatype != 'd' || t.m != t.n || t.threads != threads) continue;
      auto series = std::find_if(plot.series.begin(), plot.series.end(),
                                 [&](const cli::Series& s) { return s.name == t.contender; });
      if (series == plot.series.end()) series = plot.series.insert(series, {t.contender, {}});
      // Sizes such as 1024 beside 1000 would make the lines zigzag.
      if (!series->points.empty() && std::abs(series->points.back().x / t.n - 1) < 0.05) continue;
      series->points.push_back({1.0 * t.n, 4e-9 / 3 * std::pow(t.n, 3) / t.seconds});
    }
  }
  return cli::render_svg(plots);
}

using Suite = std::vector<Timing> (*)(const Settings&);
const std::vector<std::pair<std::string, Suite>> kSuites{{"memory", run_memory},
                                                         {"shapes", run_shapes},
                                                         {"inputs", run_inputs},
                                                         {"exact", run_exact},
                                                         {"exact_inputs", run_exact_inputs},
                                                         {"truncated", run_truncated},
                                                         {"lstsq", run_lstsq},
                                                         {"strong", run_strong},
                                                         {"busy", run_busy}};

void run(Settings settings, const std::vector<std::string>& suites, const std::string& output) {
  if (settings.threads.empty()) {
    settings.threads = {1};
    if (omp_get_max_threads() > 1) settings.threads.push_back(omp_get_max_threads());
  }
  if (settings.quick) settings.seconds /= 4;
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  FLA_Init();
  std::fesetenv(FE_DFL_ENV);  // FLA_Init has turned on flush-to-zero, for the peers too

  std::vector<Timing> timings;
  for (const auto& [name, suite] : kSuites) {
    if (!suites.empty() && std::find(suites.begin(), suites.end(), name) == suites.end()) continue;
    std::printf("\n== %s\n", name.c_str());
    for (const Timing& timing : suite(settings)) timings.push_back(timing);
  }
  cli::write_whole_file(output + ".csv", to_csv(timings));
  cli::write_whole_file(output + ".svg", to_svg(timings, settings.threads));
  std::printf(
      "\n\"/peer r\": our time is r times the peer's.\nKernels: %s\nWrote %s.csv and %s.svg\n",
      kernels_in_use().c_str(), output.c_str(), output.c_str());
}

}  // namespace
}  // namespace hqrrp::bench

int main(int argc, char** argv) {
  using namespace hqrrp::bench;
  Settings settings;
  std::vector<std::string> suites;
  std::vector<std::string> suite_names;
  suite_names.reserve(kSuites.size());
  std::string contender_names;
  std::string output = "bench";
  for (const auto& [name, suite] : kSuites) suite_names.push_back(name);
  for (const auto& [name, contender] : contenders()) contender_names += " " + name;

  hqrrp::cli::CommandLine program("hqrrp_bench", "Times HQRRP beside its peers.");
  hqrrp::cli::Command command = program.root();
  command.flag("--quick", settings.quick, "smaller sizes: under two minutes");
  command.flag("--steps", settings.steps, "also split our time by step");
  command.option("--suites", suites, "run only these").choices(suite_names);
  command.option("--shapes", settings.shapes, "such as 1000, 500x20000 or z3000");
  command.option(
      "--routines", settings.contenders,
      "time the first against the others; NAME:B sets a block size. Of:" + contender_names);
  command.option("--threads", settings.threads, "thread counts [1 and all]");
  command.option("--files", settings.files, "matrices for the suite 'inputs'");
  command.option("--families", settings.families, "only these in the suite 'exact_inputs'");
  command.option("--seconds", settings.seconds, "least time for each comparison");
  command.option("--output", output, "the CSV's and the SVG's name, without extension");
  command.action([&] {
    run(settings, suites, output);
    return 0;
  });
  return program.run(argc, argv);
}
