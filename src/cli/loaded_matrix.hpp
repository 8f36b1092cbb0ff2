#pragma once

#include <hqrrp/matrix.hpp>
#include <utility>

#include "files/read_matrix.hpp"

namespace hqrrp::cli {

/// A file's matrix as an FLA_Obj, without a copy.
class LoadedMatrix {
 public:
  explicit LoadedMatrix(MatrixData data)
      : data_(std::move(data)),
        handle_(std::visit(
            [this]<class Scalar>(std::vector<Scalar>& values) {
              return Matrix::over(datatype_of<Scalar>(), data_.rows, data_.cols, values.data(), 1,
                                  std::max<dim_t>(data_.rows, 1));
            },
            data_.values)) {}

  operator FLA_Obj() const { return handle_; }
  const MatrixData& data() const { return data_; }

 private:
  MatrixData data_;
  Matrix handle_;
};

}  // namespace hqrrp::cli
