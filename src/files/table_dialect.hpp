// Detects a table's delimiter and decimal mark.
#pragma once

#include <vector>

#include "files/column_choice.hpp"
#include "files/source.hpp"
#include "files/table_records.hpp"

namespace hqrrp::cli {

/// The records at the top, on which detection rests.
std::vector<Record> sample_records(Records records);

/// How much of the record is numbers, from 0 to 1.
double numeric_share(const Record& record);

/// The delimiter that makes the most numbers of the text. Passes Excel's "sep=;" line.
char detect_delimiter(Lines& lines, const Source& source);

/// The mark shown by the first number that can be read in one way only. Fails if it matters to a
/// used column and no number shows it.
char detect_decimal_mark(Records body, char delimiter, const ColumnChoice& choice, Source& source);

}  // namespace hqrrp::cli
