#include "cli/files/table.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "cli/files/large_buffer.hpp"
#include "cli/files/number.hpp"
#include "cli/files/table_cells.hpp"
#include "cli/files/table_dialect.hpp"
#include "cli/files/table_layout.hpp"

namespace hqrrp::cli {
namespace {

// What a column holds besides usable numbers.
struct Flaws {
  std::size_t empty = 0;
  std::size_t missing = 0;
  std::size_t texts = 0;
  std::size_t first_line = 0;  // 0 if there is no flaw.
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

// No fewer than the records of this width in the text.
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
        decimal_mark_(detect_decimal_mark(layout_.body, delimiter_, source)),
        stride_(most_rows(layout_.body.rest(), layout_.width)),
        flaws_(layout_.width) {}

  MatrixData parse() {
    source_.require_memory(stride_, layout_.width, sizeof(double), 0);
    reserve_large(real_, stride_ * layout_.width);
    real_.resize(stride_ * layout_.width);
    read_rows();
    if (rows_ == 0) source_.fail("the file has a header but no data");
    return assemble(choose_columns());
  }

 private:
  void read_rows() {
    std::string_view label;
    std::size_t first_line = 0;
    std::size_t last_line = 0;
    for (Record record; layout_.body.next(record); ++rows_) {
      if (record.unclosed_quote) {
        source_.fail(record.line, "a quote is never closed; the file may be truncated");
      }
      if (!record.has_width(layout_.width))
        fail_ragged(record, layout_.width, advice(record), source_);
      for (std::size_t j = 0; j < layout_.width; ++j) {
        const std::string_view text = record.cells[j].text;
        double& value = real_[rows_ + j * stride_];
        if (parse_short_count(text, value)) continue;
        if (!parse_number(text, decimal_mark_, value) || !std::isfinite(value)) {
          read_unusual(text, j, record.line);
        }
      }
      label = record.cells[0].text;
      if (rows_ == 0) first_line = record.line;
      last_line = record.line;
    }
    if (layout_.width == 1 && last_line - first_line >= rows_ && rows_ > 0) {
      source_.notices.emplace_back(
          "lines without a value are passed over, not read as empty cells");
    }
    if (lower_case(label).starts_with("total")) {
      source_.notices.push_back("the last row, " + excerpt(label) + ", is read as data");
    }
  }

  std::string advice(const Record& ragged) const {
    if (rows_ == 0) return "if the table starts further down, give --skip";
    if (ragged.cells.size() < layout_.width && layout_.body.rest().empty()) {
      return "the file may be truncated";
    }
    return delimiter_ == ',' ? "if commas are decimal marks, give --decimal ," : "";
  }

  void read_unusual(std::string_view text, std::size_t j, std::size_t line) {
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
    if (flaws.first_line == 0) {
      flaws.first_line = line;
      flaws.first_cell = text;
    }
  }

  std::string name(std::size_t j) const { return layout_.names.empty() ? "" : layout_.names[j]; }

  std::string describe(std::size_t j) const {
    return "column " + std::to_string(j + 1) +
           (name(j).empty() ? "" : " (" + excerpt(name(j)) + ")");
  }

  // pandas and R number their rows in a first column with no name. Filtering and sorting leave
  // the numbers distinct.
  bool has_row_numbers() const {
    if (layout_.names.size() < 2 || !name(0).empty() || name(1).empty()) return false;
    if (flaws_[0].first_line != 0) return false;
    std::vector<double> labels(real_.data(), real_.data() + rows_);
    const auto is_count = [](double label) { return label >= 0 && label == std::floor(label); };
    if (!std::ranges::all_of(labels, is_count)) return false;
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
    return j == 0 && has_row_numbers() ? "it numbers the rows" : "";
  }

  std::string cause_of_flaw(std::string_view text) const {
    if (text.empty()) return "the cell is empty";
    if (kind_of(text) == CellKind::kMissing) return excerpt(text) + " marks a missing value";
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
  std::vector<OmittedColumn> choose_columns() {
    constexpr std::size_t kMostNotices = 20;
    std::vector<OmittedColumn> omitted;
    std::optional<std::size_t> flawed;
    for (std::size_t j = 0; j < layout_.width; ++j) {
      const std::size_t line = flaws_[j].first_line;
      if (const std::string reason = reason_to_omit(j); !reason.empty()) {
        omitted.push_back({j + 1, name(j)});
        if (omitted.size() > kMostNotices) continue;
        source_.notices.push_back(describe(j) + " is left out: " + reason);
      } else if (line != 0 && (!flawed || line < flaws_[*flawed].first_line)) {
        flawed = j;
      }
    }
    if (flawed) {
      const Flaws& flaws = flaws_[*flawed];
      source_.fail(flaws.first_line, describe(*flawed) + ": " + cause_of_flaw(flaws.first_cell));
    }
    if (omitted.size() == layout_.width) {
      source_.fail("no column holds numbers; see --delimiter, --decimal and --skip");
    }
    if (omitted.size() > kMostNotices) {
      source_.notices.push_back(std::to_string(omitted.size()) + " columns are left out in all");
    }
    return omitted;
  }

  // Closes the gaps that omitted columns and unused rows leave.
  void pack(std::vector<double>& values, const std::vector<std::size_t>& kept) const {
    for (std::size_t k = 0; k < kept.size(); ++k) {
      const double* column = &values[kept[k] * stride_];
      if (column != &values[k * rows_]) std::copy(column, column + rows_, &values[k * rows_]);
    }
    values.resize(kept.size() * rows_);
  }

  MatrixData assemble(std::vector<OmittedColumn> omitted) {
    MatrixData data;
    std::vector<std::size_t> kept;
    bool is_complex = false;
    for (std::size_t j = 0, next = 0; j < layout_.width; ++j) {
      if (next < omitted.size() && omitted[next].file_column == j + 1) {
        ++next;
        continue;
      }
      kept.push_back(j);
      is_complex |= !complex_columns_.empty() && complex_columns_[j];
      if (!layout_.names.empty()) data.column_names.push_back(name(j));
    }
    data.rows = rows_;
    data.cols = kept.size();
    data.omitted_columns = std::move(omitted);
    pack(real_, kept);
    if (!is_complex) {
      data.values = std::move(real_);
      return data;
    }
    pack(imaginary_, kept);
    auto& values = data.values.emplace<std::vector<std::complex<double>>>(real_.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = {real_[i], imaginary_[i]};
    return data;
  }

  Source& source_;
  char delimiter_;
  TableLayout layout_;
  char decimal_mark_;
  std::size_t stride_;  // Between the columns of real_ and imaginary_.
  std::size_t rows_ = 0;
  std::vector<Flaws> flaws_;
  std::vector<double> real_;
  std::vector<double> imaginary_;  // Empty, as is complex_columns_, until a cell is complex.
  std::vector<bool> complex_columns_;
};

}  // namespace

MatrixData parse_table(Lines lines, Source& source) { return Parser(lines, source).parse(); }

}  // namespace hqrrp::cli
