// Between files' matrices and the library's.
#pragma once

#include <functional>
#include <hqrrp/matrix.hpp>
#include <string>
#include <vector>

#include "files/matrix_data.hpp"

namespace hqrrp::cli {

bool is_complex(const FLA_Obj& A);
/// As NumPy names it, such as "float64".
std::string datatype_name(const FLA_Obj& A);
/// The narrowest datatype that holds the values of both.
FLA_Datatype common_datatype(FLA_Datatype A, FLA_Datatype B);

std::complex<double> value_at(const FLA_Obj& A, dim_t i, dim_t j);
/// B := A, where B is complex if A is.
void copy_widening(const FLA_Obj& A, const FLA_Obj& B);
/// A handle on A's own entries, not conjugated.
Matrix transpose_view(const FLA_Obj& A);

/// Indices counted from 0, as one column of numbers from 1.
Matrix numbers_of(const std::vector<dim_t>& indices);

/// What to call each column or row. They are made on demand, as there may be millions.
struct Labels {
  dim_t count;
  std::function<std::string(dim_t)> at;

  std::vector<std::string> all() const;
};

/// Each column's header, or else "column N" with the file's own N. `data` must outlive them.
Labels column_labels(const MatrixData& data);
/// "row N", for each N of the file up to the last row that was kept.
Labels row_labels(const MatrixData& data);
/// The given ones of `names`, or none if there are none.
std::vector<std::string> pick_names(const std::vector<std::string>& names,
                                    const std::vector<dim_t>& columns);
/// 0, 1, ..., count - 1
std::vector<dim_t> first_indices(dim_t count);
std::vector<dim_t> counted_from_one(std::vector<dim_t> columns);

}  // namespace hqrrp::cli
