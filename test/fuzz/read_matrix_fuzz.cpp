// Any bytes must give either a refusal or a sound matrix. The last byte and the size choose the
// options.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "cli/command_line.hpp"
#include "files/escape.hpp"
#include "files/read_matrix.hpp"
#include "files/utf8.hpp"

namespace {

using namespace hqrrp::cli;

void require(bool condition) {
  if (!condition) std::abort();
}

// A line end, the usual last byte of a seed, leaves the format to detection.
ReadOptions options_from(unsigned byte, std::size_t size) {
  ReadOptions options;
  options.memory_limit = 1 << 20;
  const unsigned bits = byte ^ '\n';
  if (bits & 1) options.decimal = ',';
  if (bits & 2) options.header = (bits & 4) != 0;
  if (bits & 8) options.delimiter = ",;\t "[bits >> 4 & 3];
  if (bits & 64) options.skip = 1;
  if (bits & 128) options.encoding = "ISO-8859-2";
  options.drop_incomplete = size % 2 == 1;
  if (size % 5 == 0) options.omit = "2";
  if (size % 7 == 0) options.use = "1-2";
  return options;
}

void check(const MatrixData& data) {
  std::visit(
      [&](const auto& values) {
        require(values.size() == data.rows * data.cols);
        require(std::all_of(values.begin(), values.end(), [](auto x) { return is_finite(x); }));
      },
      data.values);
  require(data.column_names.empty() || data.column_names.size() == data.cols);
  require(data.rows == 0 || data.file_row(data.rows - 1) <= data.rows + data.omitted_rows.size());
  for (const std::string& name : data.column_names) {
    require(valid_utf8_size(name) == name.size());
    require(escape_xml(name).find('<') == std::string::npos);
  }
  for (const std::string& notice : data.notices) require(escape_terminal(notice) == notice);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  if (size == 0) return 0;
  try {
    check(parse_matrix({bytes, bytes + size - 1}, "input", options_from(bytes[size - 1], size)));
  } catch (const FileError& error) {
    require(escape_terminal(error.what()) == error.what());
  } catch (const UsageError&) {
    require(size % 5 == 0 || size % 7 == 0);
  }
  return 0;
}
