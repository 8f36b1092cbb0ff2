// hqrrp factor
#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/commands/factoring.hpp"
#include "cli/commands/matrices.hpp"
#include "cli/commands/outputs.hpp"
#include "cli/file_title.hpp"
#include "cli/options/algorithm_choice.hpp"
#include "cli/options/input_options.hpp"
#include "cli/options/memory_options.hpp"
#include "experiments/svg_plot.hpp"
#include "solvers/rank.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp::cli {
namespace {

struct Request {
  std::string file;
  RankOptions cut;
  AlgorithmChoice algorithm;
  InputOptions input;
  MemoryOptions memory;
  Outputs outputs;
};

// What is reported, however A was factored. The norms are of the columns of A P.
struct Findings {
  Result result{};
  std::vector<dim_t> pivots{};
  double seconds = 0, residual = 0;
  dim_t rank = 0;
  std::vector<double> diagonal{}, norms{};
  std::vector<double> distances{};  // of the dropped columns, from the kept ones

  dim_t steps() const { return result.rank; }
};

struct Factors : Findings {
  Matrix A, T;

  /// Columns j to j + count of R, with zeros below them down to `rows`.
  Matrix columns_of_R(dim_t j, dim_t count, dim_t rows) const {
    Matrix R(A.datatype(), rows, count);
    for (dim_t c = 0; c < count; ++c) {
      const dim_t height = std::min(j + c + 1, steps());
      Copy(block_of(A, 0, j + c, height, 1), block_of(R, 0, c, height, 1));
    }
    return R;
  }
};

// What --tol is for the diagonal of R, or with --equilibrate for that over the columns' norms.
double threshold(const RankOptions& cut, const FLA_Obj& shape, const Findings& found) {
  return cut.tolerance_for(shape) * (cut.equilibrate ? 1 : largest(found.norms));
}

Factors factorize(const Request& request, const FLA_Obj& input) {
  const Progress progress("factoring");
  Factors factors{{}, Matrix::copy_of(input), request.algorithm.create_T(input)};
  const Matrix p(FLA_INT, n(input), 1);
  const Stopwatch stopwatch;
  factors.result = request.algorithm.factor(factors.A, factors.T, p, request.cut.as_given());
  factors.seconds = stopwatch.seconds();
  factors.pivots = permutation(p);
  const dim_t steps = factors.steps();
  const std::vector<double> norms = norms_of_columns(input);
  for (const dim_t j : factors.pivots) factors.norms.push_back(norms[j]);
  for (dim_t j = 0; j < steps; ++j) factors.diagonal.push_back(diagonal_magnitude(factors.A, j));
  factors.rank =
      request.cut.tol
          ? steps
          : least_sufficient_rank(factors.A, steps, 0, threshold(request.cut, input, factors),
                                  request.cut.equilibrate ? own_units(factors.A, steps) : Units());
  factors.distances = distances_from_span(factors.A, steps, factors.rank);
  return factors;
}

dim_t columns_checked_at_once(dim_t rows) {
  constexpr dim_t most_entries = dim_t{1} << 22;
  return std::max<dim_t>(512, most_entries / std::max<dim_t>(1, rows));
}

// ||A P - Q R|| / ||A||, some columns at a time, which saves memory and R's zeros.
double residual(const FLA_Obj& input, const Factors& factors) {
  Progress progress("checking the residual");
  const dim_t width = columns_checked_at_once(m(input));
  std::vector<double> errors;
  for (dim_t j = 0; j < n(input); j += width) {
    const dim_t count = std::min(width, n(input) - j);
    const Matrix E = factors.columns_of_R(j, count, m(input));
    const FLA_Obj reflectors =
        block_of(factors.A, 0, 0, m(input), std::min(j + count, factors.steps()));
    apply_Q(FLA_LEFT, FLA_NO_TRANSPOSE, reflectors, factors.T, E);
    for (dim_t c = 0; c < count; ++c) {
      Axpy(-1, block_of(input, 0, factors.pivots[j + c], m(input), 1),
           block_of(E, 0, c, m(input), 1));
    }
    for (const double norm : norms_of_columns(E)) errors.push_back(norm);
    progress.done(std::pow(1.0 * (j + count) / n(input), 2));
  }
  return error_from_norms(errors, factors.norms).relative_norm;
}

// The input and its factors, and then in turn the residual's columns, Q and R.
double copies_in_memory(const Request& request, dim_t rows, dim_t cols) {
  const double steps =
      request.cut.tol ? 0 : std::min({rows, cols, request.cut.rank.value_or(rows)});
  return 2 + std::max({1.0 * std::min(cols, columns_checked_at_once(rows)) / cols,
                       request.outputs.path("--q") ? steps / cols : 0,
                       request.outputs.path("--r") ? steps / rows : 0});
}

Findings in_memory(const Request& request, const FLA_Obj& A, const MatrixData& data,
                   PendingFiles& files) {
  Factors factors = factorize(request, A);
  factors.residual = residual(A, factors);
  const Progress progress("writing");
  if (const auto& path = request.outputs.path("--q")) {
    const Matrix Q(datatype(A), m(A), factors.steps());
    form_Q(factors.A, factors.T, Q);
    files.write(*path, Q);
  }
  if (const auto& path = request.outputs.path("--r")) {
    files.write(*path, factors.columns_of_R(0, n(A), factors.steps()),
                pick_names(data.column_names, factors.pivots));
  }
  return static_cast<Findings&&>(factors);
}

Findings by_blocks(const Request& request, const BlockSource& A, Budgeted& budgeted,
                   PendingFiles& files) {
  const StepChoice& steps = request.algorithm.steps();
  refuse_with_memory(steps.replaces_a_step(), "a choice of steps");
  refuse_with_memory(steps.block_size().has_value(), "--block-size");
  refuse_with_memory(steps.oversampling().has_value(), "--oversampling");
  refuse_with_memory(request.algorithm.name().starts_with("HQR"),
                     "--algorithm " + request.algorithm.name());
  const Options options = request.algorithm.completed(request.cut.as_given());

  Progress progress("factoring");
  const Stopwatch stopwatch;
  const OutOfCoreQR qr = budgeted.factor(A, options, progress);
  Findings found{.result = qr.result(), .pivots = qr.permutation(), .seconds = stopwatch.seconds()};
  found.residual = qr.estimate_residual();
  if (const auto& path = request.outputs.path("--q")) {
    const auto produce = [&](const BlockSink& sink) { qr.write_thin_Q(sink); };
    files.write(*path, {A.datatype, A.rows, found.steps(), produce}, budgeted.scratch_folder());
  }
  if (const auto& path = request.outputs.path("--r")) {
    const auto produce = [&](const BlockSink& sink) { qr.write_R(sink); };
    files.write(*path, {A.datatype, found.steps(), A.cols, produce}, budgeted.scratch_folder());
  }
  found.rank = qr.rank();
  found.diagonal = qr.diagonal();
  found.norms = qr.column_norms();
  found.distances = qr.distances();
  budgeted.count(qr);
  return found;
}

std::string diagonal_plot(const Request& request, const FLA_Obj& shape, const Findings& found) {
  const bool relative = request.cut.equilibrate;
  Series diagonal{"|diag R|", {}};
  for (dim_t j = 0; j < found.steps(); ++j) {
    const double unit = relative && found.norms[j] > 0 ? found.norms[j] : 1;
    diagonal.points.push_back({j + 1.0, std::abs(found.diagonal[j]) / unit});
  }
  const double level = threshold(request.cut, shape, found);
  const Series limit{"tolerance", {{1, level}, {1.0 * found.steps(), level}}};
  const char* axis = relative ? "|R(k, k)| over its column's norm" : "|R(k, k)|";
  return render_svg({{file_title(request.file), {"k"}, {axis, true}, {diagonal, limit}}}, 1);
}

// Gives a notice if a column was dropped only for being short.
void warn_of_short_columns(const FLA_Obj& shape, const Findings& found, const Labels& labels) {
  if (found.rank == min_m_n(shape)) return;
  constexpr double above_rounding = 100;
  const double tolerance = above_rounding * default_tolerance(shape);
  for (dim_t j = found.rank; j < n(shape); ++j) {
    if (found.distances[j - found.rank] <= tolerance * found.norms[j]) continue;
    return print_notice(
        "'" + labels.at(found.pivots[j]) +
        "' may be dropped only because the longest column dwarfs it; see --equilibrate");
  }
}

InputMatrix input_of(const Request& request, Budgeted* budgeted) {
  if (budgeted != nullptr) return budgeted->open(request.file, request.input.read_options());
  return InputMatrix(request.input.read(request.file, {}, [&](dim_t rows, dim_t cols) {
    return copies_in_memory(request, rows, cols);
  }));
}

int run(const Request& request, Budgeted* budgeted) {
  request.cut.check();
  if (request.cut.equilibrate && request.algorithm.name().starts_with("HQR")) {
    throw UsageError("--equilibrate needs a preset, not the variant " + request.algorithm.name());
  }
  request.outputs.check({request.file});
  const InputMatrix input = input_of(request, budgeted);
  const Shape shape(input.source());
  PendingFiles files;
  const Findings found = budgeted != nullptr
                             ? by_blocks(request, input.source(), *budgeted, files)
                             : in_memory(request, *input.in_memory(), input.data(), files);
  if (const auto& path = request.outputs.path("--pivots")) {
    files.write(*path, numbers_of(found.pivots));
  }
  if (const auto& path = request.outputs.path("--plot")) {
    files.write(*path, diagonal_plot(request, shape, found));
  }
  files.commit();

  std::vector<dim_t> dropped(found.pivots.begin() + static_cast<Index>(found.rank),
                             found.pivots.end());
  std::sort(dropped.begin(), dropped.end());
  const Labels labels = column_labels(input.data());
  if (request.algorithm.name().starts_with("HQR_")) {
    print_notice(request.algorithm.name() + " does not pivot, so the rank is only an upper bound");
  } else if (!request.cut.tol && !request.cut.equilibrate && found.rank != request.cut.rank) {
    warn_of_short_columns(shape, found, labels);
  }

  constexpr std::size_t most_pivots_shown = 12;
  Report report;
  report.matrix(shape, input.data().incomplete_rows);
  request.cut.describe(report, found.rank, shape);
  report.field("steps", found.steps());
  if (found.steps() < min_m_n(shape)) {
    report.line("stopped", "after " + std::to_string(found.steps()) + " of " +
                               std::to_string(min_m_n(shape)) + " steps");
  }
  report.columns("pivots", found.pivots, labels, most_pivots_shown);
  report.columns("dropped", dropped, labels);
  report.field("residual", found.residual);
  report.line("residual", rounded(found.residual) + " = ||A P - Q R|| / ||A||" +
                              (budgeted != nullptr ? ", estimated" : ""));
  report_algorithm(report, request.algorithm.name(), found.result);
  report.run(found.result, found.seconds);
  if (budgeted != nullptr) budgeted->describe(report, files);
  request.outputs.print(report);
  return kSuccess;
}

}  // namespace

