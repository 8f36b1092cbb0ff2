#pragma once

#include <string>
#include <vector>

namespace hqrrp::cli {

/// The whole page for a Recording's json. The texts are escaped here.
std::string trace_page(const std::string& title, const std::string& description,
                       const std::vector<std::string>& column_names, const std::string& json);

/// The parts of its script: each loop's statements; the frames that a recording and those give; and
/// their drawing.
extern const char* const kStatementsScript;
extern const char* const kFramesScript;
extern const char* const kDrawingScript;

}  // namespace hqrrp::cli
