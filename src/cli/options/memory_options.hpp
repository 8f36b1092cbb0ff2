// --memory and --scratch.
#pragma once

#include <optional>
#include <string>

#include "cli/blocks.hpp"
#include "cli/command_line.hpp"
#include "cli/commands/outputs.hpp"
#include "cli/progress.hpp"

namespace hqrrp::cli {

/// One command's work within a budget, and the bytes that it moves.
class Budgeted {
 public:
  Budgeted(std::size_t memory, std::string scratch_folder);

  /// Opens a file whose reading is to be counted.
  InputMatrix open(const std::string& path, const ReadOptions& options);
  /// Refuses at once if the budget is too small for this, or for so many right-hand sides. The
  /// progress must outlive the factorization.
  OutOfCoreQR factor(const BlockSource& A, const Options& options, Progress& progress,
                     dim_t right_hand_sides = 0) const;
  /// Call once for each factorization, after its last use.
  void count(const OutOfCoreQR& qr);
  /// For a buffer of the tool's own, once the factorization has gone.
  std::size_t buffer_bytes() const;
  const std::string& scratch_folder() const { return scratch_folder_; }

  /// Prints the files' notices, and reports the budget and the bytes.
  void describe(Report& report, const PendingFiles& written) const;

 private:
  std::size_t memory_;
  std::string scratch_folder_;
  std::vector<InputMatrix> inputs_;
  Traffic traffic_;
};

class MemoryOptions {
 public:
  void add_options(Command& command);
  /// Runs a command, with null unless --memory is given. A lack of memory then names that option.
  int run(const std::function<int(Budgeted*)>& command) const;

 private:
  std::optional<std::string> memory_, scratch_;
};

/// Throws UsageError if the option is given.
void refuse_with_memory(bool given, const std::string& option);

}  // namespace hqrrp::cli
