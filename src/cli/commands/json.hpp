// nlohmann-json behind a small interface, because it takes long to compile.
#pragma once

#include <hqrrp/out_of_core.hpp>
#include <ostream>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "cli/commands/matrices.hpp"

namespace hqrrp::cli {

/// A matrix as an array of rows, a complex entry being [re, im].
struct Rows {
  BlockSource matrix;
  bool flatten_one_column = false;
};

/// The labels of some columns or rows.
struct LabelsOf {
  std::vector<dim_t> indices;
  Labels labels;
};

using JsonValue = std::variant<bool, dim_t, double, std::string, std::vector<dim_t>,
                               std::vector<double>, std::vector<std::string>, Rows, LabelsOf>;
using JsonFields = std::vector<std::pair<std::string, JsonValue>>;

/// One line, written as it is made. Numbers read back exactly; one that is not finite becomes null.
void write_json(std::ostream& stream, const JsonFields& fields);

}  // namespace hqrrp::cli
