// A command's result, for people or as JSON.
#pragma once

#include <complex>
#include <hqrrp/factor.hpp>
#include <ostream>
#include <string>
#include <vector>

#include "cli/commands/json.hpp"

namespace hqrrp::cli {

/// So many significant digits.
std::string rounded(double value, int digits = 3);
std::string rounded(std::complex<double> value, int digits);

std::string comma_separated(const std::vector<std::string>& words);

using RowAt = std::function<std::vector<std::string>(dim_t)>;

class Report {
 public:
  /// A field of the JSON. A matrix or labels must live until the report is printed.
  void field(const std::string& key, JsonValue value);
  /// A line of the text. Users' text in it is made safe for a terminal.
  void line(const std::string& label, const std::string& text);
  /// Rows of text under a label, in aligned columns. They are made as they are printed.
  void table(const std::string& label, dim_t count, const RowAt& row_at);

  /// A's shape and datatype, and how many of its file's rows were left out as incomplete.
  void matrix(const FLA_Obj& A, dim_t incomplete_rows);
  /// The rank, and the tolerance behind it.
  void rank(dim_t rank, double tolerance);
  /// Columns counted from 0, as two fields such as "pivots" and "pivot_names", and as a line that
  /// shows at most `most_shown` of them, and at most 20 that are "dropped".
  void columns(const std::string& key, const std::vector<dim_t>& columns, const Labels& labels,
               std::size_t most_shown = SIZE_MAX);
  /// The kernel, the threads and the time.
  void run(const Result& result, double seconds);

  void print(std::ostream& stream, bool json) const;

 private:
  JsonFields fields_;
  std::vector<std::function<void(std::ostream&)>> text_;
};

}  // namespace hqrrp::cli
