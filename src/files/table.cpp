#include "files/table.hpp"

#include <array>
#include <cmath>
#include <span>
#include <utility>

#include "files/gaps.hpp"
#include "files/large_buffer.hpp"
#include "files/number.hpp"
#include "files/table_cells.hpp"
#include "files/table_dialect.hpp"
#include "files/table_layout.hpp"

namespace hqrrp::cli {
namespace {

// What a column holds besides usable numbers.
struct Flaws {
  std::size_t empty = 0;
  std::size_t missing = 0;
  std::size_t texts = 0;
  std::size_t first_line = 0;  // 0 if there is no flaw, or none but gaps that may be dropped.
  std::string_view first_cell;
};

// Tables of counts and pixels have the most cells for their size, so they get a short cut.
bool parse_short_count(std::string_view text, double& value) {
  if (text.empty() || text.size() > 3) return false;
  // The first, middle and last digit cover all three lengths with no branch to mispredict.
  constexpr std::array<std::array<unsigned, 2>, 4> kWeights = {
      {{0, 0}, {0, 0}, {10, 0}, {100, 10}}};
  const unsigned first = text.front() - '0';
  const unsigned middle = text[text.size() / 2] - '0';
  const unsigned last = text.back() - '0';
  value = first * kWeights[text.size()][0] + middle * kWeights[text.size()][1] + last;
  return std::max(first, std::max(middle, last)) <= 9;
}

// No fewer than the records in the text that have this many cells or more.
std::size_t most_rows(std::string_view text, std::size_t width) {
  std::size_t count = 0;
  for (Lines lines(text); lines.next();) ++count;
  return std::min(count, text.size() / width + 1);
}

class Parser {
 public:
  Parser(Lines lines, Source& source)
      : source_(source),
        delimiter_(detect_delimiter(lines, source)),
        layout_(detect_layout(lines, delimiter_, source)),
        choice_(layout_.names, layout_.width, source),
        decimal_mark_(detect_decimal_mark(layout_.body, delimiter_, choice_, source)),
        stride_(most_rows(layout_.body.rest(), source.options.drop_incomplete ? 1 : layout_.width)),
        flaws_(layout_.width) {}

  MatrixData parse() {
    source_.require_memory(stride_, layout_.width, sizeof(double), 0);
    reserve_large(real_, stride_ * layout_.width);
    real_.resize(stride_ * layout_.width);
    read_rows();
    if (rows_ == 0) source_.fail("the file has a header but no data");
    choose_columns();
    return assemble();
  }

 private:
  void read_rows() {
    std::string_view label;
    for (Record record; layout_.body.next(record);) {
      if (record.unclosed_quote) {
        source_.fail(record.line, "a quote is never closed; the file may be truncated");
      }
      omit_rows(record.empty_rows_above + (layout_.width == 1 ? record.blank_lines_above : 0));
      if (!record.has_width(layout_.width) && !fill_short_row(record)) {
        omit_rows(1);
        continue;
      }
      for (std::size_t j = 0; j < layout_.width; ++j) {
        const std::string_view text = record.cells[j].text;
        double& value = real_[rows_ + j * stride_];
        if (parse_short_count(text, value)) continue;
        if (!parse_number(text, decimal_mark_, value) || !std::isfinite(value)) {
          read_unusual(text, j, record.line);
        }
      }
      label = record.cells[0].text;
      ++rows_;
    }
    if (layout_.width == 1 && !omitted_rows_.empty() && !source_.options.drop_incomplete) {
      source_.notices.emplace_back(
          "lines without a value are passed over, not read as empty cells");
    }
    if (lower_case(label).starts_with("total")) {
      source_.notices.push_back("the last row, " + excerpt(label) + ", is read as data");
    }
  }

  void omit_rows(std::size_t count) {
    for (; count > 0; --count) omitted_rows_.push_back(rows_ + omitted_rows_.size() + 1);
  }

  // Adds empty cells at the end. False if there is no telling which cells the row has lost: between
  // blanks, or where the file may be cut inside a number.
  bool fill_short_row(Record& record) {
    const bool is_short = record.cells.size() < layout_.width;
    if (!is_short || !source_.options.drop_incomplete) {
      fail_ragged(record, layout_.width, advice(is_short), source_);
    }
    const bool is_cut = record.text.data() + record.text.size() == layout_.body.rest().data();
    if (delimiter_ == ' ' || is_cut) return false;
    if (!std::exchange(has_short_rows_, true)) {
      source_.notices.push_back(
          "short rows are read as ending in empty cells; the first is on line " +
          std::to_string(record.line));
    }
    record.cells.resize(layout_.width);
    return true;
  }

  std::string advice(bool is_short) const {
    const std::string remedy = is_short ? kGapAdvice : "";
    if (rows_ == 0) return "if the table starts further down, give --skip" + remedy;
    if (is_short && layout_.body.rest().empty()) return "the file may be truncated" + remedy;
    if (delimiter_ == ',') return "if commas are decimal marks, give --decimal ," + remedy;
    return is_short ? "a value is missing" + remedy : "";
  }

