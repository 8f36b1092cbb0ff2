#include "files/table_records.hpp"

namespace hqrrp::cli {
namespace {

// "#N/A" and "#12" are cells, so a comment needs more than the sign.
bool is_comment(std::string_view line) {
  line = trim(line);
  return line == "#" || line.starts_with("# ");
}

}  // namespace

std::size_t Record::filled_width() const {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].text.empty()) --width;
  return width;
}

bool Records::next(Record& record) {
  record.blank_lines_above = record.empty_rows_above = 0;
  while (!rest_.empty()) {
    record.cells.clear();
    record.line = line_;
    record.unclosed_quote = false;
    const char* start = rest_.data();
    record.text = rest_.substr(0, rest_.find('\n'));
    const bool comment = is_comment(record.text);
    if (!comment) split(record);
    rest_.remove_prefix(std::min(rest_.size(), record.text.size() + 1));
    ++line_;
    // A lone "" is how a table of one column writes an empty cell.
    const bool lone_quotes = record.cells.size() == 1 && *start == '"';
    if (record.filled_width() > 0 || lone_quotes) return true;
    if (!comment) ++(record.cells.size() > 1 ? record.empty_rows_above : record.blank_lines_above);
  }
  return false;
}

// Takes the cell if `at` opens quotes that enclose all of it, extending the record's text.
bool Records::take_quoted(const char*& at, Record& record) {
  const std::size_t open = at - rest_.data();
  std::size_t close = rest_.find('"', open + 1);
  while (close != std::string_view::npos && rest_.substr(close).starts_with("\"\"")) {
    close = rest_.find('"', close + 2);
  }
  if (close == std::string_view::npos) {
    record.unclosed_quote = true;
    return false;
  }
  std::size_t after = close + 1;
  while (after < rest_.size() && pads(rest_[after])) ++after;
  const bool ends_cell = after == rest_.size() || rest_[after] == '\n' ||
                         rest_[after] == delimiter_ || (delimiter_ == ' ' && after > close + 1);
  if (!ends_cell) return false;

  const std::string_view content = rest_.substr(open + 1, close - open - 1);
  if (close > record.text.size()) {
    line_ += std::count(content.begin(), content.end(), '\n');
    record.text = rest_.substr(0, rest_.find('\n', close));
  }
  record.cells.push_back({trim(content), true});
  at = rest_.data() + after;
  return true;
}

void Records::split(Record& record) {
  const char delimiter = delimiter_;
  const char* at = record.text.data();
  const char* end = at + record.text.size();
  while (true) {
    while (at < end && pads(*at)) ++at;
    if (at == end && delimiter == ' ') return;
    if (at < end && *at == '"' && take_quoted(at, record)) {
      end = record.text.data() + record.text.size();
    } else {
      const char* start = at;
      if (delimiter == ' ') {
        while (at < end && !is_blank(*at)) ++at;
      } else {
        while (at < end && *at != delimiter) ++at;
      }
      const char* stop = at;
      while (stop > start && is_blank(stop[-1])) --stop;
      record.cells.emplace_back().text = {start, stop};
    }
    if (at == end) return;
    if (delimiter != ' ') ++at;
  }
}

}  // namespace hqrrp::cli
