#include "cli/options/input_options.hpp"

#include <unistd.h>

#include <cstdio>

#include "cli/files/escape.hpp"
#include "cli/files/read_matrix.hpp"
#include "cli/progress.hpp"

namespace hqrrp::cli {
namespace {

char delimiter_named(const std::string& name) {
  if (name == "tab" || name == "\\t") return '\t';
  if (name == "space") return ' ';
  if (name.size() == 1 && name.find_first_of("\"\r\n") == std::string::npos) return name[0];
  throw UsageError("--delimiter takes tab, space, or one ASCII character other than a quote");
}

MatrixData read_with_progress(const std::string& path, const ReadOptions& options) {
  // The line would overwrite what the user types.
  if (path == "-" && isatty(STDIN_FILENO) != 0) return read_matrix(path, options);
  const Progress progress("reading");
  return read_matrix(path, options);
}

}  // namespace

void InputOptions::add_options(Command& command) {
  command.option("--delimiter", delimiter_, "between a table's cells: a character, tab or space")
      .value_name("C");
  command.option("--decimal", decimal_, "the decimal mark: . or ,").value_name("C");
  command.flag("--header", header_, "a table's first row names its columns");
  command.flag("--no-header", no_header_, "a table's first row is data");
  command.option("--encoding", encoding_, "of a text file, as `iconv -l` names it")
      .value_name("NAME");
  command.option("--skip", skip_, "lines to pass over at the top of a text file").value_name("N");
}

MatrixData InputOptions::read(const std::string& path) const {
  if (header_ && no_header_) throw UsageError("give --header or --no-header, not both");
  if (decimal_ && decimal_ != "." && decimal_ != ",") throw UsageError("--decimal takes . or ,");
  ReadOptions options;
  if (decimal_) options.decimal = decimal_->front();
  if (delimiter_) options.delimiter = delimiter_named(*delimiter_);
  if (header_ || no_header_) options.header = header_;
  options.encoding = encoding_;
  options.skip = skip_;

  MatrixData data = read_with_progress(path, options);
  for (const std::string& notice : data.notices) print_notice(notice);
  return data;
}

void print_notice(const std::string& notice) {
  std::fprintf(stderr, "hqrrp: note: %s\n", escape_terminal(notice).c_str());
}

}  // namespace hqrrp::cli
