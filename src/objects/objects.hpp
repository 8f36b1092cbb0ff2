// Between libflame's untyped objects and the engine's typed views.
#pragma once

#include <hqrrp/flame.h>

#include <algorithm>
#include <hqrrp/matrix.hpp>

#include "engine/scratch.hpp"
#include "engine/view.hpp"

namespace hqrrp {

using engine::Index;
using engine::Real;
using engine::Scratch;
using engine::View;

inline dim_t m(const FLA_Obj& A) { return A.m; }
inline dim_t n(const FLA_Obj& A) { return A.n; }
inline dim_t min_m_n(const FLA_Obj& A) { return std::min(A.m, A.n); }
inline FLA_Datatype datatype(const FLA_Obj& A) { return A.base->datatype; }

inline FLA_Datatype real_datatype(const FLA_Obj& A) {
  return datatype(A) == FLA_FLOAT || datatype(A) == FLA_COMPLEX ? FLA_FLOAT : FLA_DOUBLE;
}

/// 0 for a datatype that we do not store.
constexpr std::size_t element_size(FLA_Datatype type) {
  if (type == FLA_INT) return sizeof(int);
  if (type == FLA_FLOAT) return sizeof(float);
  if (type == FLA_DOUBLE || type == FLA_COMPLEX) return sizeof(double);
  return type == FLA_DOUBLE_COMPLEX ? 2 * sizeof(double) : 0;
}

template <class T>
View<T> view(const FLA_Obj& A) {
  const auto rs = static_cast<Index>(A.base->rs);
  const auto cs = static_cast<Index>(A.base->cs);
  T* data = static_cast<T*>(A.base->buffer);
  if (A.m > 0 && A.n > 0) data += static_cast<Index>(A.offm) * rs + static_cast<Index>(A.offn) * cs;
  return {data, static_cast<Index>(A.m), static_cast<Index>(A.n), rs, cs};
}

/// Calls the lambda `[&]<class S>() {...}` with S the scalar type of the floating-point object A.
template <class Body>
decltype(auto) with_scalar_of(const FLA_Obj& A, const Body& body) {
  switch (datatype(A)) {
    case FLA_FLOAT:
      return body.template operator()<float>();
    case FLA_DOUBLE:
      return body.template operator()<double>();
    case FLA_COMPLEX:
      return body.template operator()<std::complex<float>>();
    default:
      return body.template operator()<std::complex<double>>();
  }
}

/// The rows x cols view of A at (i, j), unchecked.
inline FLA_Obj block_of(FLA_Obj A, dim_t i, dim_t j, dim_t rows, dim_t cols) {
  A.offm += i;
  A.offn += j;
  A.m = A.m_inner = rows;
  A.n = A.n_inner = cols;
  return A;
}

inline FLA_Obj trailing_of(const FLA_Obj& A, dim_t k) {
  return block_of(A, k, k, A.m - k, A.n - k);
}

/// The b x b triangle in T1, a block of T's columns: a last, narrower one is top-aligned.
inline FLA_Obj top_square(const FLA_Obj& T1) { return block_of(T1, 0, 0, T1.n, T1.n); }

/// Describes a buffer in `base`, as FLA_Obj_attach_buffer would, but with no check that can abort.
FLA_Obj attach(FLA_Base_obj& base, FLA_Datatype type, dim_t rows, dim_t cols, void* buffer,
               dim_t rs, dim_t cs);

/// An object on memory that someone else owns.
class Borrowed {
 public:
  template <class T>
  explicit Borrowed(const View<T>& A)
      : object_(attach(base_, datatype_of<T>(), A.m, A.n, A.data, A.rs, A.cs)) {}
  Borrowed(const Borrowed&) = delete;
  Borrowed& operator=(const Borrowed&) = delete;
  operator const FLA_Obj&() const { return object_; }

 private:
  FLA_Base_obj base_;
  FLA_Obj object_;
};

enum class Storage { by_columns, by_rows };

/// An uninitialized object in the session's scratch.
class Workspace {
 public:
  Workspace(FLA_Datatype type, dim_t rows, dim_t cols, Storage storage = Storage::by_columns);
  operator const FLA_Obj&() const { return object_; }

 private:
  Index stride_;
  engine::ScratchBytes bytes_;
  FLA_Base_obj base_;
  FLA_Obj object_;
};

}  // namespace hqrrp
