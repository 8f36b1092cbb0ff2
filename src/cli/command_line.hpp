// CLI11 behind a small interface, because each file that includes it takes long to compile.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "files/usage_error.hpp"

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace hqrrp::cli {

enum ExitCode {
  kSuccess = 0,
  kFailure = 1,     ///< the computation was refused, or a check failed
  kBadUsage = 2,    ///< the command line is wrong
  kFileFailure = 3  ///< a file could not be read or written
};

class Option {
 public:
  explicit Option(CLI::Option* option) : option_(option) {}
  Option& required();
  Option& choices(const std::vector<std::string>& names);
  /// Shows the variable's present value in the help.
  Option& show_default();
  /// What the help calls the value, such as FILE.
  Option& value_name(const std::string& name);

 private:
  CLI::Option* option_;
};

/// The variables bound to options must live until the action has run.
class Command {
 public:
  Command(CLI::App* app, int* exit_code) : app_(app), exit_code_(exit_code) {}

  Command subcommand(const std::string& name, const std::string& summary);
  /// Text for the end of the help.
  void examples(const std::string& text);
  void flag(const std::string& names, bool& value, const std::string& help);
  /// A name without dashes is a positional argument. Value is std::string, int, unsigned long or
  /// double, a std::optional of one, or a std::vector of strings or ints.
  template <class Value>
  Option option(const std::string& names, Value& value, const std::string& help);
  /// Runs when this command is chosen, and returns the exit code.
  void action(const std::function<int()>& run);

 private:
  CLI::App* app_;
  int* exit_code_;
};

class CommandLine {
 public:
  CommandLine(const std::string& name, const std::string& summary);
  ~CommandLine();
  Command root();
  /// Parses, runs the chosen action, and turns every failure into a message and an exit code.
  int run(int argc, const char* const* argv);

 private:
  std::unique_ptr<CLI::App> app_;
  int exit_code_ = kSuccess;
};

}  // namespace hqrrp::cli
