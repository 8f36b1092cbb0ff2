// The routines that the benchmark times.
#pragma once

#include <functional>
#include <hqrrp.hpp>
#include <map>
#include <string>

namespace hqrrp::bench {

/// Seconds, by the name of the step.
using StepTimes = std::map<std::string, double>;

struct Contender {
  /// Overwrites A, a fresh copy of the input, and returns the seconds taken. Workspace that a
  /// caller must provide is allocated off the clock. Ours throw if their result is wrong, and
  /// take a block size, where 0 is their default.
  std::function<double(FLA_Obj input, FLA_Obj A, dim_t block_size)> run;
  /// It is left out where m n min(m,n) is above the cube of this.
  double largest_size = 1e9;
  bool threaded = true;
};

const std::map<std::string, Contender>& contenders();

/// FLA_HQRRP with a clock around each step of the tuned preset.
StepTimes time_steps(FLA_Obj A);

/// Sets the thread count for every library.
void use_threads(int threads);

/// Each library's kernel, for the report.
std::string kernels_in_use();

}  // namespace hqrrp::bench
