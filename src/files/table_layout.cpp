#include "files/table_layout.hpp"

#include <map>
#include <optional>
#include <span>

#include "files/gaps.hpp"
#include "files/number.hpp"
#include "files/table_cells.hpp"
#include "files/table_dialect.hpp"

namespace hqrrp::cli {
namespace {

constexpr const char* kSkipAdvice = "if the table starts further down, give --skip";

// The width of most rows of numbers, less the columns that trailing delimiters make. Where gaps
// are expected, such a column stays if it starts at the top: it may have values further down.
std::size_t usual_width(const std::vector<Record>& sample, bool expects_gaps) {
  std::map<std::size_t, double> votes;
  std::size_t filled = expects_gaps ? sample.front().cells.size() : 1;
  for (const Record& record : sample) {
    votes[record.cells.size()] += numeric_share(record);
    filled = std::max(filled, record.filled_width());
  }
  std::size_t width = sample.front().cells.size();
  for (const Record& record : sample) {
    if (votes[record.cells.size()] > votes[width]) width = record.cells.size();
  }
  return std::min(width, filled);
}

// Where most rows stop short of their last, empty cells, the header and a full row show the width.
std::size_t width_under_header(const std::vector<Record>& sample) {
  const auto has_numbers = [](const Record& record) { return numeric_share(record) > 0; };
  const auto data = std::ranges::find_if(sample, has_numbers);
  if (data == sample.begin()) return 0;
  const std::size_t width = std::prev(data)->filled_width();
  const auto is_full = [&](const Record& record) { return record.cells.size() == width; };
  return std::any_of(data, sample.end(), is_full) ? width : 0;
}

// The second cell, if the cells count up by one from there.
std::optional<std::size_t> start_of_count(const Record& record) {
  const std::size_t width = record.filled_width();
  if (width < 2) return std::nullopt;
  const std::optional<std::size_t> start = parse_count(record.cells[1].text);
  for (std::size_t j = 2; start && j < width; ++j) {
    if (parse_count(record.cells[j].text) != *start + j - 1) return std::nullopt;
  }
  return start;
}

class Detector {
 public:
  Detector(const Lines& lines, char delimiter, Source& source)
      : lines_(lines),
        delimiter_(delimiter),
        source_(source),
        sample_(sample_records({lines.rest(), lines.number() + 1, delimiter})) {}

  TableLayout detect() {
    if (sample_.empty()) source_.fail("the file has no data");
    width_ = usual_width(sample_, source_.options.drop_incomplete);
    if (delimiter_ != ' ') width_ = std::max(width_, width_under_header(sample_));
    find_numeric_columns();
    std::size_t data = 0;
    while (data < sample_.size() && !is_data(sample_[data])) ++data;
    if (data == sample_.size()) {
      source_.fail(sample_.back().line,
                   "found no row of numbers up to here; see --delimiter, --decimal and --skip");
    }
    if (source_.options.drop_incomplete) data = include_rows_of_labels(data);
    const std::optional<std::size_t> heading = find_heading(data);
    const std::size_t first = heading.value_or(data);
    const Record& top = sample_[first];
    const bool has_header = source_.options.header.has_value()
                                ? *source_.options.header
                                : (heading ? confirm_header(*heading) : is_numbered_header(top));
    if (!heading) refuse_misfit_above(data);
    if (first > 0) {
      source_.notices.push_back(
          "the table starts on line " + std::to_string(top.line) +
          "; the text above is passed over" +
          (may_lack_corner(sample_[first - 1]) && !has_header
               ? " (if it names the columns after the row numbers, give --header)"
               : ""));
    }

    const std::string_view text = lines_.rest();
    const std::size_t offset = top.text.data() - text.data();
    TableLayout layout{width_, {}, {text.substr(offset), top.line, delimiter_}};
    if (has_header) {
      if (!spans_table(top)) fail_ragged(top, width_, kSkipAdvice, source_);
      layout.names = names_in(top);
      Record header;
      layout.body.next(header);
    } else if (!source_.options.header.has_value()) {
      layout.names = names_in_last_line(text.substr(0, offset));
    }
    // Empty rows at the very top have their numbers too.
    if (first == 0 && !has_header) layout.body = {text, lines_.number() + 1, delimiter_};
    if (!heading && layout.names.empty()) refuse_split_decimals(data);
    return layout;
  }

 private:
  struct Tally {
    std::size_t numbers = 0;
    std::size_t missing = 0;
    std::size_t texts = 0;
  };

