// The options that choose the randomized algorithm's steps and sizes by name.
#pragma once

#include <hqrrp/control.hpp>
#include <optional>
#include <string>

#include "cli/command_line.hpp"

namespace hqrrp::cli {

class StepChoice {
 public:
  void add_options(Command& command);

  /// The preset "tuned", "paper" or "basic", with what the options replace.
  Control control(const std::string& preset) const;
  /// The preset with only p and the seed replaced.
  Control sized(const std::string& preset) const;
  bool replaces_a_step() const;
  /// Whether any option is set that only a randomized algorithm can honour.
  bool needs_sketch() const { return replaces_a_step() || oversampling_; }
  /// Throws UsageError if an option is set that means nothing to the algorithm of that name.
  void refuse_unused(const std::string& algorithm, bool blocked, bool randomized) const;

  /// Throws UsageError for 0.
  std::optional<dim_t> block_size() const;
  std::optional<dim_t> oversampling() const { return oversampling_; }
  std::optional<dim_t> seed() const { return seed_; }

 private:
  std::optional<std::string> sketch_, selector_, panel_, update_, downdate_;
  std::optional<unsigned long> block_size_, oversampling_, seed_;
};

}  // namespace hqrrp::cli
