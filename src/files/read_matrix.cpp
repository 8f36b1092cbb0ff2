#include "files/read_matrix.hpp"

#include <new>
#include <utility>

#include "files/encoding.hpp"
#include "files/gaps.hpp"
#include "files/input_bytes.hpp"
#include "files/matrix_market.hpp"
#include "files/npy.hpp"
#include "files/source.hpp"
#include "files/table.hpp"

namespace hqrrp::cli {
namespace {

MatrixData parse_text(std::string bytes, Source& source) {
  const std::string text = decode_text(std::move(bytes), source);
  Lines lines(text);
  for (std::size_t i = 0; i < source.options.skip; ++i) {
    if (!lines.next()) source.fail("--skip passes the end of the file");
  }
  MatrixData data =
      is_matrix_market(lines) ? parse_matrix_market(lines, source) : parse_table(lines, source);
  if (!text.empty() && is_digit(text.back())) {
    source.notices.emplace_back(
        "the last line has no line end; if the file was cut short, its last number is incomplete");
  }
  return data;
}

MatrixData parse_bytes(std::string bytes, Source& source) {
  if (is_gzip(bytes)) bytes = gunzip(bytes, source);
  if (StoredBytes stored(bytes); is_npy(stored)) return NpyArray(stored, source).load();
  return parse_text(std::move(bytes), source);
}

MatrixData parse_file(const std::string& path, Source& source) {
  if (StoredBytes stored(path, source); is_npy(stored)) return NpyArray(stored, source).load();
  return parse_bytes(read_bytes(path, source), source);
}

template <class Parse>
MatrixData read_by(const Parse& parse, Source& source) try {
  const ReadOptions& options = source.options;
  if (!contains(".,", options.decimal.value_or('.'))) source.fail("--decimal takes . or ,");
  if (const char c = options.delimiter.value_or(','); contains("\"\r\n", c) || (c & 0x80) != 0) {
    source.fail("--delimiter takes an ASCII character other than a quote or a line end");
  }
  MatrixData data = parse();
  if (options.drop_incomplete) drop_incomplete_rows(data, source);
  source.require_room_to_work(data.rows, data.cols, data.element_size());
  data.notices = source.printable_notices();
  return data;
} catch (const std::bad_alloc&) {
  throw TooLarge(source.name, "there is not enough memory to read the file");
}

}  // namespace

MatrixData read_matrix(const std::string& path, const ReadOptions& options) {
  Source source(path == "-" ? "standard input" : path, options);
  return read_by([&] { return parse_file(path, source); }, source);
}

MatrixData parse_matrix(std::string bytes, const std::string& name, const ReadOptions& options) {
  Source source(name, options);
  return read_by([&] { return parse_bytes(std::move(bytes), source); }, source);
}

}  // namespace hqrrp::cli
