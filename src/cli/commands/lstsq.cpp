// hqrrp lstsq
#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/commands/factoring.hpp"
#include "cli/commands/matrices.hpp"
#include "cli/commands/outputs.hpp"
#include "cli/commands/regression.hpp"
#include "cli/files/write_matrix.hpp"
#include "cli/options/input_options.hpp"
#include "steps/operations.hpp"

namespace hqrrp::cli {
namespace {

struct Request {
  std::string A;
  std::optional<std::string> B, target;
  bool intercept = false;
  bool basic = false;
  RankOptions cut;
  InputOptions input;
  Outputs outputs;
};

void check(const Request& request) {
  request.cut.check();
  if (request.B.has_value() == request.target.has_value()) {
    throw UsageError("give either a second file B or --target NAME");
  }
  if (request.A == "-" && request.B == "-") throw UsageError("only one file can be standard input");
  if (request.intercept && request.cut.rank == 0U) {
    throw UsageError("--rank 0 leaves no room for the intercept");
  }
  request.outputs.check({request.A, request.B.value_or(request.A)});
}

Regression read_problem(const Request& request) {
  if (request.target) {
    const LoadedMatrix table(request.input.read(request.A, request.target));
    return regression_of_table(table, request.intercept);
  }
  auto [A, B] = request.input.read_pair(request.A, *request.B);
  return regression_of_files(LoadedMatrix(std::move(A)), LoadedMatrix(std::move(B)),
                             request.intercept);
}

struct Fit {
  PivotedQR qr;
  Matrix X;
  double seconds;
};

Fit fit(const Request& request, const Regression& problem) {
  Progress progress("factoring");
  const dim_t intercept_column = 0;
  Options options = request.cut.as_given();
  options.relative_tolerance = request.cut.tolerance_for(problem.A);
  options.fixed_columns = &intercept_column;
  options.fixed_count = request.intercept ? 1 : 0;
  const Stopwatch stopwatch;
  PivotedQR qr = factor_with_progress(Matrix::copy_of(problem.A), options, progress);
  progress.phase("solving");
  Matrix X = qr.solve(problem.B, request.basic ? Solution::basic : Solution::minimum_norm);
  return {std::move(qr), std::move(X), stopwatch.seconds()};
}

void report_residuals(Report& report, const Regression& problem, const FLA_Obj& X) {
  const Matrix E = Matrix::copy_of(problem.B);
  Gemm(-1, FLA_Obj(problem.A), X, 1, E);
  const std::vector<double> norms = column_norms(E);
  report.field("residual", norms.size() == 1 ? JsonValue(norms[0]) : JsonValue(norms));
  std::vector<std::string> texts(norms.size());
  std::ranges::transform(norms, texts.begin(), [](double norm) { return rounded(norm, 6); });
  report.line("residual", (texts.empty() ? "none" : comma_separated(texts)) + " = ||A x - b||");
}

void report_solution(Report& report, const Regression& problem, const FLA_Obj& X) {
  const int digits = real_datatype(X) == FLA_FLOAT ? 6 : 12;
  std::vector<std::vector<std::string>> rows;
  if (n(X) > 1) {
    rows.push_back(problem.targets);
    rows[0].insert(rows[0].begin(), "");
  }
  for (dim_t i = 0; i < m(X); ++i) {
    std::vector<std::string>& row = rows.emplace_back(1, problem.terms[i]);
    for (dim_t j = 0; j < n(X); ++j) row.push_back(rounded(value_at(X, i, j), digits));
  }
  report.table("x", rows);
}

int run(const Request& request) {
  check(request);
  const Regression problem = read_problem(request);
  const auto [qr, X, seconds] = fit(request, problem);
  const dim_t rank = qr.rank();
  if (!request.cut.tol && rank != request.cut.rank) {
    warn_of_short_columns(qr.A(), rank, rank, pick_names(problem.terms, qr.permutation()));
  }
  const auto& path = request.outputs.path("--x");
  if (path) {
    write_matrix(*path, problem.targets_have_headers ? to_data(X, problem.targets) : to_data(X));
  }

  Report report;
  report.matrix(problem.A);
  report.rank(rank, request.cut.tolerance_for(problem.A));
  report.columns("dropped", qr.dependent_columns(), problem.terms);
  report.field("solution", std::string(request.basic ? "basic" : "minimum_norm"));
  if (rank < problem.A.cols()) {
    report.line("solution", request.basic
                                ? "basic: zero at the dropped columns"
                                : "minimum norm: dropped columns share the fit (see --basic)");
  }
  report.field("targets", problem.targets);
  report.field("names", problem.terms);
  report.field("x", Rows{X, true});
  if (!path && !request.outputs.json()) report_solution(report, problem, X);
  if (path && (request.target || request.intercept)) {
    report.line("x's rows", comma_separated(problem.terms));  // the file holds numbers alone
  }
  report_residuals(report, problem, X);
  report.run(qr.result().threads, seconds);
  request.outputs.print(report);
  return kSuccess;
}

}  // namespace

void add_lstsq_command(Command& program) {
  const auto request = std::make_shared<Request>();
  Command command = program.subcommand("lstsq", "Least squares, for any shape and rank.");
  command.option("A", request->A, "the matrix, or a table; - is standard input").required();
  command.option("B", request->B, "the right-hand sides, one in each column");
  command
      .option("--target", request->target,
              "fit this column of A, by header or number, to the others")
      .value_name("NAME");
  command.flag("--intercept", request->intercept, "add a constant term: first in x, never dropped");
  command.flag("--basic", request->basic, "give dropped columns 0, rather than the shortest x");
  request->cut.add_options(command);
  request->outputs.add_json(command);
  request->outputs.add_file(command, "--x", "write x (.mtx, .npy, .csv, .tsv, or -)");
  request->input.add_options(command);
  command.examples(
      "Examples:\n"
      "  hqrrp lstsq A.mtx b.mtx --x x.mtx\n"
      "  hqrrp lstsq houses.csv --target price --intercept\n"
      "  hqrrp lstsq powers.txt --target 1 --tol 0 --json");
  command.action([request] { return run(*request); });
}

}  // namespace hqrrp::cli
