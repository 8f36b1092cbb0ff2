// make bench BENCH_FLAGS=--help
#include <omp.h>
#include <unistd.h>

#include <cfenv>
#include <cstdio>
#include <cstring>

#include "bench/suites.hpp"
#include "cli/command_line.hpp"
#include "files/matrix_data.hpp"
#include "files/output_file.hpp"

namespace hqrrp::bench {
namespace {

using cli::UsageError;

struct Suite {
  std::string name;
  Timings (*run)(const Settings&);
  Names takes;  // beside --quick, --threads and --output
  bool usual = true;
};

const Names kRaceOptions{"--shapes", "--routines", "--steps", "--seconds"};
const std::vector<Suite> kSuites{
    {"memory", run_memory, {}},
    {"shapes", run_shapes, kRaceOptions},
    {"inputs", run_inputs, {"--shapes", "--steps", "--seconds", "--files", "--families"}},
    {"exact", run_exact, kRaceOptions},
    {"exact_inputs", run_exact_inputs, {"--shapes", "--seconds", "--families"}},
    {"truncated", run_truncated, {"--shapes"}},
    {"out_of_core", run_out_of_core, {"--shapes"}, false},
    {"lstsq", run_lstsq, {}},
    {"strong", run_strong, {}},
    {"utv", run_utv, {"--shapes"}},
    {"busy", run_busy, {"--shapes"}},
    {"targets", run_targets, kRaceOptions, false},
    {"paper", run_paper, {"--up-to", "--seconds"}, false}};

bool has(const Names& names, const std::string& name) {
  return std::ranges::count(names, name) > 0;
}

Names options_given(const Settings& settings) {
  const std::pair<const char*, bool> all[]{{"--shapes", !settings.shapes.empty()},
                                           {"--routines", !settings.routines.empty()},
                                           {"--files", !settings.files.empty()},
                                           {"--families", !settings.families.empty()},
                                           {"--seconds", settings.seconds.has_value()},
                                           {"--up-to", settings.up_to.has_value()},
                                           {"--steps", settings.steps}};
  Names given;
  for (const auto& [name, is_given] : all) {
    if (is_given) given.emplace_back(name);
  }
  return given;
}

// Before any work, so that a slip costs no time.
void refuse_what_cannot_be_done(const Settings& settings, const std::vector<Suite>& suites) {
  for (const std::string& option : options_given(settings)) {
    if (std::ranges::any_of(suites, [&](const Suite& s) { return has(s.takes, option); })) continue;
    std::string message = option + " is for other --suites:";
    for (const Suite& suite : kSuites) message += has(suite.takes, option) ? ' ' + suite.name : "";
    throw UsageError(message);
  }
  for (const std::string& word : settings.routines) contender(word);
  for (const std::string& text : settings.shapes) {
    const Shape shape(text);
    if (!has_target(shape) && std::ranges::count(suites, "targets", &Suite::name) > 0) {
      throw UsageError("the shape " + text + " has no target");
    }
  }
  for (const int threads : settings.threads) {
    if (threads < 1 || threads > std::min(omp_get_thread_limit(), 256)) {
      throw UsageError("cannot run on " + std::to_string(threads) + " threads");
    }
  }
  if (settings.seconds && !(*settings.seconds >= 0 && std::isfinite(*settings.seconds))) {
    throw UsageError("--seconds must be finite, and 0 or more");
  }
  if (settings.up_to && *settings.up_to < kPaperSizes) {
    throw UsageError("--up-to must be " + std::to_string(kPaperSizes) + " or more");
  }
  for (const std::string& path : settings.files) {
    if (access(path.c_str(), R_OK) != 0) throw cli::FileError(path, std::strerror(errno));
  }
}

// Sizes such as 1024 beside 1000 would make the lines zigzag.
Timings worth_plotting(const Timings& timings) {
  Timings kept;
  for (const Timing& t : timings) {
    const bool is_near = std::ranges::any_of(kept, [&](const Timing& other) {
      return other.n != t.n && std::abs(1.0 * other.n / t.n - 1) < 0.05;
    });
    if (t.datatype == 'd' && t.m == t.n && !is_near) kept.push_back(t);
  }
  return kept;
}

void write_plots(const std::string& path, const Timings& timings, const std::string& reference) {
  if (timings.empty()) return (void)std::puts("No plot: it shows square matrices of doubles.");
  cli::write_whole_file(path, speed_svg(timings, reference));
  std::printf("Wrote %s\n", path.c_str());
}

void run(Settings settings, const Names& chosen, const std::string& output) {
  std::vector<Suite> suites;
  std::ranges::copy_if(kSuites, std::back_inserter(suites), [&](const Suite& suite) {
    return chosen.empty() ? suite.usual : has(chosen, suite.name);
  });
  refuse_what_cannot_be_done(settings, suites);
  cli::OutputFile csv(output + ".csv");
  if (settings.threads.empty()) {
    const int all = std::min(omp_get_max_threads(), omp_get_thread_limit());
    settings.threads = all > 1 ? std::vector{1, all} : std::vector{1};
  }
  // These would overrule --threads, for some of the routines.
  for (const char* name : {"NUM_THREADS", "JC_NT", "PC_NT", "IC_NT", "JR_NT", "IR_NT"}) {
    const std::string variable = std::string("BLIS_") + name;
    if (std::getenv(variable.c_str()) == nullptr) continue;
    std::printf("%s is ignored: --threads sets the threads.\n", variable.c_str());
    unsetenv(variable.c_str());
  }
  FLA_Init();
  std::fesetenv(FE_DFL_ENV);  // FLA_Init has turned on flush-to-zero, for the peers too

  Timings all;
  for (const Suite& suite : suites) {
    std::printf("\n== %s\n", suite.name.c_str());
    for (const std::string& option : options_given(settings)) {
      if (!has(suite.takes, option)) std::printf("  takes no %s\n", option.c_str());
    }
    const Timings timings = suite.run(settings);
    if (suite.name == "shapes") write_plots(output + ".svg", worth_plotting(timings), "");
    if (suite.name == "paper") write_plots(output + "-paper.svg", timings, "geqp3");
    append(all, timings);
  }
  csv.write(speed_csv(all));
  csv.commit();
  std::printf("\n\"/peer r\": our time is r times the peer's.\nKernels: %s\nWrote %s.csv\n",
              kernels_in_use().c_str(), output.c_str());
}

}  // namespace
}  // namespace hqrrp::bench

