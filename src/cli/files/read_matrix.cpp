#include "cli/files/read_matrix.hpp"

#include <new>
#include <utility>

#include "cli/files/encoding.hpp"
#include "cli/files/escape.hpp"
#include "cli/files/input_bytes.hpp"
#include "cli/files/matrix_market.hpp"
#include "cli/files/source.hpp"

namespace hqrrp::cli {
namespace {

MatrixData parse_text(std::string bytes, Source& source) {
  const std::string text = decode_text(std::move(bytes), source);
  Lines lines(text);
  for (std::size_t i = 0; i < source.options.skip; ++i) {
    if (!lines.next()) source.fail("--skip passes the end of the file");
  }
  MatrixData data = parse_matrix_market(lines, source);
  if (!text.empty() && is_digit(text.back())) {
    source.notices.emplace_back(
        "the last line has no line end; if the file was cut short, its last number is incomplete");
  }
  return data;
}

MatrixData parse_bytes(std::string bytes, Source& source) {
  if (is_gzip(bytes)) bytes = gunzip(bytes, source);
  MatrixData data = parse_text(std::move(bytes), source);
  for (const std::string& notice : source.notices) {
    data.notices.push_back(escape_terminal(source.name + ": " + notice));
  }
  return data;
}

constexpr std::string_view kOutOfMemory = "there is not enough memory to read the file";

}  // namespace

MatrixData read_matrix(const std::string& path, const ReadOptions& options) {
  Source source(path == "-" ? "standard input" : path, options);
  try {
    return parse_bytes(read_bytes(path, source), source);
  } catch (const std::bad_alloc&) {
    source.fail(kOutOfMemory);
  }
}

MatrixData parse_matrix(std::string bytes, const std::string& name, const ReadOptions& options) {
  Source source(name, options);
  try {
    return parse_bytes(std::move(bytes), source);
  } catch (const std::bad_alloc&) {
    source.fail(kOutOfMemory);
  }
}

}  // namespace hqrrp::cli
