#include "files/source.hpp"

#include <algorithm>
#include <utility>

#include "files/escape.hpp"
#include "files/matrix_data.hpp"
#include "files/memory_size.hpp"

namespace hqrrp::cli {
namespace {

std::string shortage(std::size_t rows, std::size_t cols, double bytes, const std::string& purpose,
                     std::size_t limit) {
  return "a dense " + std::to_string(rows) + " x " + std::to_string(cols) + " matrix needs " +
         size_text(bytes) + " of memory" + purpose + ", and there is " + size_text(limit);
}

}  // namespace

Source::Source(std::string file_name, ReadOptions read_options)
    : name(std::move(file_name)), options(std::move(read_options)) {
  if (options.memory_limit == 0) options.memory_limit = process_memory_limit();
}

void Source::fail(std::string_view cause) const { throw FileError(name, cause); }

void Source::fail(std::size_t line, std::string_view cause) const {
  throw FileError(name, line, cause);
}

void Source::require_memory(std::size_t rows, std::size_t cols, std::size_t element_size,
                            std::size_t line) const {
  // An empty matrix still costs its user something for each row and column.
  const double bytes = std::max(1.0, static_cast<double>(rows)) *
                       std::max(1.0, static_cast<double>(cols)) * static_cast<double>(element_size);
  if (bytes <= static_cast<double>(options.memory_limit)) return;
  const std::string cause = shortage(rows, cols, bytes, "", options.memory_limit);
  throw line == 0 ? TooLarge(name, cause) : TooLarge(name, line, cause);
}

void Source::require_room_to_work(std::size_t rows, std::size_t cols,
                                  std::size_t element_size) const {
  if (!options.copies || rows == 0 || cols == 0) return;
  const double bytes = options.copies(rows, cols) * rows * cols * element_size;
  if (bytes <= static_cast<double>(options.memory_limit)) return;
  throw TooLarge(name, shortage(rows, cols, bytes, " with its copies", options.memory_limit));
}

std::vector<std::string> Source::printable_notices() const {
  std::vector<std::string> printable = notices;
  for (std::string& notice : printable) notice = escape_terminal(notice.insert(0, name + ": "));
  return printable;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  if (text.size() <= kLongest) return '"' + std::string(text) + '"';
  std::size_t size = kLongest;
  while (size > 0 && (text[size] & 0xC0) == 0x80) --size;  // Not inside a character.
  return '"' + std::string(text.substr(0, size)) + "...\"";
}

std::string describe_column(std::size_t number, std::string_view name) {
  return "column " + std::to_string(number) + (name.empty() ? "" : " (" + excerpt(name) + ")");
}

}  // namespace hqrrp::cli
