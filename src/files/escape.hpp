// Keeps users' text, such as column names, from being taken for anything but text.
// Every result is valid UTF-8, whatever the argument.
#pragma once

#include <string>
#include <string_view>

namespace hqrrp::cli {

/// A whole CSV cell, in quotes. An apostrophe goes before what a spreadsheet would run as a
/// formula.
std::string escape_csv(std::string_view text);

/// For the content of an element or a quoted attribute in XML, SVG or HTML.
/// Characters that XML forbids become U+FFFD.
std::string escape_xml(std::string_view text);

/// For one line on a terminal: controls, direction overrides and invalid bytes become \xNN.
std::string escape_terminal(std::string_view text);

/// Whether a spreadsheet would run the cell as a formula, were its leading apostrophes removed.
bool is_formula_like(std::string_view text);

}  // namespace hqrrp::cli