  void find_numeric_columns() {
    std::vector<Tally> tallies(width_);
    for (const Record& record : sample_) {
      if (!record.has_width(width_) || numeric_share(record) == 0) continue;
      last_row_ = &record;
      for (std::size_t j = 0; j < width_; ++j) {
        const CellKind kind = kind_of(record.cells[j].text);
        tallies[j].numbers += kind == CellKind::kNumber;
        tallies[j].texts += kind == CellKind::kText;
      }
    }
    for (const Tally& column : tallies) {
      numeric_.push_back(column.numbers > 0 && column.numbers >= column.texts);
    }
  }

  // What the record has in the columns of numbers.
  Tally tally(const Record& record) const {
    Tally found;
    for (std::size_t j = 0; j < std::min(width_, record.cells.size()); ++j) {
      if (!numeric_[j]) continue;
      const Cell& cell = record.cells[j];
      CellKind kind = kind_of(cell.text);
      // Quotes that nothing calls for, and that the data lacks, mark a name such as "2019".
      const bool may_be_name =
          kind == CellKind::kNumber || (kind == CellKind::kMissing && &record == sample_.data());
      if (may_be_name && cell.quoted && !last_row_->cells[j].quoted &&
          !contains(cell.text, delimiter_)) {
        kind = CellKind::kText;
      }
      found.numbers += kind == CellKind::kNumber;
      found.missing += kind == CellKind::kMissing;
      found.texts += kind == CellKind::kText;
    }
    return found;
  }

  bool is_data(const Record& record) const {
    const Tally found = tally(record);
    return found.texts == 0 && found.numbers + found.missing > 0;
  }

  // With no header above it, "Bob,," is a row whose numbers are missing.
  std::size_t include_rows_of_labels(std::size_t data) const {
    const auto has_only_labels = [&](const Record& record) {
      const Tally found = tally(record);
      return record.has_width(width_) && found.numbers + found.texts == 0;
    };
    const auto top = std::span(sample_).first(data);
    return std::ranges::all_of(top, has_only_labels) ? 0 : data;
  }

  // "Data: y x" has a label before its names.
  bool has_label(const Record& record) const {
    return delimiter_ == ' ' && record.cells.size() == width_ + 1 &&
           (record.cells[0].text.ends_with(':') || record.cells[0].text == "%");
  }

  // Unquoted, R's header looks like a title: it is a word short, and above row "1".
  bool may_lack_corner(const Record& record) const {
    const auto below = std::ranges::find(sample_, record.line + 1, &Record::line);
    return record.cells.size() + 1 == width_ && numeric_share(record) == 0 &&
           below != sample_.end() && below->cells[0].text == "1";
  }

  // R gives its column of row names no heading.
  bool lacks_corner(const Record& record) const {
    if (source_.options.header.value_or(false) && may_lack_corner(record)) return true;
    return record.cells.size() + 1 == width_ && record.cells[0].quoted &&
           (!numeric_[0] || last_row_->cells[0].quoted);
  }

  bool spans_table(const Record& record) const {
    return record.has_width(width_) || has_label(record) || lacks_corner(record);
  }

  // Unlike a title, even one that a spreadsheet has padded with delimiters.
  bool is_row(const Record& record) const {
    return spans_table(record) &&
           (record.filled_width() > 1 || width_ == 1 || lacks_corner(record));
  }

  // The row above the data that may be its header: the last of names alone, else the first.
  std::optional<std::size_t> find_heading(std::size_t data) const {
    std::optional<std::size_t> heading;
    for (std::size_t i = 0; i < data; ++i) {
      if (!is_row(sample_[i])) continue;
      const Tally found = tally(sample_[i]);
      if (!heading || (found.numbers == 0 && found.texts > 0)) heading = i;
    }
    return heading;
  }

  bool confirm_header(std::size_t heading) const {
    const Record& record = sample_[heading];
    if (tally(record).numbers > 0) {
      source_.fail(record.line, excerpt(trim(record.text)) +
                                    " has both numbers and text above columns of numbers; if it "
                                    "is a header give --header, and " +
                                    kSkipAdvice);
    }
    if (heading > 0 && (delimiter_ != ' ' || width_ == 1)) {
      const Record& above = sample_[heading - 1];
      // A title with a comma in it has a space after that comma.
      const bool is_prose = above.text.find(", ") != std::string_view::npos &&
                            record.text.find(", ") == std::string_view::npos;
      if (above.line + 1 == record.line && is_row(above) && !is_prose &&
          tally(above).texts >= tally(record).texts) {
        source_.fail(record.line,
                     "a second row of text where numbers should start; if it is the "
                     "header, give --skip " +
                         std::to_string(above.line));
      }
    }
    return true;
  }

