#include "cli/commands/json.hpp"

#include <nlohmann/json.hpp>

#include "cli/blocks.hpp"

namespace hqrrp::cli {
namespace {

using Json = nlohmann::json;

std::string text_of(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

// With commas between them, and a few at a time, since an array may be larger than the memory.
void write_items(std::ostream& stream, dim_t count, const std::function<Json(dim_t)>& item) {
  constexpr dim_t most_at_once = 1024;
  for (dim_t k = 0; k < count;) {
    if (k > 0) stream << ',';
    Json items = Json::array();
    while (k < count && items.size() < most_at_once) items.push_back(item(k++));
    const std::string text = text_of(items);
    stream << std::string_view(text).substr(1, text.size() - 2);
  }
}

void write_array(std::ostream& stream, dim_t count, const std::function<Json(dim_t)>& item) {
  stream << '[';
  write_items(stream, count, item);
  stream << ']';
}

template <class Value>
void write(std::ostream& stream, const Value& value) {
  stream << text_of(value);
}

template <class Value>
void write(std::ostream& stream, const std::vector<Value>& values) {
  write_array(stream, values.size(), [&](dim_t k) { return Json(values[k]); });
}

void write(std::ostream& stream, const LabelsOf& names) {
  write_array(stream, names.indices.size(),
              [&](dim_t k) { return Json(names.labels.at(names.indices[k])); });
}

void write(std::ostream& stream, const Rows& rows) {
  const BlockSource& A = rows.matrix;
  if (A.cols == 0) return write_array(stream, A.rows, [](dim_t) { return Json::array(); });
  const auto write_row = rows.flatten_one_column && A.cols == 1 ? write_items : write_array;
  stream << '[';
  for_each_piece(A, true, [&](dim_t top, dim_t, FLA_Obj piece) {
    for (dim_t i = 0; i < piece.m; ++i) {
      if (top + i > 0) stream << ',';
      write_row(stream, piece.n, [&](dim_t j) {
        const std::complex<double> value = value_at(piece, i, j);
        return is_complex(piece) ? Json::array({value.real(), value.imag()}) : Json(value.real());
      });
    }
  });
  stream << ']';
}

}  // namespace

void write_json(std::ostream& stream, const JsonFields& fields) {
  stream << '{';
  for (const auto& field : fields) {
    stream << (&field == fields.data() ? "" : ",") << text_of(field.first) << ':';
    std::visit([&](const auto& held) { write(stream, held); }, field.second);
  }
  stream << "}\n";
}

}  // namespace hqrrp::cli
