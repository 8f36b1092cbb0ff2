// hqrrp id
#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/commands/factoring.hpp"
#include "cli/commands/matrices.hpp"
#include "cli/commands/outputs.hpp"
#include "cli/options/input_options.hpp"
#include "cli/options/memory_options.hpp"
#include "objects/objects.hpp"
#include "out_of_core/blocks.hpp"
#include "solvers/factors.hpp"

namespace hqrrp::cli {
namespace {

constexpr const char* kIndices = "--columns,--indices";

struct Request {
  std::string file;
  bool rows = false;
  bool strong = false;
  std::optional<double> bound;
  RankOptions cut;
  PresetChoice algorithm;
  InputOptions input;
  MemoryOptions memory;
  Outputs outputs;

  double strong_bound() const { return bound.value_or(Options().strong_bound); }
  Options options(Options of_cut) const {
    of_cut.strong = strong ? 1 : 0;
    of_cut.strong_bound = strong_bound();
    return of_cut;
  }
};

void check(const Request& request) {
  request.cut.check();
  if (!request.cut.rank && !request.cut.tol) throw UsageError("give --rank K or --tol T");
  if (request.bound && !request.strong) throw UsageError("--bound needs --strong");
  if (!(request.strong_bound() >= 1 && std::isfinite(request.strong_bound()))) {
    throw UsageError("--bound takes a finite number of 1 or more");
  }
  request.outputs.check({request.file});
}

// With --rows, kept and dropped are rows.
struct Selection {
  std::vector<dim_t> kept, dropped;
  ApproximationError error;
  Result result;
  double seconds;
  double largest_coefficient = 0;  // of those that express the dropped ones
  BlockSource x{};                 // X, or with --rows its transpose, where it is needed again
  Matrix X{};                      // under x, in memory

