#include "cli/commands/matrices.hpp"

#include "steps/published/operations.hpp"

namespace hqrrp::cli {

bool is_complex(const FLA_Obj& A) { return datatype(A) != real_datatype(A); }

std::string datatype_name(const FLA_Obj& A) {
  return (is_complex(A) ? "complex" : "float") + std::to_string(8 * element_size(datatype(A)));
}

FLA_Datatype common_datatype(const FLA_Obj& A, const FLA_Obj& B) {
  const bool single = real_datatype(A) == FLA_FLOAT && real_datatype(B) == FLA_FLOAT;
  if (is_complex(A) || is_complex(B)) return single ? FLA_COMPLEX : FLA_DOUBLE_COMPLEX;
  return single ? FLA_FLOAT : FLA_DOUBLE;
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

MatrixData to_data(const FLA_Obj& A, std::vector<std::string> names) {
  MatrixData data;
  data.rows = m(A);
  data.cols = n(A);
  data.column_names = std::move(names);
  with_scalar_of(A, [&]<class S>() {
    const View<S> from = view<S>(A);
    S* to = data.values.emplace<std::vector<S>>(from.size()).data();
    engine::copy(from, View<S>{to, from.m, from.n, 1, from.m});
  });
  return data;
}

MatrixData to_data(const std::vector<dim_t>& columns) {
  const std::vector<dim_t> numbers = counted_from_one(columns);
  return {numbers.size(), 1, std::vector<double>(numbers.begin(), numbers.end()), {}, {}, {}};
}

std::vector<std::string> column_labels(const MatrixData& data) {
  std::vector<std::string> labels = data.column_names;
  labels.resize(data.cols);
  for (std::size_t j = 0; j < data.cols; ++j) {
    if (labels[j].empty()) labels[j] = "column " + std::to_string(data.file_column(j));
  }
  return labels;
}

std::vector<std::string> row_labels(const MatrixData& data) {
  std::vector<std::string> labels(data.rows == 0 ? 0 : data.file_row(data.rows - 1));
  for (std::size_t i = 0; i < labels.size(); ++i) labels[i] = "row " + std::to_string(i + 1);
  return labels;
}

std::vector<std::string> pick_names(const std::vector<std::string>& names,
                                    const std::vector<dim_t>& columns) {
  std::vector<std::string> picked(names.empty() ? 0 : columns.size());
  for (std::size_t j = 0; j < picked.size(); ++j) picked[j] = names[columns[j]];
  return picked;
}

std::vector<dim_t> counted_from_one(std::vector<dim_t> columns) {
  for (dim_t& column : columns) ++column;
  return columns;
}

}  // namespace hqrrp::cli
