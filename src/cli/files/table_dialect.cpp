#include "cli/files/table_dialect.hpp"

#include "cli/files/table_cells.hpp"

namespace hqrrp::cli {
namespace {

// Blanks also occur inside cells, so they delimit only where nothing else seems to.
bool hints_at_other_delimiter(const Record& record, bool tabs_fit, const ReadOptions& options) {
  // Beside tabs, only rows of nothing but numbers speak for blanks.
  if (tabs_fit && (record.cells.size() == 1 || numeric_share(record) < 1)) return true;
  return std::any_of(record.cells.begin(), record.cells.end(), [&](const Cell& cell) {
    if (cell.quoted || cell.text.find_first_of(",;|") == std::string_view::npos) return false;
    if (kind_of(cell.text) == CellKind::kNumber) {
      return cell.text.ends_with(',') || (record.cells.size() == 1 && options.decimal != ',');
    }
    return cell.text.size() == 1 || std::any_of(cell.text.begin(), cell.text.end(), is_digit);
  });
}

double score(const Lines& lines, char delimiter, bool tabs_fit, const ReadOptions& options) {
  if (delimiter != ' ' && !contains(lines.rest(), delimiter)) return 0;
  double total = 0;
  for (const Record& record : sample_records({lines.rest(), 1, delimiter})) {
    const bool counts = delimiter == ' ' ? !hints_at_other_delimiter(record, tabs_fit, options)
                                         : record.cells.size() > 1;
    if (counts) total += numeric_share(record);
  }
  return total;
}

bool has_mark(std::string_view text) {
  return std::any_of(text.begin(), text.end(), [](char c) { return c == '.' || c == ','; });
}

}  // namespace

std::vector<Record> sample_records(Records records) {
  constexpr std::size_t kMostRecords = 200;
  constexpr std::size_t kEnoughLongRecords = 4;
  constexpr std::size_t kLong = 2048;
  std::vector<Record> sample;
  std::size_t long_records = 0;
  for (Record record;
       sample.size() < kMostRecords && long_records < kEnoughLongRecords && records.next(record);) {
    long_records += record.text.size() > kLong;
    sample.push_back(record);
  }
  return sample;
}

double numeric_share(const Record& record) {
  double numeric = 0;
  double all = 0;
  for (const Cell& cell : record.cells) {
    all += static_cast<double>(cell.text.size());
    if (kind_of(cell.text) == CellKind::kNumber) numeric += static_cast<double>(cell.text.size());
  }
  return numeric == 0 ? 0 : numeric / all;
}

char detect_delimiter(Lines& lines, const ReadOptions& options) {
  if (Lines ahead = lines; ahead.next()) {
    std::string_view line = ahead.line();
    if (take_prefix(line, "sep=") && !line.empty() && trim(line.substr(1)).empty()) {
      lines = ahead;
      return options.delimiter.value_or(line.front());
    }
  }
  if (options.delimiter) return *options.delimiter;
  char best = ' ';
  double best_score = 0;
  for (const char delimiter : {'\t', ';', ',', '|', ' '}) {
    double value = score(lines, delimiter, best == '\t', options);
    // With decimal commas, commas delimit only if nothing else does as well.
    if (delimiter == options.decimal) value /= 2;
    if (value > best_score) {
      best = delimiter;
      best_score = value;
    }
  }
  return best;
}

char detect_decimal_mark(Records body, char delimiter, Source& source) {
  if (source.options.decimal) return *source.options.decimal;
  const std::string_view text = body.rest();
  const bool has_commas = contains(text, delimiter == ',' ? '"' : ',');
  if (!has_commas && (delimiter == ',' || delimiter == ' ' || !contains(text, '.'))) return '.';

  std::string_view doubtful;
  std::size_t doubtful_line = 0;
  for (Record record; body.next(record);) {
    for (const Cell& cell : record.cells) {
      if (!has_mark(cell.text)) continue;
      const auto with_point = parse_cell(cell.text, '.');
      const auto with_comma = parse_cell(cell.text, ',');
      if (!with_point && !with_comma) continue;
      if (!with_comma || (delimiter == ',' && !cell.quoted && with_point)) return '.';
      if (!with_point) return ',';
      if (doubtful.empty() || (contains(cell.text, ',') && !contains(doubtful, ','))) {
        doubtful = cell.text;
        doubtful_line = record.line;
      }
    }
  }
  // Semicolons come from the countries where 1.234 is a thousand and more.
  if (contains(doubtful, ',') || (!doubtful.empty() && delimiter == ';')) {
    source.fail(doubtful_line, excerpt(doubtful) +
                                   " is ambiguous: its mark may set off decimals or thousands; "
                                   "give --decimal . or --decimal ,");
  }
  if (!doubtful.empty()) {
    source.notices.push_back(excerpt(doubtful) +
                             " is read with a decimal point; for thousands, give --decimal ,");
  }
  return '.';
}

}  // namespace hqrrp::cli
