// Where a command's files and its report go.
#pragma once

#include <list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/blocks.hpp"
#include "cli/command_line.hpp"
#include "cli/commands/report.hpp"

namespace hqrrp::cli {

/// For a command that has no Outputs.
void refuse_to_replace_input(const std::string& output, const std::optional<std::string>& input);

/// A command's files, which take the place of earlier ones together, or not at all.
class PendingFiles {
 public:
  void write(const std::string& path, std::string_view text);
  /// `names` may be empty.
  void write(const std::string& path, const FLA_Obj& A, const std::vector<std::string>& names = {});
  /// Text, and what goes to a pipe, pass through the scratch folder.
  void write(const std::string& path, const BlockResult& A, const std::string& scratch_folder);
  /// The result in a scratch file, from which it can be read in order.
  BlockSource spool(const BlockResult& A, const std::string& scratch_folder);
  void commit();

  std::uint64_t bytes_written() const;
  std::uint64_t bytes_spooled() const { return bytes_spooled_; }

 private:
  std::list<OutputFile> files_;
  std::uint64_t bytes_spooled_ = 0;
};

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
