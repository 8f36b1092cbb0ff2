#include "support/matrices.hpp"

#include <unistd.h>

#include <cstring>

#include "support/lapack.hpp"

namespace hqrrp::test {
namespace {

constexpr unsigned char kFiller = 0xff;

unsigned char* address(FLA_Obj A, dim_t i, dim_t j) {
  return static_cast<unsigned char*>(A.base->buffer) +
         ((A.offm + i) * A.base->rs + (A.offn + j) * A.base->cs) * element_size(datatype(A));
}

template <class Visit>
void for_entries(FLA_Obj A, const Visit& visit) {
  for (dim_t j = 0; j < n(A); ++j) {
    for (dim_t i = 0; i < m(A); ++i) visit(i, j);
  }
}

}  // namespace

std::string letter(FLA_Datatype type) { return {"sdcz"[type - FLA_FLOAT]}; }

Complex get(FLA_Obj A, dim_t i, dim_t j) {
  return with_scalar_of(A, [&]<class S>() { return Complex(entry<S>(A, i, j)); });
}

void set(FLA_Obj A, dim_t i, dim_t j, Complex value) {
  with_scalar_of(A, [&]<class S>() {
    if constexpr (engine::is_complex<S>) {
      entry<S>(A, i, j) = S(value);
    } else {
      entry<S>(A, i, j) = static_cast<S>(value.real());
    }
  });
}

Matrix from_rows(FLA_Datatype type, const std::vector<std::vector<double>>& rows) {
  Matrix A(type, rows.size(), rows.at(0).size());
  for_entries(A, [&](dim_t i, dim_t j) { set(A, i, j, rows[i].at(j)); });
  return A;
}

Matrix converted(FLA_Obj A, FLA_Datatype type) {
  Matrix B(type, m(A), n(A));
  for_entries(A, [&](dim_t i, dim_t j) { set(B, i, j, get(A, i, j)); });
  return B;
}

Matrix with_phases(FLA_Obj A, FLA_Datatype type) {
  if (!is_complex(type)) return converted(A, type);
  std::vector<Complex> phases(m(A) + n(A));
  for (dim_t k = 0; k < phases.size(); ++k) phases[k] = std::polar(1.0, 1.0 + k * k);
  Matrix B(type, m(A), n(A));
  for_entries(
      A, [&](dim_t i, dim_t j) { set(B, i, j, get(A, i, j) * (phases[i] * phases[m(A) + j])); });
  return B;
}

Matrix product(FLA_Obj A, FLA_Obj B, bool adjoint) {
  const bool complex = is_complex(datatype(A)) || is_complex(datatype(B));
  Matrix C(complex ? FLA_DOUBLE_COMPLEX : FLA_DOUBLE, adjoint ? n(A) : m(A), n(B));
  const Matrix left = converted(A, C.datatype());
  const Matrix right = converted(B, C.datatype());
  with_scalar_of(
      C, [&]<class S>() { Lapack<S>::gemm(adjoint, view<S>(left), view<S>(right), view<S>(C)); });
  return C;
}

Matrix identity(FLA_Datatype type, dim_t m, dim_t n) {
  Matrix A(type, m, n);
  for (dim_t j = 0; j < std::min(m, n); ++j) set(A, j, j, 1);
  return A;
}

double largest_difference(FLA_Obj A, FLA_Obj B) {
  if (m(A) != m(B) || n(A) != n(B)) return HUGE_VAL;
  double largest = 0;
  for_entries(A, [&](dim_t i, dim_t j) {
    const double difference = std::abs(get(A, i, j) - get(B, i, j));
    largest = std::isnan(difference) ? HUGE_VAL : std::max(largest, difference);
  });
  return largest;
}

bool same_bits(FLA_Obj A, FLA_Obj B) {
  if (m(A) != m(B) || n(A) != n(B) || datatype(A) != datatype(B)) return false;
  bool same = true;
  for_entries(A, [&](dim_t i, dim_t j) {
    same &= std::memcmp(address(A, i, j), address(B, i, j), element_size(datatype(A))) == 0;
  });
  return same;
}

LaidOut::LaidOut(FLA_Obj A, Layout layout) {
  const dim_t margin = layout == Layout::view ? 3 : 0;
  const dim_t rows = m(A) + 2 * margin;
  const dim_t cols = n(A) + 2 * margin;
  const dim_t rs = layout == Layout::rows ? cols + 1 : layout == Layout::general ? 2 : 1;
  const dim_t cs = layout == Layout::rows ? 1 : rs * rows + 1;
  buffer_.assign((rows * rs + cols * cs) * element_size(datatype(A)), kFiller);
  whole_ = Matrix::over(datatype(A), rows, cols, buffer_.data(), rs, cs);
  object_ = submatrix(whole_, margin, margin, m(A), n(A));
  for_entries(A, [&](dim_t i, dim_t j) {
    std::memcpy(address(object_, i, j), address(A, i, j), element_size(datatype(A)));
  });
}

bool LaidOut::surroundings_intact() const {
  std::vector<unsigned char> rest = buffer_;
  for_entries(object_, [&](dim_t i, dim_t j) {
    std::memset(&rest[address(object_, i, j) - buffer_.data()], kFiller,
                element_size(datatype(object_)));
  });
  return std::all_of(rest.begin(), rest.end(), [](unsigned char byte) { return byte == kFiller; });
}

std::string data_file(const std::string& name) {
  const char* folder = std::getenv("HQRRP_DATA");
  const std::string path = folder == nullptr ? "" : std::string(folder) + "/" + name;
  return access(path.c_str(), R_OK) == 0 ? path : "";
}

}  // namespace hqrrp::test
