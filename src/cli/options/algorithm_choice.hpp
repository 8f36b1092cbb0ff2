// The options that say which algorithm runs, and how.
#pragma once

#include <hqrrp/factor.hpp>
#include <string>

#include "cli/command_line.hpp"
#include "cli/options/step_choice.hpp"

namespace hqrrp::cli {

class AlgorithmChoice {
 public:
  void add_options(Command& command);

  /// For the report.
  std::string name() const { return algorithm_; }
  /// The options with the seed, and with the preset if that is what was chosen.
  Options completed(Options options) const;
  /// A T of the shape that the chosen algorithm wants.
  Matrix create_T(FLA_Obj A) const;
  /// Factors A as hqrrp::factor does. Throws UsageError if the algorithm cannot honour the options.
  Result factor(FLA_Obj A, FLA_Obj T, FLA_Obj p, Options options) const;
  const StepChoice& steps() const { return steps_; }

 private:
  bool blocked() const;
  bool randomized() const;

  std::string algorithm_ = "tuned";
  StepChoice steps_;
};

}  // namespace hqrrp::cli
