#pragma once

#include <hqrrp.h>

#include <complex>
#include <hqrrp/error.hpp>
#include <type_traits>

namespace hqrrp {

/// libflame's name for a C++ scalar type.
template <class Scalar>
constexpr FLA_Datatype datatype_of() {
  if constexpr (std::is_same_v<Scalar, float>) return FLA_FLOAT;
  if constexpr (std::is_same_v<Scalar, double>) return FLA_DOUBLE;
  if constexpr (std::is_same_v<Scalar, std::complex<float>>) return FLA_COMPLEX;
  if constexpr (std::is_same_v<Scalar, std::complex<double>>) return FLA_DOUBLE_COMPLEX;
  if constexpr (std::is_same_v<Scalar, int>) return FLA_INT;
  return FLA_FAILURE;
}

/// Entry (i, j) of any object or view. Throws if Scalar is not its datatype, or out of range.
template <class Scalar>
Scalar& entry(const FLA_Obj& A, dim_t i, dim_t j = 0) {
  if (i >= A.m || j >= A.n) throw Error(FLA_HQRRP_BAD_SHAPE, "entry: index out of range");
  if (A.base->datatype != datatype_of<Scalar>()) {
    throw Error(FLA_HQRRP_BAD_DATATYPE, "entry: the object has another datatype");
  }
  return static_cast<Scalar*>(
      A.base->buffer)[(A.offm + i) * A.base->rs + (A.offn + j) * A.base->cs];
}

/// The m x n view of A that starts at (i, j). Throws if it does not lie within A.
HQRRP_API FLA_Obj submatrix(FLA_Obj A, dim_t i, dim_t j, dim_t m, dim_t n);

/// Owns an FLA_Obj, and converts to it wherever one is expected. It needs no FLA_Init.
class HQRRP_API Matrix {
 public:
  /// Owns nothing, as after a move.
  Matrix() = default;
  /// A column-major m x n matrix of zeros: floating point or FLA_INT.
  Matrix(FLA_Datatype datatype, dim_t m, dim_t n);
  /// A column-major copy of any object or view.
  static Matrix copy_of(FLA_Obj A);
  /// A handle on the caller's buffer, which must outlive it. Strides count entries.
  static Matrix over(FLA_Datatype datatype, dim_t m, dim_t n, void* buffer, dim_t row_stride,
                     dim_t column_stride);

  Matrix(Matrix&& other) noexcept;
  Matrix& operator=(Matrix&& other) noexcept;
  Matrix(const Matrix&) = delete;
  Matrix& operator=(const Matrix&) = delete;
  ~Matrix();

  /// Valid while this Matrix lives, so keep none from a temporary: FLA_Obj R = qr.R() dangles.
  operator FLA_Obj() const { return object_; }
  dim_t rows() const { return object_.m; }
  dim_t cols() const { return object_.n; }
  FLA_Datatype datatype() const { return object_.base ? object_.base->datatype : FLA_FAILURE; }

  template <class Scalar>
  Scalar& at(dim_t i, dim_t j = 0) {
    return entry<Scalar>(object_, i, j);
  }
  template <class Scalar>
  const Scalar& at(dim_t i, dim_t j = 0) const {
    return entry<Scalar>(object_, i, j);
  }

  /// Gives up the matrix, for the caller to free by FLA_Obj_free. Throws if it owns no buffer.
  FLA_Obj release();

 private:
  FLA_Obj object_{};
  bool owns_buffer_ = false;
};

}  // namespace hqrrp
