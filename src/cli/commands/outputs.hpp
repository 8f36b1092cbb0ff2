// Where a command's files and its report go.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/command_line.hpp"
#include "cli/commands/report.hpp"

namespace hqrrp::cli {

/// For a command that has no Outputs.
void refuse_to_replace_input(const std::string& output, const std::optional<std::string>& input);

class Outputs {
 public:
  enum class Kind { matrix, plot };

  /// Adds an option such as "--q" that takes the name of a file to write.
  void add_file(Command& command, const std::string& option, const std::string& help,
                Kind kind = Kind::matrix);
  /// Adds --json.
  void add_json(Command& command);

  /// Refuses, before any work is done, a file that could not be written or that would replace an
  /// input or another output.
  void check(const std::vector<std::string>& inputs) const;
  /// The option's file, if it was given.
  const std::optional<std::string>& path(const std::string& option) const;
  bool json() const { return json_; }
  /// On standard output, or on standard error if a file goes there.
  void print(const Report& report) const;

 private:
  struct File {
    Kind kind;
    std::optional<std::string> path;
  };
  std::map<std::string, File> files_;
  bool json_ = false;
};

}  // namespace hqrrp::cli
