// hqrrp id
#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/commands/factoring.hpp"
#include "cli/commands/matrices.hpp"
#include "cli/commands/outputs.hpp"
#include "cli/files/write_matrix.hpp"
#include "cli/loaded_matrix.hpp"
#include "cli/options/input_options.hpp"

namespace hqrrp::cli {
namespace {

struct Request {
  std::string file;
  RankOptions cut;
  InputOptions input;
  Outputs outputs;
};

struct Selection {
  Interpolative id;
  std::vector<dim_t> dropped;
  dim_t threads;
  double seconds;
};

Selection select_columns(const RankOptions& cut, const FLA_Obj& A) {
  Progress progress("factoring");
  Options options = cut.as_given();
  options.relative_tolerance = cut.tolerance_for(A);
  const Stopwatch stopwatch;
  const PivotedQR qr = factor_with_progress(Matrix::copy_of(A), options, progress);
  progress.phase("interpolating");
  return {qr.interpolative(), qr.dependent_columns(), static_cast<dim_t>(qr.result().threads),
          stopwatch.seconds()};
}

void write_files(const Outputs& outputs, const LoadedMatrix& A, const Interpolative& id) {
  const Progress progress("writing");
  const std::vector<std::string>& names = A.data().column_names;
  if (const auto& path = outputs.path("--x")) write_matrix(*path, to_data(id.X, names));
  if (const auto& path = outputs.path("--columns")) {
    write_matrix(*path, to_data(id.columns));
  }
  if (const auto& path = outputs.path("--skeleton")) {
    write_matrix(*path, to_data(pick_columns(A, id.columns), pick_names(names, id.columns)));
  }
}

int run(const Request& request) {
  request.cut.check();
  if (!request.cut.rank && !request.cut.tol) throw UsageError("give --rank K or --tol T");
  request.outputs.check({request.file});
  const LoadedMatrix A(request.input.read(request.file));
  const auto [id, dropped, threads, seconds] = select_columns(request.cut, A);
  const dim_t rank = id.columns.size();
  if (request.cut.rank > rank && !request.cut.tol) {
    print_notice("the numerical rank is " + std::to_string(rank) + ", so --rank " +
                 std::to_string(*request.cut.rank) + " keeps only that many columns");
  }
  write_files(request.outputs, A, id);

  const std::vector<std::string> labels = column_labels(A.data());
  Report report;
  report.matrix(A);
  report.rank(rank, request.cut.tolerance_for(A));
  report.columns("columns", id.columns, labels);
  report.columns("dropped", dropped, labels);
  report.field("error", id.error.relative_norm);
  report.field("column_error", id.error.relative_column);
  report.line("error", rounded(id.error.relative_norm) + " = ||A - A(:, J) X|| / ||A||");
  report.line("", rounded(id.error.relative_column) + " in the worst column, over the longest");
  if (!request.outputs.path("--x")) report.field("x", Rows{id.X});
  report.run(threads, seconds);
  request.outputs.print(report);
  return kSuccess;
}

}  // namespace

void add_id_command(Command& program) {
  const auto request = std::make_shared<Request>();
  Command command = program.subcommand(
      "id", "Choose columns J so that A is near A(:, J) X: the interpolative decomposition.");
  command.option("FILE", request->file, "Matrix Market, .npy or a table; - is standard input")
      .required();
  request->cut.add_options(command);
  request->outputs.add_json(command);
  request->outputs.add_file(command, "--x", "write X (.mtx, .npy, .csv, .tsv, or -)");
  request->outputs.add_file(command, "--columns", "write J, counted from 1");
  request->outputs.add_file(command, "--skeleton", "write A(:, J)");
  request->input.add_options(command);
  command.examples(
      "Give --rank, --tol, or both.\n\n"
      "Examples:\n"
      "  hqrrp id sensors.csv --rank 5\n"
      "  hqrrp id matrix.npy --tol 1e-6 --skeleton C.npy --x X.npy");
  command.action([request] { return run(*request); });
}

}  // namespace hqrrp::cli
