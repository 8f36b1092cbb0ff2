// What factor, lstsq, id and utv have in common.
#pragma once

#include <chrono>
#include <hqrrp/pivoted_qr.hpp>
#include <optional>

#include "cli/command_line.hpp"
#include "cli/commands/report.hpp"
#include "cli/progress.hpp"

namespace hqrrp::cli {

/// --rank, --tol and --equilibrate.
struct RankOptions {
  void add_options(Command& command);
  /// Throws UsageError.
  void check() const;
  double tolerance_for(const FLA_Obj& A) const;
  /// Options that stop where the user said, and nowhere else.
  Options as_given() const;
  /// The rank that was found for A, and how it was judged.
  void describe(Report& report, dim_t found, const FLA_Obj& A) const;

  std::optional<unsigned long> rank;
  std::optional<double> tol;
  bool equilibrate = false;
};

/// --algorithm, for the commands that use a solver.
struct PresetChoice {
  void add_option(Command& command);
  /// Options that run it, and stop where the user said.
  Options as_given(const RankOptions& cut) const;
  /// Options that run it on A, of which only the shape matters, as far as the rank.
  Options options_for(const RankOptions& cut, const FLA_Obj& A) const;

  std::string name = "tuned";
};

void report_algorithm(Report& report, const std::string& name, const Result& result);

/// For a loop to call with the columns left: shows the share done of factoring A up to max_rank.
std::function<void(dim_t)> share_of_flops(const FLA_Obj& A, std::int64_t max_rank,
                                          Progress& progress);

/// PivotedQR(A, options), to the bit, with the tuned preset's share done on the progress line.
PivotedQR factor_with_progress(Matrix&& A, const Options& options, Progress& progress);
/// The same for an A that is only read, and for a small rank not copied.
PivotedQR factor_read_only(const FLA_Obj& A, const Options& options, Progress& progress);
/// How many matrices of its size that holds, A included.
double copies_to_factor(dim_t rows, dim_t cols, const Options& options);

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace hqrrp::cli
