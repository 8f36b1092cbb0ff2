#include "front/by_columns.hpp"

#include "engine/elementwise.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp {
namespace {

// A larger matrix that is stored by rows stays so: the time lost matters less than the memory.
constexpr double kMostCopiedBytes = 1 << 30;

bool is_square_by_rows(const FLA_Obj& A) {
  return A.base->rs != 1 && A.base->cs == 1 && m(A) == n(A);
}

// While it lives, a square matrix's memory holds its transpose.
template <class T>
class Transposition {
 public:
  explicit Transposition(const View<T>& A) : A_(A) { engine::transpose_in_place(A_); }
  ~Transposition() { engine::transpose_in_place(A_); }
  Transposition(const Transposition&) = delete;
  Transposition& operator=(const Transposition&) = delete;

 private:
  View<T> A_;
};

}  // namespace

bool needs_copy_by_columns(const FLA_Obj& A) {
  if (A.base->rs == 1 || is_square_by_rows(A)) return false;
  return A.base->cs != 1 || 1.0 * m(A) * n(A) * element_size(datatype(A)) <= kMostCopiedBytes;
}

void with_contiguous_columns(const FLA_Obj& A, engine::FunctionRef<const FLA_Obj&> body) {
  if (needs_copy_by_columns(A)) {
    const Workspace copy(datatype(A), m(A), n(A));
    Copy(A, copy);
    body(copy);
    Copy(FLA_Obj(copy), A);
  } else if (is_square_by_rows(A)) {
    with_scalar_of(A, [&]<class S>() {
      const View<S> by_columns = view<S>(A).transposed();
      const Transposition transposition(by_columns);
      body(Borrowed(by_columns));
    });
  } else {
    body(A);
  }
}

}  // namespace hqrrp