  // A block of X, from column j on.
  void take_note_of(dim_t j, const FLA_Obj& block) {
    with_scalar_of(block, [&]<class S>() {
      const View<S> coefficients = view<S>(block);
      for (auto at = std::ranges::lower_bound(dropped, j);
           at != dropped.end() && *at < j + n(block); ++at) {
        for (Index i = 0; i < coefficients.m; ++i) {
          largest_coefficient =
              std::max<double>(largest_coefficient, std::abs(coefficients(i, *at - j)));
        }
      }
    });
  }
};

Selection in_memory(const Request& request, const FLA_Obj& A, const MatrixData& data,
                    PendingFiles& files) {
  const Matrix transpose = transpose_view(A);
  const FLA_Obj candidates = request.rows ? FLA_Obj(transpose) : A;
  Progress progress("factoring");
  const Options options = request.options(request.algorithm.options_for(request.cut, candidates));
  const Stopwatch stopwatch;
  std::optional<PivotedQR> qr = factor_read_only(candidates, options, progress);
  progress.phase("interpolating");
  Interpolative id = qr->interpolative();
  Selection found{id.columns, qr->dependent_columns(), id.error, qr->result(), stopwatch.seconds()};
  qr.reset();
  found.take_note_of(0, id.X);

  progress.phase("writing");
  const auto write = [&](const std::string& path, const FLA_Obj& B, const auto& names) {
    request.rows ? files.write(path, transpose_view(B), names) : files.write(path, B, names);
  };
  const std::vector<std::string>& names = data.column_names;
  if (const auto& path = request.outputs.path("--x")) {
    write(*path, id.X, request.rows ? std::vector<std::string>() : names);
  }
  if (const auto& path = request.outputs.path("--skeleton")) {
    write(*path, gathered(candidates, found.kept),
          request.rows ? names : pick_names(names, found.kept));
  }
  found.X = std::move(id.X);
  found.x = out_of_core::source_of(found.X);
  if (request.rows) found.x = transposed(found.x);
  return found;
}

Selection interpolate_by_blocks(const Request& request, const BlockSource& candidates,
                                Budgeted& budgeted, PendingFiles& files) {
  Progress progress("factoring");
  const Stopwatch stopwatch;
  const OutOfCoreQR qr = budgeted.factor(
      candidates, request.options(request.algorithm.options_for(request.cut, Shape(candidates))),
      progress);
  Selection found{qr.permutation(), qr.dependent_columns(), qr.error(), qr.result(), 0};
  found.kept.resize(qr.rank());
  found.kept.shrink_to_fit();
  const BlockResult X{candidates.datatype, qr.rank(), candidates.cols, [&](const BlockSink& sink) {
                        qr.write_interpolation([&](dim_t i, dim_t j, FLA_Obj block) {
                          found.take_note_of(j, block);
                          sink(i, j, block);
                        });
                        found.seconds = stopwatch.seconds();
                      }};
  const auto& path = request.outputs.path("--x");
  if (path && !request.rows) {
    files.write(*path, X, budgeted.scratch_folder());
  } else if (path || request.outputs.json()) {
    found.x = files.spool(X, budgeted.scratch_folder());
    if (request.rows) found.x = transposed(found.x);
  } else {
    X.produce([](dim_t, dim_t, FLA_Obj) {});
  }
  budgeted.count(qr);
  return found;
}

Selection by_blocks(const Request& request, const BlockSource& candidates, Budgeted& budgeted,
                    PendingFiles& files) {
  Selection found = interpolate_by_blocks(request, candidates, budgeted, files);
  const Progress progress("writing");
  // X came a few columns at a time, which as rows would have been as many tiny writes.
  if (const auto& path = request.outputs.path("--x"); path && request.rows) {
    files.write(*path,
                gathered_by_blocks(found.x, first_indices(found.x.cols), budgeted.buffer_bytes()),
                budgeted.scratch_folder());
  }
  if (const auto& path = request.outputs.path("--skeleton")) {
    const BlockResult skeleton =
        gathered_by_blocks(candidates, found.kept, budgeted.buffer_bytes());
    files.write(*path, request.rows ? transposed(skeleton) : skeleton, budgeted.scratch_folder());
  }
  return found;
}

InputMatrix input_of(const Request& request, Budgeted* budgeted) {
  if (budgeted != nullptr) return budgeted->open(request.file, request.input.read_options());
  return InputMatrix(request.input.read(request.file, {}, [&](dim_t rows, dim_t cols) {
    if (request.rows) std::swap(rows, cols);
    return copies_to_factor(rows, cols, request.options(request.algorithm.as_given(request.cut)));
  }));
}

// Rows go by the file's own numbers, from 0, whichever of them were left out.
std::vector<dim_t> in_file(const Request& request, const MatrixData& data,
                           std::vector<dim_t> chosen) {
  for (dim_t& index : chosen) index = request.rows ? data.file_row(index) - 1 : index;
  return chosen;
}

void report_choice(Report& report, const Request& request, const MatrixData& data,
                   const Selection& selection) {
  const std::vector<dim_t> kept = in_file(request, data, selection.kept);
  const Labels labels = request.rows ? row_labels(data) : column_labels(data);
  report.field("axis", std::string(request.rows ? "rows" : "columns"));
  report.columns(request.rows ? "kept_rows" : "columns", kept, labels);
  if (request.rows) report.field("columns", counted_from_one(kept));
  report.columns("dropped", in_file(request, data, selection.dropped), labels);
}

void report_quality(Report& report, const Request& request, const Selection& selection) {
  const ApproximationError& error = selection.error;
  report.field("error", error.relative_norm);
  report.field("column_error", error.relative_column);
  report.line("error", rounded(error.relative_norm) + " = ||A - " +
                           (request.rows ? "X A(I, :)" : "A(:, J) X") + "|| / ||A||");
  report.line("", rounded(error.relative_column) + " in the worst " +
                      (request.rows ? "row" : "column") + ", over " +
                      (request.cut.equilibrate ? "its own norm" : "the longest"));
  const double largest = selection.largest_coefficient;
  report.field("largest_coefficient", largest);
  report.line("X", "largest coefficient " + rounded(largest));
  report.field("strong", request.strong);
  if (!request.strong) return;
  report.field("bound", request.strong_bound());
  report.line("strong", "bound " + rounded(request.strong_bound(), 6) +
                            (request.cut.equilibrate ? ", times the ratio of the norms" : ""));
}

int run(const Request& request, Budgeted* budgeted) {
  check(request);
  const InputMatrix input = input_of(request, budgeted);
  const BlockSource A = input.source();
  const BlockSource candidates = request.rows ? transposed(A) : A;
  PendingFiles files;
  const Selection selection = budgeted != nullptr
                                  ? by_blocks(request, candidates, *budgeted, files)
                                  : in_memory(request, *input.in_memory(), input.data(), files);
  if (const auto& path = request.outputs.path(kIndices)) {
    files.write(*path, numbers_of(in_file(request, input.data(), selection.kept)));
  }
  files.commit();

  const dim_t rank = selection.kept.size();
  if (request.cut.rank > rank && !request.cut.tol) {
    print_notice("the numerical rank is " + std::to_string(rank) + ", so --rank " +
                 std::to_string(*request.cut.rank) + " keeps only that many " +
                 (request.rows ? "rows" : "columns"));
  }
  Report report;
  report.matrix(Shape(A), input.data().incomplete_rows);
  request.cut.describe(report, rank, Shape(candidates));
  report_choice(report, request, input.data(), selection);
  report_quality(report, request, selection);
  if (!request.outputs.path("--x")) report.field("x", Rows{selection.x});
  report_algorithm(report, request.algorithm.name, selection.result);
  report.run(selection.result, selection.seconds);
  if (budgeted != nullptr) budgeted->describe(report, files);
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
  command.flag("--rows", request->rows, "choose rows I instead, so that A is near X A(I, :)");
  command.flag("--strong", request->strong, "exchange columns until no coefficient in X is large");
  command.option("--bound", request->bound, "the largest coefficient under --strong [2]")
      .value_name("F");
  request->algorithm.add_option(command);
  request->outputs.add_json(command);
  request->outputs.add_file(command, "--x", "write X (.mtx, .npy, .csv, .tsv, or -)");
  request->outputs.add_file(command, kIndices, "write J or I, counted from 1");
  request->outputs.add_file(command, "--skeleton", "write A(:, J) or A(I, :)");
  request->memory.add_options(command);
  request->input.add_options(command);
  command.examples(
      "Give --rank, --tol, or both.\n\n"
      "Examples:\n"
      "  hqrrp id sensors.csv --rank 5\n"
      "  hqrrp id modes.npy --rows --rank 20 --algorithm exact --strong\n"
      "  hqrrp id matrix.npy --tol 1e-6 --skeleton C.npy --x X.npy");
  command.action(
      [request] { return request->memory.run(std::bind_front(run, std::cref(*request))); });
}

}  // namespace hqrrp::cli
