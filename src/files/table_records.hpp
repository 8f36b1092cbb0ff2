#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "files/text.hpp"

namespace hqrrp::cli {

struct Cell {
  std::string_view text;  ///< Without its quotes and the blanks around it.
  bool quoted = false;
};

/// A row of a table: one line, or more if a quoted cell has line breaks.
struct Record {
  std::vector<Cell> cells;
  std::size_t line = 0;
  std::string_view text;  ///< Points into the file.
  bool unclosed_quote = false;
  /// What was passed over since the record before: lines of nothing, and of delimiters alone.
  std::size_t blank_lines_above = 0;
  std::size_t empty_rows_above = 0;

  /// The number of cells up to the last that is not empty.
  std::size_t filled_width() const;
  /// Whether it has `width` cells, not counting empty ones beyond them.
  bool has_width(std::size_t width) const {
    return cells.size() == width || (cells.size() > width && filled_width() <= width);
  }
};

/// Splits text into records, passing over blank rows and comments.
class Records {
 public:
  /// `line` is the number of the text's first line. A delimiter of ' ' is any run of blanks.
  Records(std::string_view text, std::size_t line, char delimiter)
      : rest_(text), line_(line), delimiter_(delimiter) {}

  /// False at the end.
  bool next(Record& record);

  std::string_view rest() const { return rest_; }

 private:
  void split(Record& record);
  bool take_quoted(const char*& at, Record& record);
  bool pads(char c) const { return is_blank(c) && (c != delimiter_ || c == ' '); }

  std::string_view rest_;
  std::size_t line_;
  char delimiter_;
};

}  // namespace hqrrp::cli
