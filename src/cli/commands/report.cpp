#include "cli/commands/report.hpp"

#include <hqrrp.h>

#include <algorithm>
#include <array>
#include <cstdio>

#include "cli/commands/matrices.hpp"
#include "engine/choice.hpp"
#include "files/escape.hpp"

namespace hqrrp::cli {
namespace {

constexpr std::size_t kLabelWidth = 11;
constexpr std::size_t kListWidth = 88;
constexpr std::size_t kMostDropped = 20;

std::size_t characters_in(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

std::string padded(const std::string& text, std::size_t width) {
  return text + std::string(width - std::min(width, characters_in(text)), ' ');
}

// "column 1, column 2" reads better as "1, 2".
bool are_numbered(const Labels& labels) {
  for (dim_t j = 0; j < labels.count; ++j) {
    const std::string label = labels.at(j);
    const bool numbered = label.starts_with("column ") && label.size() > 7 &&
                          label.find_first_not_of("0123456789", 7) == std::string::npos;
    if (!numbered) return false;
  }
  return true;
}

void print_table(std::ostream& stream, const std::string& label, dim_t count, const RowAt& row_at) {
  std::vector<std::size_t> widths;
  for (dim_t i = 0; i < count; ++i) {
    const std::vector<std::string> row = row_at(i);
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t j = 0; j < row.size(); ++j) {
      widths[j] = std::max(widths[j], characters_in(escape_terminal(row[j])));
    }
  }
  for (dim_t i = 0; i < count; ++i) {
    const std::vector<std::string> row = row_at(i);
    std::string text;
    for (std::size_t j = 0; j < row.size(); ++j) {
      text += padded(escape_terminal(row[j]), j + 1 < row.size() ? widths[j] + 2 : 0);
    }
    stream << padded(i == 0 ? label : "", kLabelWidth) << text << '\n';
  }
}

}  // namespace

std::string rounded(double value, int digits) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.*g", digits, value + 0.0);  // no "-0"
  return text.data();
}

std::string rounded(std::complex<double> value, int digits) {
  if (value.imag() == 0) return rounded(value.real(), digits);
  return rounded(value.real(), digits) + (value.imag() < 0 ? "" : "+") +
         rounded(value.imag(), digits) + "j";
}

std::string comma_separated(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : ", ") + word;
  return text;
}

void Report::field(const std::string& key, JsonValue value) {
  fields_.emplace_back(key, std::move(value));
}

void Report::line(const std::string& label, const std::string& text) {
  table(label, 1, [text](dim_t) { return std::vector{text}; });
}

void Report::table(const std::string& label, dim_t count, const RowAt& row_at) {
  text_.emplace_back([=](std::ostream& stream) { print_table(stream, label, count, row_at); });
}

void Report::matrix(const FLA_Obj& A, dim_t incomplete_rows) {
  field("rows", A.m);
  field("cols", A.n);
  field("datatype", datatype_name(A));
  line("matrix", std::to_string(A.m) + " x " + std::to_string(A.n) + ", " + datatype_name(A));
  field("incomplete_rows", incomplete_rows);
  if (incomplete_rows == 0) return;
  line("left out", std::to_string(incomplete_rows) +
                       (incomplete_rows == 1 ? " incomplete row" : " incomplete rows"));
}

void Report::rank(dim_t rank, double tolerance) {
  field("rank", rank);
  field("tolerance", tolerance);
  line("rank", std::to_string(rank));
  line("tolerance", rounded(tolerance));
}

void Report::columns(const std::string& key, const std::vector<dim_t>& columns,
                     const Labels& labels, std::size_t most_shown) {
  field(key, counted_from_one(columns));
  field(key.substr(0, key.size() - (key.ends_with('s') ? 1 : 0)) + "_names",
        LabelsOf{columns, labels});

  const bool numbered = are_numbered(labels);
  const bool dropped = key.starts_with("dropped");
  const std::size_t shown =
      std::min({most_shown, dropped ? kMostDropped : SIZE_MAX, columns.size()});
  std::vector<std::vector<std::string>> rows{{columns.empty() ? "none" : ""}};
  for (std::size_t j = 0; j < shown; ++j) {
    std::string name = labels.at(columns[j]);
    if (numbered) name.erase(0, name.find(' ') + 1);
    if (j > 0) rows.back()[0] += ',';
    if (j > 0 && rows.back()[0].size() + name.size() >= kListWidth) rows.push_back({""});
    rows.back()[0] += (rows.back()[0].empty() ? "" : " ") + name;
  }
  if (shown < columns.size()) {
    const std::string count = dropped ? " " + std::to_string(columns.size()) : "";
    rows.back()[0] += ", ... (--json lists all" + count + ")";
  }
  table(key, rows.size(), [rows](dim_t i) { return rows[i]; });
}

void Report::run(const Result& result, double seconds) {
  const std::string engine = name_of(static_cast<engine::Engine>(result.engine));
  const auto threads = static_cast<dim_t>(result.threads);
  field("engine", engine);
  field("kernel", std::string(FLA_HQRRP_kernel()));
  field("threads", threads);
  field("seconds", seconds);
  line("engine", engine);
  line("kernel", FLA_HQRRP_kernel());
  line("threads", std::to_string(threads));
  line("time", rounded(seconds) + " s");
}

void Report::print(std::ostream& stream, bool json) const {
  if (json) return write_json(stream, fields_);
  for (const auto& print_part : text_) print_part(stream);
}

}  // namespace hqrrp::cli