void add_factor_command(Command& program) {
  const auto request = std::make_shared<Request>();
  Command command = program.subcommand("factor", "Factor A P = Q R: rank, pivots and residual.");
  command.option("FILE", request->file, "Matrix Market, .npy or a table; - is standard input")
      .required();
  request->cut.add_options(command);
  request->outputs.add_json(command);
  request->outputs.add_file(command, "--q", "write the thin Q (.mtx, .npy, .csv, .tsv, or -)");
  request->outputs.add_file(command, "--r", "write R");
  request->outputs.add_file(command, "--pivots", "write the pivots, counted from 1");
  request->outputs.add_file(command, "--plot", "plot |diag R| as SVG", Outputs::Kind::plot);
  request->memory.add_options(command);
  request->algorithm.add_options(command);
  request->input.add_options(command);
  command.examples(
      "Examples:\n"
      "  hqrrp factor matrix.mtx\n"
      "  hqrrp factor table.csv --tol 1e-8 --plot diagonal.svg\n"
      "  hqrrp factor matrix.npy --rank 50 --q Q.npy --r R.npy --pivots p.csv\n"
      "  hqrrp factor large.npy --memory 2G --scratch /data/tmp --r R.npy\n"
      "  hqrrp factor - --json --algorithm classical < matrix.mtx.gz");
  command.action(
      [request] { return request->memory.run(std::bind_front(run, std::cref(*request))); });
}

}  // namespace hqrrp::cli
