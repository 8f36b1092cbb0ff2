#pragma once

#include <hqrrp/matrix.hpp>
#include <vector>

#include "steps/published/operations.hpp"
#include "support/lapack.hpp"

namespace hqrrp::test {

/// OpenBLAS's gelsy, with its workspace and its copies of A and B made beforehand.
template <class S>
class Gelsy {
 public:
  Gelsy(FLA_Obj A, FLA_Obj B, double rcond)
      : A_(Matrix::copy_of(A)),
        B_(datatype(A), std::max(m(A), n(A)), n(B)),
        rcond_(rcond),
        pivots_(n(A)),
        real_work_(2 * n(A)),
        work_(1) {
    Copy(B, block_of(B_, 0, 0, m(B), n(B)));
    call(-1);
    work_.resize(static_cast<size_t>(std::real(work_[0])));
  }

  /// Call once. Returns the rank.
  dim_t solve() { return call(static_cast<int>(work_.size())); }
  FLA_Obj X() const { return block_of(B_, 0, 0, A_.cols(), B_.cols()); }

 private:
  int call(int lwork) {
    const int rows = A_.rows(), cols = A_.cols(), sides = B_.cols(), ldb = B_.rows();
    int rank = 0, info = 0;
    const auto with = [&](auto... last) {
      call_lapack<S>("gelsy", &rows, &cols, &sides, view<S>(A_).data, &rows, view<S>(B_).data, &ldb,
                     pivots_.data(), &rcond_, &rank, work_.data(), &lwork, last...);
    };
    engine::is_complex<S> ? with(real_work_.data(), &info) : with(&info);
    if (info != 0) throw std::runtime_error("gelsy failed");
    return rank;
  }

  Matrix A_, B_;
  Real<S> rcond_;
  std::vector<int> pivots_;
  std::vector<Real<S>> real_work_;
  std::vector<S> work_;
};

}  // namespace hqrrp::test
