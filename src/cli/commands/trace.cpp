// hqrrp trace: a page that steps through a small factorization.
#include "cli/commands/commands.hpp"
#include "cli/commands/outputs.hpp"
#include "cli/options/worksheet_run.hpp"
#include "files/output_file.hpp"
#include "trace/page.hpp"
#include "trace/recording.hpp"

namespace hqrrp::cli {
namespace {

// Beyond this, the cells are too small to see.
constexpr dim_t kLargestOrder = 64;

struct TraceCommand {
  std::string name;
  std::string output = "trace.html";
  WorksheetRun choice{"double", kLargestOrder};

  int run() const {
    choice.refuse_unused(name);
    refuse_to_replace_input(output, choice.file());
    const Subject subject = choice.subject();
    if (subject.A.rows() == 0 || subject.A.cols() == 0) {
      throw UsageError("an empty matrix has no steps to show");
    }
    const Worksheet worksheet = WorksheetRun::worksheet(name);
    const Recording recording = record(worksheet, subject.A, choice.options(name));
    std::string title = name_of(worksheet);
    if (title != name) title += " (" + name + ")";
    write_whole_file(output,
                     trace_page(title, subject.description, subject.column_names, recording.json));
    if (!recording.verification.holds()) {
      print_notice(recording.verification.verdict());
      return kFailure;
    }
    return kSuccess;
  }
};

}  // namespace

void add_trace_command(Command& program) {
  Command command = program.subcommand("trace", "Write a page that steps through a factorization");
  const auto state = std::make_shared<TraceCommand>();
  command.option("NAME", state->name, "a worksheet, or a preset of the randomized one")
      .required()
      .choices(WorksheetRun::names());
  command.option("-o,--output", state->output, "the page, which needs no other file")
      .value_name("FILE")
      .show_default();
  state->choice.add_options(command);
  command.examples(
      "The default block size is 3.\n\n"
      "Examples:\n"
      "  hqrrp trace HQRP_randomized_blk -p 2 -o trace.html\n"
      "  hqrrp trace HQRP_unb table.csv");
  command.action([state] { return state->run(); });
}

}  // namespace hqrrp::cli
