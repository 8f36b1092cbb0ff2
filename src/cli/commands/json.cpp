#include "cli/commands/json.hpp"

#include <nlohmann/json.hpp>

#include "cli/commands/matrices.hpp"

namespace hqrrp::cli {
namespace {

using Json = nlohmann::ordered_json;

template <class Value>
Json convert(const Value& value) {
  return value;
}

Json convert(const Rows& rows) {
  const FLA_Obj& A = rows.matrix;
  Json all = Json::array();
  for (dim_t i = 0; i < A.m; ++i) {
    Json row = Json::array();
    for (dim_t j = 0; j < A.n; ++j) {
      const std::complex<double> value = value_at(A, i, j);
      row.push_back(is_complex(A) ? Json::array({value.real(), value.imag()}) : Json(value.real()));
    }
    all.push_back(std::move(rows.flatten_one_column && A.n == 1 ? row[0] : row));
  }
  return all;
}

}  // namespace

std::string to_json(const JsonFields& fields) {
  Json object = Json::object();
  for (const auto& [key, value] : fields) {
    object[key] = std::visit([](const auto& held) { return convert(held); }, value);
  }
  return object.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace hqrrp::cli
