#pragma once

#include <string>
#include <vector>

#include "files/source.hpp"
#include "files/table_records.hpp"

namespace hqrrp::cli {

struct TableLayout {
  std::size_t width = 0;
  std::vector<std::string> names;  ///< As many as the width, or none.
  Records body;
};

/// Tells the title, the header and the data apart.
TableLayout detect_layout(const Lines& lines, char delimiter, Source& source);

/// Fails because the record is not as wide as the table.
[[noreturn]] void fail_ragged(const Record& record, std::size_t width, const std::string& advice,
                              const Source& source);

}  // namespace hqrrp::cli
