#pragma once

#include <string>
#include <vector>

namespace hqrrp::cli {

/// The whole page for a Recording's json. The texts are escaped here.
std::string trace_page(const std::string& title, const std::string& description,
                       const std::vector<std::string>& column_names, const std::string& json);

}  // namespace hqrrp::cli
