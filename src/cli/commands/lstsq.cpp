// hqrrp lstsq
#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/commands/factoring.hpp"
#include "cli/commands/matrices.hpp"
#include "cli/commands/outputs.hpp"
#include "cli/commands/regression.hpp"
#include "cli/options/input_options.hpp"
#include "cli/options/memory_options.hpp"
#include "files/gaps.hpp"
#include "objects/objects.hpp"
#include "out_of_core/blocks.hpp"
#include "out_of_core/residual_norms.hpp"
#include "solvers/second_look.hpp"
#include "solvers/triangular.hpp"

namespace hqrrp::cli {
namespace {

struct Request {
  std::string A;
  std::optional<std::string> B, target;
  bool intercept = false;
  bool basic = false;
  RankOptions cut;
  PresetChoice algorithm;
  InputOptions input;
  MemoryOptions memory;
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
  const Copies copies = [&](dim_t rows, dim_t cols) {
    if (request.target || request.intercept) return 2.0;
    return copies_to_factor(rows, cols, request.algorithm.as_given(request.cut));
  };
  if (request.target) {
    const InputMatrix table(request.input.read(request.A, request.target, copies));
    return regression_of_table(table, request.intercept);
  }
  auto [A, B] = request.input.read_pair(request.A, *request.B, copies);
  return regression_of_files(InputMatrix(std::move(A)), InputMatrix(std::move(B)),
                             request.intercept);
}

Regression open_problem(const Request& request, Budgeted& budgeted) {
  const InputMatrix A = budgeted.open(request.A, request.input.read_options(request.target));
  if (request.target) return regression_of_table(A, request.intercept);
  const InputMatrix B = budgeted.open(*request.B, request.input.read_options({}, false));
  require_same_rows(A.data(), B.data(), false);
  return regression_of_files(A, B, request.intercept);
}

struct Fit {
  RankOptions cut;
  Result result;
  std::vector<dim_t> dropped;
  Matrix X;
  double seconds = 0;
};

// In the given type. None if that is too coarse to judge a dropped column.
std::optional<Fit> attempt(const Request& request, const Regression& problem, Budgeted* budgeted,
                           const RankOptions& cut, FLA_Datatype type) {
  Progress progress("factoring");
  const BlockSource A = problem.A.source(type), B = problem.B.source(type);
  const dim_t intercept_column = 0;
  Options options = request.algorithm.options_for(cut, Shape(A));
  options.fixed_columns = &intercept_column;
  options.fixed_count = problem.A.ones;
  const auto solve = [&](const auto& qr, const auto& sides) -> std::optional<Fit> {
    const bool single = type == FLA_FLOAT || type == FLA_COMPLEX;
    if (single && !cut.tol && needs_second_look(qr, A.rows, A.cols, options)) return std::nullopt;
    progress.phase("solving");
    return Fit{cut, qr.result(), qr.dependent_columns(),
               qr.solve(sides, request.basic ? Solution::basic : Solution::minimum_norm)};
  };
  if (budgeted != nullptr) {
    const OutOfCoreQR qr = budgeted->factor(A, options, progress, B.cols);
    std::optional<Fit> found = solve(qr, B);
    budgeted->count(qr);
    return found;
  }
  const auto loaded_A = problem.A.as_loaded(type), loaded_B = problem.B.as_loaded(type);
  const PivotedQR qr = loaded_A ? factor_read_only(*loaded_A, options, progress)
                                : factor_with_progress(load(A), options, progress);
  return loaded_B ? solve(qr, *loaded_B) : solve(qr, load(B));
}

Fit fit(const Request& request, const Regression& problem, Budgeted* budgeted) {
  const Stopwatch stopwatch;
  std::optional<Fit> found = attempt(request, problem, budgeted, request.cut, problem.datatype);
  if (!found) {
    RankOptions finer = request.cut;
    finer.tol = rounding_of_single_data(problem.A.labels().count);
    const FLA_Datatype wide = common_datatype(problem.datatype, FLA_DOUBLE);
    found = attempt(request, problem, budgeted, finer, wide);
    Matrix X(problem.datatype, found->X.rows(), found->X.cols());
    copy_widening(found->X, X);
    check_overflow(Checks("solve"), X);
    found->X = std::move(X);
  }
  found->seconds = stopwatch.seconds();
  return std::move(*found);
}

std::vector<double> residuals(const Regression& problem, const FLA_Obj& X,
                              const Budgeted* budgeted) {
  Progress progress("measuring the residual");
  const Budget budget{.memory = budgeted != nullptr ? budgeted->buffer_bytes() : 8 << 20,
                      .progress = [&](const char*, double share) { progress.done(share); }};
  return residual_norms(problem.A.source(problem.datatype), problem.B.source(problem.datatype), X,
                        budget);
}

void report_residuals(Report& report, const std::vector<double>& norms) {
  report.field("residual", norms.size() == 1 ? JsonValue(norms[0]) : JsonValue(norms));
  std::vector<std::string> texts(norms.size());
  std::ranges::transform(norms, texts.begin(), [](double norm) { return rounded(norm, 6); });
  report.line("residual", (texts.empty() ? "none" : comma_separated(texts)) + " = ||A x - b||");
}

void report_solution(Report& report, const Regression& problem, const FLA_Obj& X) {
  const int digits = real_datatype(X) == FLA_FLOAT ? 6 : 12;
  const Labels terms = problem.A.labels(), targets = problem.B.labels();
  const dim_t headings = n(X) > 1 ? 1 : 0;
  report.table("x", headings + m(X), [=](dim_t i) {
    std::vector<std::string> row{i < headings ? "" : terms.at(i - headings)};
    for (dim_t j = 0; j < n(X); ++j) {
      row.push_back(i < headings ? targets.at(j) : rounded(value_at(X, i - headings, j), digits));
    }
    return row;
  });
}

int run(const Request& request, Budgeted* budgeted) {
  check(request);
  const Regression problem =
      budgeted != nullptr ? open_problem(request, *budgeted) : read_problem(request);
  const auto [cut, result, dropped, X, seconds] = fit(request, problem, budgeted);
  const std::vector<double> norms = residuals(problem, X, budgeted);
  const Labels terms = problem.A.labels();
  const std::vector<std::string> targets = problem.B.labels().all();
  PendingFiles files;
  const auto& path = request.outputs.path("--x");
  const bool have_headers = !problem.B.file.data().column_names.empty();
  if (path) files.write(*path, X, have_headers ? targets : std::vector<std::string>());
  files.commit();

  Report report;
  const Shape shape(problem.A.source(problem.datatype));
  report.matrix(shape, problem.A.file.data().incomplete_rows);
  cut.describe(report, terms.count - dropped.size(), shape);
  report.columns("dropped", dropped, terms);
  report.field("solution", std::string(request.basic ? "basic" : "minimum_norm"));
  if (!dropped.empty()) {
    report.line("solution", request.basic
                                ? "basic: zero at the dropped columns"
                                : "minimum norm: dependent columns share the fit (see --basic)");
  }
  report.field("targets", targets);
  report.field("names", LabelsOf{first_indices(terms.count), terms});
  report.field("x", Rows{out_of_core::source_of(X), true});
  if (!path) report_solution(report, problem, X);
  if (path && (request.target || request.intercept)) {
    std::string list;  // since the file holds numbers alone
    for (dim_t j = 0; j < terms.count; ++j) list += (j == 0 ? "" : ", ") + terms.at(j);
    report.line("x's rows", list);
  }
  report_residuals(report, norms);
  report_algorithm(report, request.algorithm.name, result);
  report.run(result, seconds);
  if (budgeted != nullptr) budgeted->describe(report, files);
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
  request->algorithm.add_option(command);
  request->outputs.add_json(command);
  request->outputs.add_file(command, "--x", "write x (.mtx, .npy, .csv, .tsv, or -)");
  request->memory.add_options(command);
  request->input.add_options(command);
  command.examples(
      "Without --tol, --equilibrate is always on.\n\n"
      "Examples:\n"
      "  hqrrp lstsq A.mtx b.mtx --x x.mtx\n"
      "  hqrrp lstsq houses.csv --target price --intercept\n"
      "  hqrrp lstsq powers.txt --target 1 --tol 0 --json");
  command.action([request] {
    if (!request->cut.tol) request->cut.equilibrate = true;
    return request->memory.run(std::bind_front(run, std::cref(*request)));
  });
}

}  // namespace hqrrp::cli
