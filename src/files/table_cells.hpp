// What the text of one cell means.
#pragma once

#include <complex>
#include <optional>
#include <string>
#include <string_view>

#include "files/table_records.hpp"

namespace hqrrp::cli {

enum class CellKind {
  kEmpty,
  kMissing,  ///< NA, NaN, #N/A, null and the like.
  kNumber,   ///< Meant as a number, with either decimal mark; perhaps not one that can be used.
  kText,
};

CellKind kind_of(std::string_view text);

inline bool marks_gap(CellKind kind) {
  return kind == CellKind::kEmpty || kind == CellKind::kMissing;
}

struct CellNumber {
  std::complex<double> value;
  bool is_complex = false;
};

/// A number as people write it: also with thousands separators, a typographic minus, or as 1+2j.
std::optional<CellNumber> parse_cell(std::string_view text, char decimal_mark);

/// The cell as a column's name, undoing what escape_csv does.
std::string name_in(const Cell& cell);

}  // namespace hqrrp::cli