  // Columns named by numbers: ",0,1,2" from pandas, or years.
  bool is_numbered_header(const Record& record) const {
    const std::optional<std::size_t> start = start_of_count(record);
    if (!start || sample_.size() == 1) return false;
    const std::string_view corner = record.cells[0].text;
    if (*start == 0 && corner.empty() && !sample_.back().cells[0].text.empty()) return true;
    if (record.filled_width() < 3 || start_of_count(sample_.back())) return false;
    if (*start >= 1900 && *start <= 2100) {
      source_.fail(record.line,
                   "these may be years that name the columns; give --header or --no-header");
    }
    if (*start == 1 && corner == "0") {
      source_.notices.emplace_back(
          "the row 0, 1, 2, ... is read as data; for names, give --header");
    }
    return false;
  }

  // A header or a row of the wrong width must not pass for a title.
  void refuse_misfit_above(std::size_t data) const {
    if (data == 0) return;
    const Record& above = sample_[data - 1];
    const Tally found = tally(above);
    const bool adjoins = above.line + 1 == sample_[data].line;
    const auto is_number = [](const Cell& cell) { return kind_of(cell.text) == CellKind::kNumber; };
    const bool like_data = is_number(above.cells[0]) ||
                           std::count_if(above.cells.begin(), above.cells.end(), is_number) >=
                               std::count(numeric_.begin(), numeric_.end(), true);
    const bool delimited = delimiter_ != ' ' && above.filled_width() > 1;
    if (found.numbers > found.texts || (adjoins && (like_data || delimited))) {
      fail_ragged(above, width_, kSkipAdvice, source_);
    }
    if (adjoins && above.has_width(width_) && !numeric_[0]) {
      source_.fail(above.line,
                   std::string("the row's cells are empty; ") + kSkipAdvice + kGapAdvice);
    }
  }

  // "1,5" and "1,234.5" are two numbers or one. Fails where the file hints at the second.
  void refuse_split_decimals(std::size_t data) const {
    const ReadOptions& options = source_.options;
    if (delimiter_ != ',' || width_ != 2 || options.delimiter || options.decimal == ',') return;
    bool hinted = data > 0;  // By a header of one cell.
    for (std::size_t i = data; i < sample_.size(); ++i) {
      const Record& record = sample_[i];
      if (contains(record.text, ' ') || kind_of(trim(record.text)) != CellKind::kNumber) return;
      const std::string_view last = record.cells.back().text;
      hinted |= record.cells.size() == 2 && last.size() > 1 && last[0] == '0' && is_digit(last[1]);
    }
    const std::string row = excerpt(trim(sample_[data].text));
    if (hinted) {
      source_.fail(sample_[data].line, row +
                                           " is ambiguous: give --delimiter , for two columns, "
                                           "or --delimiter ' ' for one");
    }
    source_.notices.push_back(row + " is read as two columns; for one, give --delimiter ' '");
  }

  std::vector<std::string> names_in(const Record& record) const {
    std::vector<std::string> names;
    if (lacks_corner(record)) names.emplace_back();
    for (std::size_t j = has_label(record) ? 1 : 0; names.size() < width_; ++j) {
      names.push_back(name_in(record.cells[j]));
    }
    return names;
  }

  // NumPy's savetxt writes its header as a comment, and a lone column's name may have blanks.
  std::vector<std::string> names_in_last_line(std::string_view above) const {
    if (above.ends_with('\n')) above.remove_suffix(1);
    std::string_view line = trim(above.substr(above.rfind('\n') + 1));
    const bool is_comment = take_prefix(line, "#");
    if (width_ == 1 && !line.empty()) return {name_in({line})};
    Record record;
    if (!is_comment || !Records(line, 1, delimiter_).next(record) || !record.has_width(width_) ||
        numeric_share(record) > 0) {
      return {};
    }
    return names_in(record);
  }

  const Lines& lines_;
  char delimiter_;
  Source& source_;
  std::vector<Record> sample_;
  std::size_t width_ = 0;
  std::vector<bool> numeric_;
  const Record* last_row_ = nullptr;  // Of those with a number; set if any column is numeric.
};

}  // namespace

TableLayout detect_layout(const Lines& lines, char delimiter, Source& source) {
  return Detector(lines, delimiter, source).detect();
}

void fail_ragged(const Record& record, std::size_t width, const std::string& advice,
                 const Source& source) {
  const std::size_t count = record.cells.size();
  source.fail(record.line, "ragged row: " + std::to_string(count) +
                               (count == 1 ? " cell" : " cells") + " where the table has " +
                               std::to_string(width) + (advice.empty() ? "" : "; " + advice));
}

}  // namespace hqrrp::cli
