#include "cli/options/input_options.hpp"

#include <unistd.h>

#include <cstdio>

#include "cli/progress.hpp"
#include "files/escape.hpp"
#include "files/gaps.hpp"
#include "files/read_matrix.hpp"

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

MatrixData read_with_notices(const std::string& path, const ReadOptions& options) {
  MatrixData data = read_with_progress(path, options);
  for (const std::string& notice : data.notices) print_notice(notice);
  return data;
}

}  // namespace

void InputOptions::add_options(Command& command) {
  command.option("--use", use_, "take only these columns: headers or numbers, as in age,4,7-9")
      .value_name("LIST");
  command.option("--omit", omit_, "leave out these columns").value_name("LIST");
  command.flag("--drop-incomplete", drop_incomplete_,
               "leave out rows with a missing value in a column that is used");
  command.option("--delimiter", delimiter_, "between a table's cells: a character, tab or space")
      .value_name("C");
  command.option("--decimal", decimal_, "the decimal mark: . or ,").value_name("C");
  command.flag("--header", header_, "a table's first row names its columns");
  command.flag("--no-header", no_header_, "a table's first row is data");
  command.option("--encoding", encoding_, "of a text file, as `iconv -l` names it")
      .value_name("NAME");
  command.option("--skip", skip_, "lines to pass over at the top of a text file").value_name("N");
}

ReadOptions InputOptions::read_options(const std::optional<std::string>& target, bool first) const {
  if (header_ && no_header_) throw UsageError("give --header or --no-header, not both");
  if (decimal_ && decimal_ != "." && decimal_ != ",") throw UsageError("--decimal takes . or ,");
  ReadOptions options;
  if (decimal_) options.decimal = decimal_->front();
  if (delimiter_) options.delimiter = delimiter_named(*delimiter_);
  if (header_ || no_header_) options.header = header_;
  options.encoding = encoding_;
  options.skip = skip_;
  options.drop_incomplete = drop_incomplete_;
  if (first) options.use = use_, options.omit = omit_;
  options.target = target;
  return options;
}

MatrixData InputOptions::read(const std::string& path, const std::optional<std::string>& target,
                              const Copies& copies) const {
  ReadOptions options = read_options(target);
  options.copies = copies;
  return read_with_notices(path, options);
}

std::pair<MatrixData, MatrixData> InputOptions::read_pair(const std::string& A,
                                                          const std::string& B,
                                                          const Copies& copies) const {
  std::pair<MatrixData, MatrixData> files{read(A, {}, copies), {}};
  ReadOptions options = read_options({}, false);
  options.copies = [](std::size_t, std::size_t) { return 2.0; };
  files.second = read_with_notices(B, options);
  pair_rows(files.first, files.second, drop_incomplete_);
  if (const std::size_t count = files.first.incomplete_rows; count > 0) {
    print_notice("A and B lose the same rows, " + std::to_string(count) + " in all");
  } else if (files.first.omitted_rows != files.second.omitted_rows) {
    print_notice("A and B differ in their empty rows; the other rows are paired in order");
  }
  return files;
}

void print_notice(const std::string& notice) {
  std::fprintf(stderr, "hqrrp: note: %s\n", escape_terminal(notice).c_str());
}

}  // namespace hqrrp::cli
