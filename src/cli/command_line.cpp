#include "cli/command_line.hpp"

#include <hqrrp.h>

#include <CLI/CLI.hpp>
#include <iostream>
#include <optional>

#include "files/escape.hpp"
#include "files/matrix_data.hpp"

namespace hqrrp::cli {
namespace {

// CLI11 would wrap a negative number around, and read a leading zero as octal.
std::string check_count(std::string& text) {
  if (text.empty() || text.find_first_not_of("0123456789") != std::string::npos) {
    return "'" + text + "' is not a whole number of 0 or more";
  }
  text.erase(0, std::min(text.find_first_not_of('0'), text.size() - 1));
  constexpr std::string_view largest = "18446744073709551615";
  const bool fits =
      text.size() < largest.size() || (text.size() == largest.size() && text <= largest);
  return fits ? "" : "'" + text + "' is too large";
}

// CLI11 would take the empty text of an unset shell variable for an option that was not given.
std::string check_not_empty(const std::string& text) {
  return text.empty() ? "the value is empty" : "";
}

}  // namespace

Option& Option::required() {
  option_->required();
  return *this;
}

Option& Option::choices(const std::vector<std::string>& names) {
  option_->check(CLI::IsMember(names));
  return *this;
}

Option& Option::show_default() {
  option_->capture_default_str();
  return *this;
}

Option& Option::value_name(const std::string& name) {
  option_->type_name(name);
  return *this;
}

Command Command::subcommand(const std::string& name, const std::string& summary) {
  app_->require_subcommand(1);
  return {app_->add_subcommand(name, summary), exit_code_};
}

void Command::examples(const std::string& text) { app_->footer(text); }

void Command::flag(const std::string& names, bool& value, const std::string& help) {
  app_->add_flag(names, value, help);
}

template <class Value>
Option Command::option(const std::string& names, Value& value, const std::string& help) {
  CLI::Option* option = app_->add_option(names, value, help);
  option->check(CLI::Validator(check_not_empty, ""));
  if constexpr (std::is_same_v<Value, unsigned long> ||
                std::is_same_v<Value, std::optional<unsigned long>>) {
    option->transform(CLI::Validator(check_count, ""));
  }
  return Option(option);
}

void Command::action(const std::function<int()>& run) {
  app_->callback([run, exit_code = exit_code_] { *exit_code = run(); });
}

CommandLine::CommandLine(const std::string& name, const std::string& summary)
    : app_(std::make_unique<CLI::App>(summary, name)) {
  app_->set_version_flag("--version", name + " " FLA_HQRRP_VERSION);
}

CommandLine::~CommandLine() = default;

Command CommandLine::root() { return {app_.get(), &exit_code_}; }

int CommandLine::run(int argc, const char* const* argv) {
  const auto fail = [this](const std::string& message, int code) {
    std::cerr << app_->get_name() << ": " << escape_terminal(message) << '\n';
    return code;
  };
  try {
    app_->parse(argc, argv);
  } catch (const CLI::Success& request) {
    app_->exit(request);
  } catch (const CLI::ParseError& error) {
    if (app_->get_subcommands().empty() && !app_->remaining().empty()) {
      return fail("'" + app_->remaining().front() + "' is not known; see --help", kBadUsage);
    }
    return fail(std::string(error.what()) + "; see --help", kBadUsage);
  } catch (const UsageError& error) {
    return fail(error.what(), kBadUsage);
  } catch (const FileError& error) {
    return fail(error.what(), kFileFailure);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", kFailure);
  } catch (const std::exception& error) {
    return fail(error.what(), kFailure);
  }
  return std::cout.flush() ? exit_code_ : fail("cannot write to standard output", kFileFailure);
}

#define INSTANTIATE(...) \
  template Option Command::option(const std::string&, __VA_ARGS__&, const std::string&);
#define INSTANTIATE_WITH_OPTIONAL(Value) INSTANTIATE(Value) INSTANTIATE(std::optional<Value>)
INSTANTIATE_WITH_OPTIONAL(std::string)
INSTANTIATE_WITH_OPTIONAL(int)
INSTANTIATE_WITH_OPTIONAL(unsigned long)
INSTANTIATE_WITH_OPTIONAL(double)
INSTANTIATE(std::vector<std::string>)
INSTANTIATE(std::vector<int>)

}  // namespace hqrrp::cli
