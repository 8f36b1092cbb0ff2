// nlohmann-json behind a small interface, because it takes long to compile.
#pragma once

#include <hqrrp/flame.h>

#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace hqrrp::cli {

/// A matrix as an array of rows, a complex entry being [re, im].
struct Rows {
  FLA_Obj matrix;
  bool flatten_one_column = false;
};

using JsonValue = std::variant<bool, dim_t, double, std::string, std::vector<dim_t>,
                               std::vector<double>, std::vector<std::string>, Rows>;
using JsonFields = std::vector<std::pair<std::string, JsonValue>>;

/// One line. Numbers read back exactly; one that is not finite becomes null.
std::string to_json(const JsonFields& fields);

}  // namespace hqrrp::cli
