#include "files/table_dialect.hpp"

#include "files/table_cells.hpp"

namespace hqrrp::cli {
namespace {

constexpr std::size_t kMostRecords = 200;

// Blanks also occur inside cells, so they delimit only where nothing else seems to.
bool hints_at_other_delimiter(const Record& record, const ReadOptions& options) {
  return std::any_of(record.cells.begin(), record.cells.end(), [&](const Cell& cell) {
    if (cell.quoted || cell.text.find_first_of(",;|") == std::string_view::npos) return false;
    if (kind_of(cell.text) == CellKind::kNumber) {
      return cell.text.ends_with(',') || (record.cells.size() == 1 && options.decimal != ',');
    }
    return cell.text.size() == 1 || std::any_of(cell.text.begin(), cell.text.end(), is_digit);
  });
}

// How well a delimiter suits the top of the file.
struct Trial {
  char delimiter = ' ';
  double score = 0;            // The sum of the rows' numeric shares.
  double plain_rows = 0;       // With several cells, all numbers.
  std::size_t first_line = 0;  // With a number.
  bool splits_last_row = false;
  bool header_fits = false;
};

Trial try_delimiter(const Lines& lines, char delimiter, const ReadOptions& options) {
  Trial trial{delimiter};
  if (delimiter != ' ' && !contains(lines.rest(), delimiter)) return trial;
  std::size_t width_above = 0;
  for (const Record& record : sample_records({lines.rest(), lines.number() + 1, delimiter})) {
    const std::size_t width = record.cells.size();
    const bool counts = delimiter == ' ' ? !hints_at_other_delimiter(record, options) : width > 1;
    const double share = counts ? numeric_share(record) : 0;
    if (share > 0 && trial.first_line == 0) {
      trial.first_line = record.line;
      trial.header_fits = width == width_above;
    }
    trial.score += share;
    trial.plain_rows += share == 1 && width > 1;
    trial.splits_last_row = width > 1;
    width_above = width;
  }
  // With decimal commas, commas delimit only if nothing else does as well.
  if (delimiter == options.decimal) trial.score /= 2;
  return trial;
}

char choose(const Trial& blanks, const Trial& other, const Source& source) {
  if (other.score == 0) return ' ';
  if (blanks.score <= other.score) return other.delimiter;
  if (blanks.plain_rows > other.score || !other.splits_last_row) return ' ';
  if (other.delimiter != ',' || source.options.decimal == '.') return other.delimiter;
  if (source.options.decimal == ',') return ' ';
  // "1 Jan 2020,3" and "Bob 2020,3" have the same form.
  if (blanks.header_fits != other.header_fits) return blanks.header_fits ? ' ' : ',';
  source.fail(other.first_line, "either commas or blanks may separate the cells; give --delimiter");
}

bool has_mark(std::string_view text) {
  return std::any_of(text.begin(), text.end(), [](char c) { return c == '.' || c == ','; });
}

bool has_only_labels_and_gaps(const Record& record) {
  return record.cells.size() > 1 && marks_gap(kind_of(record.cells.back().text)) &&
         numeric_share(record) == 0;
}

}  // namespace

std::vector<Record> sample_records(Records records) {
  constexpr std::size_t kEnoughLongRecords = 4;
  constexpr std::size_t kLong = 2048;
  std::vector<Record> sample;
  std::size_t long_records = 0;
  for (Record record;
       sample.size() < kMostRecords && long_records < kEnoughLongRecords && records.next(record);) {
    // A series may start with any number of rows that have no values yet.
    if (sample.size() >= kMostRecords / 2 && has_only_labels_and_gaps(record)) continue;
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

char detect_delimiter(Lines& lines, const Source& source) {
  const ReadOptions& options = source.options;
  if (Lines ahead = lines; ahead.next()) {
    std::string_view line = ahead.line();
    if (take_prefix(line, "sep=") && !line.empty() && trim(line.substr(1)).empty()) {
      lines = ahead;
      return options.delimiter.value_or(line.front());
    }
  }
  if (options.delimiter) return *options.delimiter;
  Trial best;
  for (const char delimiter : {'\t', ';', ',', '|'}) {
    const Trial trial = try_delimiter(lines, delimiter, options);
    if (trial.score > best.score) best = trial;
  }
  return choose(try_delimiter(lines, ' ', options), best, source);
}

char detect_decimal_mark(Records body, char delimiter, const ColumnChoice& choice, Source& source) {
  if (source.options.decimal) return *source.options.decimal;
  const std::string_view text = body.rest();
  const bool has_commas = contains(text, delimiter == ',' ? '"' : ',');
  if (!has_commas && (delimiter == ',' || delimiter == ' ' || !contains(text, '.'))) return '.';

  std::string_view doubtful;
  std::size_t doubtful_line = 0;
  for (Record record; body.next(record);) {
    // With no comma in the file and no semicolon between cells, the top is evidence enough.
    if (!has_commas && delimiter != ';' && !doubtful.empty() &&
        record.line > doubtful_line + kMostRecords)
      break;
    for (std::size_t j = 0; j < std::min(record.cells.size(), choice.width()); ++j) {
      const Cell& cell = record.cells[j];
      if (!has_mark(cell.text) || kind_of(cell.text) != CellKind::kNumber) continue;
      const auto with_point = parse_cell(cell.text, '.');
      const auto with_comma = parse_cell(cell.text, ',');
      if (!with_point && !with_comma) continue;
      if (!with_comma || (delimiter == ',' && !cell.quoted && with_point)) return '.';
      if (!with_point) return ',';
      if (!choice.uses(j)) continue;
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
