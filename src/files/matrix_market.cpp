#include "files/matrix_market.hpp"

#include <cmath>
#include <initializer_list>
#include <utility>

#include "files/gaps.hpp"
#include "files/large_buffer.hpp"
#include "files/number.hpp"
#include "files/table_cells.hpp"

namespace hqrrp::cli {
namespace {

enum class Symmetry { kGeneral, kSymmetric, kSkew, kHermitian };

// Passes the banner, and returns its words after "%%MatrixMarket" in lower case.
std::optional<std::string> take_banner(Lines& lines) {
  while (lines.next()) {
    std::string_view line = trim(lines.line());
    const bool is_comment = line.empty() || line.front() == '%';
    line.remove_prefix(std::min(line.size(), line.find_first_not_of("% ")));
    // Lenient, since a file with a damaged banner would otherwise pass for a table.
    constexpr std::string_view kName = "matrixmarket";
    if (lower_case(line.substr(0, kName.size())) == kName)
      return lower_case(line.substr(kName.size()));
    if (!is_comment) break;
  }
  return std::nullopt;
}

class Parser {
 public:
  Parser(Lines lines, Source& source) : lines_(lines), source_(source) {}

  MatrixData parse() {
    read_banner();
    read_sizes();
    ColumnChoice choice({}, cols_, source_);
    MatrixData data;
    data.rows = rows_;
    data.cols = cols_;
    if (complex_) {
      data.values = read_entries<std::complex<double>>(choice);
    } else {
      data.values = read_entries<double>(choice);
    }
    if (next_line()) fail("more entries than the " + std::to_string(entries_) + " declared");
    keep_chosen_columns(data, choice, source_);
    return data;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { source_.fail(lines_.number(), cause); }

  // Moves to the next line that is neither blank nor a comment.
  bool next_line() {
    while (lines_.next()) {
      words_ = trim(lines_.line());
      if (!words_.empty() && words_.front() != '%') return true;
    }
    return false;
  }

  void end_line() {
    const std::string_view word = take_word(words_);
    if (!word.empty() && word.front() != '%') {
      fail("unexpected " + excerpt(word) + ": the line has more values than the banner calls for");
    }
  }

  std::string_view take_choice(std::string_view& banner,
                               std::initializer_list<std::string_view> choices) const {
    const std::string_view word = take_word(banner);
    std::string list;
    for (const std::string_view choice : choices) {
      if (word == choice) return choice;
      list += (list.empty() ? "" : " or ") + std::string(choice);
    }
    fail("the banner has " + (word.empty() ? "nothing" : excerpt(word)) + " in place of " + list);
  }

  void read_banner() {
    const std::string text = take_banner(lines_).value_or("");
    std::string_view banner = text;
    take_choice(banner, {"matrix"});
    coordinate_ = take_choice(banner, {"coordinate", "array"}) == "coordinate";
    const auto field = take_choice(banner, {"real", "double", "integer", "complex", "pattern"});
    complex_ = field == "complex";
    pattern_ = field == "pattern";
    const auto kind = take_choice(banner, {"general", "symmetric", "skew-symmetric", "hermitian"});
    if (kind == "symmetric") symmetry_ = Symmetry::kSymmetric;
    if (kind == "skew-symmetric") symmetry_ = Symmetry::kSkew;
    if (kind == "hermitian") symmetry_ = Symmetry::kHermitian;
    if (pattern_ && !coordinate_) fail("a pattern must be in coordinate format");
  }

  void read_sizes() {
    if (!next_line()) fail("the file is truncated: it ends before the line of sizes");
    rows_ = take_count("the number of rows");
    cols_ = take_count("the number of columns");
    if (coordinate_) entries_ = take_count("the number of entries");
    end_line();
    if (symmetry_ != Symmetry::kGeneral && rows_ != cols_) {
      fail("a symmetric, skew-symmetric or Hermitian matrix must be square");
    }
    source_.require_memory(rows_, cols_, sizeof(double) * (complex_ ? 2 : 1), lines_.number());
    if (!coordinate_) {
      entries_ = rows_ * cols_;
      if (symmetry_ != Symmetry::kGeneral) entries_ = (entries_ + rows_) / 2;
      if (symmetry_ == Symmetry::kSkew) entries_ -= rows_;
    }
    // An entry takes two bytes or more, so this file is refused before anything is allocated.
    if (entries_ > (lines_.rest().size() + 1) / 2) {
      std::size_t found = 0;
      while (next_line()) ++found;
      fail_truncated(found);
    }
  }

  [[noreturn]] void fail_truncated(std::size_t found) const {
    fail("the file is truncated: it ends after " + std::to_string(found) + " of " +
         std::to_string(entries_) + " entries");
  }

  std::string_view take_required(const char* what) {
    const std::string_view word = take_word(words_);
    if (word.empty()) {
      fail(std::string(lines_.rest().empty() ? "the file is truncated: " : "") +
           "the line ends before " + what);
    }
    return word;
  }

  std::size_t take_count(const char* what) {
    const std::string_view word = take_required(what);
    const std::optional<std::size_t> count = parse_count(word);
    if (!count) fail(excerpt(word) + " cannot be " + what);
    return *count;
  }

  std::size_t take_index(const char* what, std::size_t size) {
    const std::size_t index = take_count(what);
    if (index == 0 || index > size) {
      fail(std::string(what) + " " + std::to_string(index) +
           " is out of range: it runs from 1 to " + std::to_string(size));
    }
    return index - 1;
  }

  double take_real(const char* what, bool used) {
    const std::string_view word = take_required(what);
    double value = 0;
    const bool parsed = parse_number(word, source_.options.decimal.value_or('.'), value);
    if (parsed && std::isfinite(value)) return value;
    const bool gap = kind_of(word) == CellKind::kMissing;
    if (!parsed && !gap) {
      fail(excerpt(word) + " is not a number" + (contains(word, ',') ? "; see --decimal" : ""));
    }
    if (used && !(gap && source_.options.drop_incomplete)) {
      fail(excerpt(word) + " is not a finite number" + (gap ? kGapAdvice : ""));
    }
    return NAN;
  }

  template <class T>
  T take_value(std::size_t i, std::size_t j, const ColumnChoice& choice) {
    const bool used = choice.uses(j) || (symmetry_ != Symmetry::kGeneral && choice.uses(i));
    T value = pattern_ ? 1.0 : take_real("the value", used);
    if constexpr (kIsComplex<T>) value.imag(take_real("the imaginary part", used));
    end_line();
    return value;
  }

  template <class T>
  void store(std::vector<T>& a, std::size_t i, std::size_t j, T value) const {
    a[i + j * rows_] = value;
    if (symmetry_ == Symmetry::kGeneral) return;
    T mirrored = symmetry_ == Symmetry::kSkew ? -value : value;
    if constexpr (kIsComplex<T>) {
      if (symmetry_ == Symmetry::kHermitian) mirrored = std::conj(value);
    }
    if (i != j) {
      a[j + i * rows_] = mirrored;
    } else if (mirrored != value && !is_gap(value)) {
      fail(symmetry_ == Symmetry::kSkew ? "the diagonal of a skew-symmetric matrix must be zero"
                                        : "the diagonal of a Hermitian matrix must be real");
    }
  }

  template <class T>
  void read_array(std::vector<T>& a, const ColumnChoice& choice) {
    std::size_t found = 0;
    for (std::size_t j = 0; found < entries_; ++j) {
      const std::size_t top = symmetry_ == Symmetry::kSkew ? j + 1 : j;
      for (std::size_t i = symmetry_ == Symmetry::kGeneral ? 0 : top; i < rows_; ++i, ++found) {
        if (!next_line()) fail_truncated(found);
        store(a, i, j, take_value<T>(i, j, choice));
      }
    }
  }

  template <class T>
  void read_coordinates(std::vector<T>& a, const ColumnChoice& choice) {
    std::vector<bool> given(a.size());
    bool repeats = false;
    for (std::size_t found = 0; found < entries_; ++found) {
      if (!next_line()) fail_truncated(found);
      const std::size_t i = take_index("the row index", rows_);
      const std::size_t j = take_index("the column index", cols_);
      T value = take_value<T>(i, j, choice);
      if (symmetry_ != Symmetry::kGeneral && i != j && given[j + i * rows_]) {
        fail("both this entry and its mirror image are given, but the banner does not say general");
      }
      if (given[i + j * rows_] && !pattern_) {
        value += a[i + j * rows_];
        if (!is_finite(value) && !is_gap(value)) {
          fail("the sum of the repeated entries is not a finite number");
        }
        if (!std::exchange(repeats, true)) {
          source_.notices.push_back("repeated entries are added up; the first is on line " +
                                    std::to_string(lines_.number()));
        }
      }
      given[i + j * rows_] = true;
      store(a, i, j, value);
    }
  }

  template <class T>
  std::vector<T> read_entries(const ColumnChoice& choice) {
    std::vector<T> a;
    reserve_large(a, rows_ * cols_);
    a.resize(rows_ * cols_);
    coordinate_ ? read_coordinates(a, choice) : read_array(a, choice);
    return a;
  }

  Lines lines_;
  Source& source_;
  std::string_view words_;  // What is left of the current line.
  bool coordinate_ = false;
  bool complex_ = false;
  bool pattern_ = false;
  Symmetry symmetry_ = Symmetry::kGeneral;
  std::size_t rows_ = 0;
  std::size_t cols_ = 0;
  std::size_t entries_ = 0;
};

}  // namespace

bool is_matrix_market(Lines lines) { return take_banner(lines).has_value(); }

MatrixData parse_matrix_market(Lines lines, Source& source) {
  return Parser(lines, source).parse();
}

}  // namespace hqrrp::cli
