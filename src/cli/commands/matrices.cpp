#include "cli/commands/matrices.hpp"

#include <numeric>

#include "steps/published/operations.hpp"

namespace hqrrp::cli {

bool is_complex(const FLA_Obj& A) { return datatype(A) != real_datatype(A); }

std::string datatype_name(const FLA_Obj& A) {
  return (is_complex(A) ? "complex" : "float") + std::to_string(8 * element_size(datatype(A)));
}

FLA_Datatype common_datatype(FLA_Datatype A, FLA_Datatype B) {
  const auto both = [&](FLA_Datatype one, FLA_Datatype other) {
    return (A == one || A == other) && (B == one || B == other);
  };
  const bool single = both(FLA_FLOAT, FLA_COMPLEX);
  if (both(FLA_FLOAT, FLA_DOUBLE)) return single ? FLA_FLOAT : FLA_DOUBLE;
  return single ? FLA_COMPLEX : FLA_DOUBLE_COMPLEX;
}

std::complex<double> value_at(const FLA_Obj& A, dim_t i, dim_t j) {
  return with_scalar_of(A, [&]<class S>() { return std::complex<double>(view<S>(A)(i, j)); });
}

void copy_widening(const FLA_Obj& A, const FLA_Obj& B) {
  if (datatype(A) == datatype(B)) return Copy(A, B);
  with_scalar_of(B, [&]<class S>() {
    const View<S> to = view<S>(B);
    engine::for_each_entry(to, [&](Index i, Index j) {
      if constexpr (engine::is_complex<S>) {
        to(i, j) = S(value_at(A, i, j));
      } else {
        to(i, j) = S(value_at(A, i, j).real());
      }
    });
  });
}

Matrix transpose_view(const FLA_Obj& A) {
  void* first = with_scalar_of(A, [&]<class S>() -> void* { return view<S>(A).data; });
  return Matrix::over(datatype(A), n(A), m(A), first, A.base->cs, A.base->rs);
}

Matrix numbers_of(const std::vector<dim_t>& indices) {
  Matrix numbers(FLA_DOUBLE, indices.size(), 1);
  for (dim_t i = 0; i < indices.size(); ++i) numbers.at<double>(i) = indices[i] + 1.0;
  return numbers;
}

std::vector<std::string> Labels::all() const {
  std::vector<std::string> labels(count);
  for (dim_t j = 0; j < count; ++j) labels[j] = at(j);
  return labels;
}

Labels column_labels(const MatrixData& data) {
  return {data.cols, [&data](dim_t j) {
            const bool named = !data.column_names.empty() && !data.column_names[j].empty();
            return named ? data.column_names[j] : "column " + std::to_string(data.file_column(j));
          }};
}

Labels row_labels(const MatrixData& data) {
  return {data.rows == 0 ? 0 : data.file_row(data.rows - 1),
          [](dim_t i) { return "row " + std::to_string(i + 1); }};
}

std::vector<std::string> pick_names(const std::vector<std::string>& names,
                                    const std::vector<dim_t>& columns) {
  std::vector<std::string> picked(names.empty() ? 0 : columns.size());
  for (std::size_t j = 0; j < picked.size(); ++j) picked[j] = names[columns[j]];
  return picked;
}

std::vector<dim_t> first_indices(dim_t count) {
  std::vector<dim_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

std::vector<dim_t> counted_from_one(std::vector<dim_t> columns) {
  for (dim_t& column : columns) ++column;
  return columns;
}

}  // namespace hqrrp::cli
