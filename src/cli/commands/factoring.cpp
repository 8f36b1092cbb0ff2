#include "cli/commands/factoring.hpp"

#include "cli/options/presets.hpp"
#include "objects/objects.hpp"
#include "solvers/left_looking.hpp"
#include "solvers/rank.hpp"

namespace hqrrp::cli {
namespace {

// From here on FLA_HQRRP runs the tuned control too. Below it, no one has to wait.
constexpr dim_t kLeastWatchedSize = 256;

// Of so many Householder steps on a matrix, over 4.
double flops(double rows, double cols, double steps) {
  return steps * (rows * cols - (rows + cols) * steps / 2 + steps * steps / 3);
}

}  // namespace

std::function<void(dim_t)> share_of_flops(const FLA_Obj& A, std::int64_t max_rank,
                                          Progress& progress) {
  const dim_t rows = m(A), cols = n(A);
  const dim_t steps = std::min(min_m_n(A), static_cast<dim_t>(max_rank));  // -1 is huge
  return [=, &progress](dim_t columns_left) {
    progress.done(flops(rows, cols, cols - columns_left) / flops(rows, cols, steps));
  };
}

void RankOptions::add_options(Command& command) {
  command.option("--rank", rank, "keep at most K columns").value_name("K");
  command
      .option("--tol", tol,
              "drop columns that lie within T times the longest column's norm of the span of "
              "those kept [max(m, n, 10) epsilon, at most sqrt(epsilon)]")
      .value_name("T");
  command.flag("--equilibrate", equilibrate,
               "measure each column against its own norm, so that units do not matter");
}

void RankOptions::check() const {
  if (tol && !(*tol >= 0 && std::isfinite(*tol))) {
    throw UsageError("--tol takes a finite number of 0 or more");
  }
}

Options RankOptions::as_given() const {
  Options options;
  if (rank) options.max_rank = static_cast<int64_t>(std::min<unsigned long>(*rank, INT64_MAX));
  if (tol) options.relative_tolerance = *tol;
  options.equilibrate = equilibrate ? 1 : 0;
  return options;
}

double RankOptions::tolerance_for(const FLA_Obj& A) const {
  return tol.value_or(default_tolerance(A, equilibrate));
}

void RankOptions::describe(Report& report, dim_t found, const FLA_Obj& A) const {
  report.rank(found, tolerance_for(A));
  report.field("equilibrated", equilibrate);
  if (equilibrate) report.line("", "relative to each one's own norm");
}

void PresetChoice::add_option(Command& command) {
  std::vector<std::string> names = preset_names();
  names.emplace_back("classical");
  command.option("--algorithm", name, "how pivots are chosen; exact gives those of LAPACK's geqp3")
      .choices(names)
      .show_default();
}

Options PresetChoice::as_given(const RankOptions& cut) const {
  return with_preset(name, cut.as_given());
}

Options PresetChoice::options_for(const RankOptions& cut, const FLA_Obj& A) const {
  Options options = as_given(cut);
  options.relative_tolerance = cut.tolerance_for(A);
  return options;
}

void report_algorithm(Report& report, const std::string& name, const Result& result) {
  report.field("algorithm", name);
  report.field("randomized", result.randomized != 0);
  report.field("draws", static_cast<dim_t>(result.draws));
  std::string sketch = result.randomized != 0 ? ", with a sketch" : ", without a sketch";
  if (result.draws > 1) sketch += " drawn " + std::to_string(result.draws) + " times";
  report.line("algorithm", name + sketch);
}

PivotedQR factor_with_progress(Matrix&& A, const Options& options, Progress& progress) {
  if (options.preset != FLA_HQRRP_TUNED || options.equilibrate != 0 ||
      min_m_n(A) < kLeastWatchedSize + options.fixed_count) {
    return PivotedQR(std::move(A), options);
  }
  Control control = Control::tuned();
  control.seed = options.seed;
  control.progress = share_of_flops(A, options.max_rank, progress);
  return {std::move(A), control, options};
}

PivotedQR factor_read_only(const FLA_Obj& A, const Options& options, Progress& progress) {
  if (suits_left_looking(m(A), n(A), options)) return PivotedQR::without_copy(A, options);
  return factor_with_progress(Matrix::copy_of(A), options, progress);
}

double copies_to_factor(dim_t rows, dim_t cols, const Options& options) {
  return suits_left_looking(rows, cols, options) ? 1 : 2;
}

}  // namespace hqrrp::cli
