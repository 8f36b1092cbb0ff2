// What factor, lstsq and id have in common.
#pragma once

#include <chrono>
#include <hqrrp/pivoted_qr.hpp>
#include <optional>

#include "cli/command_line.hpp"
#include "cli/progress.hpp"

namespace hqrrp::cli {

/// --rank and --tol.
struct RankOptions {
  void add_options(Command& command);
  /// Throws UsageError.
  void check() const;
  double tolerance_for(const FLA_Obj& A) const { return tol.value_or(default_tolerance(A)); }
  /// Options that stop where the user said, and nowhere else.
  Options as_given() const;

  std::optional<unsigned long> rank;
  std::optional<double> tol;
};

/// PivotedQR(A, options), to the bit, with its share done on the progress line.
PivotedQR factor_with_progress(Matrix&& A, const Options& options, Progress& progress);

/// Gives a notice if a column after the first k of the factors was dropped only for being short.
void warn_of_short_columns(const FLA_Obj& A, dim_t steps, dim_t k,
                           const std::vector<std::string>& pivoted_labels);

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace hqrrp::cli
