// Objects are allocated as libflame's are, so that FLA_Obj_free can free them, but not by libflame,
// which aborts when memory runs out.
#include <cstdlib>
#include <hqrrp/matrix.hpp>
#include <utility>

#include "engine/huge_pages.hpp"
#include "loop/checks.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp {
namespace {

void* allocate_zeros(std::size_t count, std::size_t size) {
  void* memory = std::calloc(std::max<std::size_t>(count, 1), size);
  if (memory == nullptr) throw std::bad_alloc();
  if (count * size >= engine::kLeastMappedBytes) engine::prefer_huge_pages(memory, count * size);
  return memory;
}

}  // namespace

FLA_Obj submatrix(FLA_Obj A, dim_t i, dim_t j, dim_t m, dim_t n) {
  if (i > A.m || j > A.n || m > A.m - i || n > A.n - j) {
    Checks("submatrix").fail(FLA_HQRRP_BAD_SHAPE, "the view does not lie within A");
  }
  return block_of(A, i, j, m, n);
}

Matrix Matrix::over(FLA_Datatype datatype, dim_t m, dim_t n, void* buffer, dim_t row_stride,
                    dim_t column_stride) {
  if (element_size(datatype) == 0) {
    Checks("Matrix").fail(FLA_HQRRP_BAD_DATATYPE,
                          "the datatype is neither floating point nor FLA_INT");
  }
  auto* base = static_cast<FLA_Base_obj*>(allocate_zeros(1, sizeof(FLA_Base_obj)));
  Matrix matrix;
  matrix.object_ = attach(*base, datatype, m, n, buffer, row_stride, column_stride);
  return matrix;
}

Matrix::Matrix(FLA_Datatype datatype, dim_t m, dim_t n)
    : Matrix(over(datatype, m, n, nullptr, 1, std::max<dim_t>(m, 1))) {
  std::size_t entries = 0;
  if (__builtin_mul_overflow(m, n, &entries)) throw std::bad_alloc();
  object_.base->buffer = allocate_zeros(entries, element_size(datatype));
  object_.base->n_elem_alloc = entries;
  owns_buffer_ = true;
}

Matrix Matrix::copy_of(FLA_Obj A) {
  const Checks check("Matrix::copy_of");
  const bool integers = A.base != nullptr && A.base->datatype == FLA_INT;
  integers ? check.object(A, "A") : check.matrix(A, "A");
  Matrix copy(A.base->datatype, A.m, A.n);
  if (integers) {
    const View<int> to = view<int>(copy);
    engine::for_each_entry(to, [&](Index i, Index j) { to(i, j) = view<int>(A)(i, j); });
  } else {
    Copy(A, copy);
  }
  return copy;
}

Matrix::Matrix(Matrix&& other) noexcept
    : object_(std::exchange(other.object_, {})),
      owns_buffer_(std::exchange(other.owns_buffer_, false)) {}

Matrix& Matrix::operator=(Matrix&& other) noexcept {
  Matrix taken(std::move(other));
  std::swap(object_, taken.object_);
  std::swap(owns_buffer_, taken.owns_buffer_);
  return *this;
}

Matrix::~Matrix() {
  if (owns_buffer_) std::free(object_.base->buffer);
  std::free(object_.base);
}

FLA_Obj Matrix::release() {
  if (!owns_buffer_) {
    Checks("release").fail(FLA_HQRRP_NULL_ARGUMENT, "the matrix owns no buffer");
  }
  owns_buffer_ = false;
  return std::exchange(object_, {});
}

}  // namespace hqrrp
