// hqrrp utv
#include <hqrrp/utv.hpp>

#include "cli/commands/commands.hpp"
#include "cli/commands/factoring.hpp"
#include "cli/commands/matrices.hpp"
#include "cli/commands/outputs.hpp"
#include "cli/file_title.hpp"
#include "cli/loaded_matrix.hpp"
#include "cli/options/input_options.hpp"
#include "experiments/svg_plot.hpp"

namespace hqrrp::cli {
namespace {

struct Request {
  std::string file;
  RankOptions cut;
  unsigned long oversampling = UTVOptions().oversampling;
  unsigned long seed = 0;
  std::optional<unsigned long> power_steps, block_size;
  InputOptions input;
  Outputs outputs;

  UTVOptions options() const {
    cut.check();
    if (power_steps > 100U) throw UsageError("--power-steps takes a number from 0 to 100");
    if (block_size == 0U) throw UsageError("the block size must be 1 or more");
    UTVOptions options;
    options.max_rank = cut.as_given().max_rank;
    options.relative_tolerance = cut.as_given().relative_tolerance;
    if (power_steps) options.power_steps = static_cast<int64_t>(*power_steps);
    options.oversampling = std::min<unsigned long>(oversampling, INT64_MAX);
    options.block_size = std::min<unsigned long>(block_size.value_or(0), INT64_MAX);
    options.seed = seed;
    return options;
  }
};

struct Factors {
  UTV utv;
  std::vector<std::pair<std::string, Matrix>> files{};
  double seconds = 0;
};

Factors factorize(const Request& request, UTVOptions options, const FLA_Obj& input) {
  Progress progress("factoring");
  options.progress = share_of_flops(input, options.max_rank, progress);
  Matrix A = Matrix::copy_of(input);
  const Stopwatch stopwatch;
  Factors factors{UTV(std::move(A), options)};
  progress.phase("forming the factors");
  for (const auto& [option, form] :
       {std::pair{"--u", &UTV::U}, {"--t", &UTV::T}, {"--v", &UTV::V}}) {
    if (const auto& path = request.outputs.path(option)) {
      factors.files.emplace_back(*path, (factors.utv.*form)(UTV::kAll));
    }
  }
  factors.seconds = stopwatch.seconds();
  return factors;
}

std::string diagonal_plot(const std::string& file, const std::vector<double>& values,
                          double tolerance) {
  Series diagonal{"diag T", {}};
  for (dim_t j = 0; j < values.size(); ++j) diagonal.points.push_back({j + 1.0, values[j]});
  const double threshold = values.empty() ? 0 : tolerance * values[0];
  const Series limit{"tolerance", {{1, threshold}, {1.0 * values.size(), threshold}}};
  return render_svg({{file_title(file), {"k"}, {"T(k, k)", true}, {diagonal, limit}}}, 1);
}

// The first few and the last.
std::string abridged(const std::vector<double>& values) {
  constexpr std::size_t most_leading = 6;
  std::vector<std::string> words;
  for (std::size_t j = 0; j < values.size(); ++j) {
    if (j < most_leading || j + 1 == values.size()) {
      words.push_back(rounded(values[j], 4));
    } else if (j == most_leading) {
      words.emplace_back("...");
    }
  }
  return words.empty() ? "none" : comma_separated(words) + " (estimated singular values)";
}

int run(const Request& request) {
  const UTVOptions options = request.options();
  request.outputs.check({request.file});
  const LoadedMatrix input(request.input.read(request.file));
  const Factors factors = factorize(request, options, input);
  const std::vector<double> values = factors.utv.singular_values();
  const double tolerance = request.cut.tolerance_for(input);
  {
    const Progress progress("writing");
    PendingFiles files;
    for (const auto& [path, X] : factors.files) files.write(path, X);
    if (const auto& path = request.outputs.path("--plot")) {
      files.write(*path, diagonal_plot(request.file, values, tolerance));
    }
    files.commit();
  }

  const double error = factors.utv.error();
  Report report;
  report.matrix(input, input.data().incomplete_rows);
  report.rank(factors.utv.rank(), tolerance);
  report.field("steps", factors.utv.result().rank);
  report.field("singular_values", values);
  report.line("diagonal", abridged(values));
  report.field("error", error);
  if (values.size() < std::min(input.data().rows, input.data().cols)) {
    report.line("error", rounded(error) + " = ||A - U T V^H|| / ||A||, with T of order " +
                             std::to_string(values.size()));
  }
  report.run(factors.utv.result(), factors.seconds);
  request.outputs.print(report);
  return kSuccess;
}

}  // namespace

void add_utv_command(Command& program) {
  const auto request = std::make_shared<Request>();
  Command command =
      program.subcommand("utv", "Factor A = U T V^H: rank and singular values, near the SVD's.");
  command.option("FILE", request->file, "Matrix Market, .npy or a table; - is standard input")
      .required();
  command.option("--rank", request->cut.rank, "stop at rank K").value_name("K");
  command
      .option("--tol", request->cut.tol,
              "stop where the diagonal falls to T times its first entry [no stop; the rank is "
              "then judged at max(m, n, 10) epsilon]")
      .value_name("T");
  request->outputs.add_json(command);
  request->outputs.add_file(command, "--u", "write U, m x k (.mtx, .npy, .csv, .tsv, or -)");
  request->outputs.add_file(command, "--t", "write T, k x k");
  request->outputs.add_file(command, "--v", "write V, n x k");
  request->outputs.add_file(command, "--plot", "plot T's diagonal as SVG", Outputs::Kind::plot);
  command.option("-q,--power-steps", request->power_steps, "more come nearer to the SVD [2]")
      .value_name("Q");
  command.option("-p,--oversampling", request->oversampling, "columns of each sample beyond b")
      .value_name("P")
      .show_default();
  command.option("-b,--block-size", request->block_size, "columns in a block").value_name("B");
  command.option("--seed", request->seed, "of the random numbers").value_name("N").show_default();
  request->input.add_options(command);
  command.examples(
      "k is min(m, n), unless --rank or --tol stops the work sooner.\n\n"
      "Examples:\n"
      "  hqrrp utv matrix.mtx --plot values.svg\n"
      "  hqrrp utv matrix.npy --rank 50 --u U.npy --t T.npy --v V.npy\n"
      "  hqrrp utv table.csv --tol 1e-6 --json");
  command.action([request] { return run(*request); });
}

}  // namespace hqrrp::cli