int main(int argc, char** argv) {
  using namespace hqrrp::bench;
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  Settings settings;
  Names suites, suite_names, family_names;
  std::string output = "bench";
  std::string help = "Each suite takes --quick, --threads and --output, and:";
  for (const Suite& suite : kSuites) {
    suite_names.push_back(suite.name);
    help += "\n  " + suite.name + std::string(13 - suite.name.size(), ' ');
    for (const std::string& option : suite.takes) help += ' ' + option;
  }
  for (const Family& family : families_for_exact_pivots()) family_names.push_back(family.name);

  hqrrp::cli::CommandLine program("hqrrp_bench", "Times HQRRP beside its peers.");
  hqrrp::cli::Command command = program.root();
  command.flag("--quick", settings.quick, "smaller sizes: under two minutes");
  command.flag("--steps", settings.steps, "also split each routine's time by step");
  command.option("--suites", suites, "[all but out_of_core, targets and paper]")
      .choices(suite_names);
  command.option("--shapes", settings.shapes, "such as 1000, 500x20000 or z3000");
  command.option(
      "--routines", settings.routines,
      "time the first against the others; NAME:B sets a block size. Of:" + contender_names());
  command.option("--threads", settings.threads, "thread counts [1 and all]");
  command.option("--files", settings.files, "matrices of your own");
  command.option("--families", settings.families, "kinds of hard matrix").choices(family_names);
  command.option("--up-to", settings.up_to, "the largest n [4000]");
  command.option("--seconds", settings.seconds, "least time for each comparison");
  command.option("--output", output, "the CSV's and the SVG's name, without extension");
  command.examples(help);
  command.action([&] {
    run(settings, suites, output);
    return 0;
  });
  return program.run(argc, argv);
}