  void read_unusual(std::string_view text, std::size_t j, std::size_t line) {
    if (!choice_.uses(j)) return;
    const CellKind kind = kind_of(text);
    const auto number = kind == CellKind::kNumber ? parse_cell(text, decimal_mark_) : std::nullopt;
    if (number && is_finite(number->value)) {
      real_[rows_ + j * stride_] = number->value.real();
      if (!number->is_complex) return;
      if (imaginary_.empty()) {
        source_.require_memory(stride_, layout_.width, 4 * sizeof(double), line);  // With its copy.
        imaginary_.resize(real_.size());
      }
      imaginary_[rows_ + j * stride_] = number->value.imag();
      complex_columns_.resize(layout_.width);
      complex_columns_[j] = true;
      return;
    }
    Flaws& flaws = flaws_[j];
    flaws.empty += kind == CellKind::kEmpty;
    flaws.missing += kind == CellKind::kMissing;
    flaws.texts += kind == CellKind::kText;
    real_[rows_ + j * stride_] = NAN;
    const bool droppable = source_.options.drop_incomplete && marks_gap(kind);
    if (flaws.first_line == 0 && !droppable) {
      flaws.first_line = line;
      flaws.first_cell = text;
    }
  }

  std::string name(std::size_t j) const { return layout_.names.empty() ? "" : layout_.names[j]; }

  // pandas and R number their rows in a first column with no name. Filtering and sorting leave
  // the numbers distinct.
  bool has_row_numbers() const {
    if (layout_.names.size() < 2 || !name(0).empty() || name(1).empty()) return false;
    const std::span<const double> column(real_.data(), rows_);
    const auto is_count = [](double label) { return label >= 0 && label == std::floor(label); };
    if (!std::ranges::all_of(column, is_count)) return false;
    std::vector<double> labels(rows_);
    std::ranges::copy(column, labels.begin());
    if (!std::ranges::is_sorted(labels)) std::ranges::sort(labels);
    return std::ranges::adjacent_find(labels) == labels.end();
  }

  // Empty if the column is meant to hold numbers.
  std::string reason_to_omit(std::size_t j) const {
    const Flaws& flaws = flaws_[j];
    const std::size_t numbers = rows_ - flaws.empty - flaws.missing - flaws.texts;
    if (flaws.texts > numbers) {
      return "it holds text or dates" +
             (numbers == 0 ? "" : " in " + std::to_string(flaws.texts) + " of its cells");
    }
    if (flaws.empty == rows_ && rows_ > 1) return "it is empty";
    const bool has_no_values = flaws.empty + flaws.missing == rows_ && rows_ > 1;
    if (has_no_values && source_.options.drop_incomplete) return "all its values are missing";
    return j == 0 && !choice_.demands(j) && has_row_numbers() ? "it numbers the rows" : "";
  }

  std::string cause_of_flaw(std::string_view text) const {
    if (kind_of(text) == CellKind::kEmpty) return std::string("the cell is empty") + kGapAdvice;
    if (kind_of(text) == CellKind::kMissing) {
      return excerpt(text) + " marks a missing value" + kGapAdvice;
    }
    if (parse_cell(text, decimal_mark_)) return excerpt(text) + " is not a finite number";
    if (parse_cell(text, decimal_mark_ == '.' ? ',' : '.')) {
      return excerpt(text) + " does not fit the decimal mark \"" + decimal_mark_ +
             "\"; see --decimal";
    }
    if (kind_of(text) == CellKind::kNumber) {
      return excerpt(text) + " has a currency sign, percent sign or brackets; save plain numbers";
    }
    return excerpt(text) + " is not a number";
  }

  // Fails at the first flaw in a column of numbers.
  void choose_columns() {
    std::optional<std::size_t> flawed;
    for (std::size_t j = 0; j < layout_.width; ++j) {
      if (!choice_.uses(j)) continue;
      const std::size_t line = flaws_[j].first_line;
      if (const std::string reason = reason_to_omit(j); !reason.empty()) {
        choice_.leave_out(j, reason);
      } else if (line != 0 && (!flawed || line < flaws_[*flawed].first_line)) {
        flawed = j;
      }
    }
    if (flawed) {
      const Flaws& flaws = flaws_[*flawed];
      source_.fail(flaws.first_line,
                   choice_.describe(*flawed) + ": " + cause_of_flaw(flaws.first_cell));
    }
    if (choice_.count() == 0) {
      source_.fail("no column holds numbers; see --delimiter, --decimal and --skip");
    }
  }

  MatrixData assemble() {
    MatrixData data;
    data.rows = rows_;
    data.omitted_rows = std::move(omitted_rows_);
    choice_.record_in(data);
    bool is_complex = false;
    for (std::size_t j = 0; j < complex_columns_.size(); ++j) {
      is_complex |= complex_columns_[j] && choice_.uses(j);
    }
    choice_.pack(real_, stride_, rows_);
    if (!is_complex) {
      data.values = std::move(real_);
      return data;
    }
    choice_.pack(imaginary_, stride_, rows_);
    auto& values = data.values.emplace<std::vector<std::complex<double>>>(real_.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = {real_[i], imaginary_[i]};
    return data;
  }

  Source& source_;
  char delimiter_;
  TableLayout layout_;
  ColumnChoice choice_;
  char decimal_mark_;
  std::size_t stride_;  // Between the columns of real_ and imaginary_.
  std::size_t rows_ = 0;
  std::vector<std::size_t> omitted_rows_;
  bool has_short_rows_ = false;
  std::vector<Flaws> flaws_;
  std::vector<double> real_;
  std::vector<double> imaginary_;  // Empty, as is complex_columns_, until a cell is complex.
  std::vector<bool> complex_columns_;
};

}  // namespace

MatrixData parse_table(Lines lines, Source& source) { return Parser(lines, source).parse(); }

}  // namespace hqrrp::cli
