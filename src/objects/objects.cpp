#include "objects/objects.hpp"

namespace hqrrp {

FLA_Obj attach(FLA_Base_obj& base, FLA_Datatype type, dim_t rows, dim_t cols, void* buffer,
               dim_t rs, dim_t cs) {
  base = {};
  base.datatype = type;
  base.elemtype = FLA_SCALAR;
  base.uplo = FLA_FULL_MATRIX;
  base.m = base.m_inner = rows;
  base.n = base.n_inner = cols;
  base.rs = rs;
  base.cs = cs;
  base.id = reinterpret_cast<unsigned long>(&base);
  base.buffer = buffer;
  FLA_Obj object{};
  object.base = &base;
  return block_of(object, 0, 0, rows, cols);
}

Workspace::Workspace(FLA_Datatype type, dim_t rows, dim_t cols, Storage storage)
    : stride_(engine::padded_length(storage == Storage::by_rows ? cols : rows, element_size(type))),
      bytes_(stride_ * (storage == Storage::by_rows ? rows : cols) * element_size(type)),
      object_(attach(base_, type, rows, cols, bytes_.data(),
                     storage == Storage::by_rows ? stride_ : 1,
                     storage == Storage::by_rows ? 1 : stride_)) {}

}  // namespace hqrrp
