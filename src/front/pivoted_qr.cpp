#include <hqrrp/pivoted_qr.hpp>
#include <utility>

#include "steps/operations.hpp"

namespace hqrrp {
namespace {

Matrix columns_of_Q(const PivotedQR& qr, dim_t count) {
  Matrix Q(datatype(qr.A()), m(qr.A()), count);
  form_Q(qr.A(), qr.T(), Q);
  return Q;
}

}  // namespace

PivotedQR::PivotedQR(FLA_Obj A, const Options& options) : PivotedQR(Matrix::copy_of(A), options) {}

PivotedQR::PivotedQR(Matrix&& A, const Options& options)
    : T_(create_T(A)),
      p_(FLA_INT, A.cols(), 1),
      result_(factor(A, T_, p_, options)),
      A_(std::move(A)) {}

Matrix PivotedQR::R() const {
  Matrix R = Matrix::copy_of(block_of(A_, 0, 0, result_.rank, A_.cols()));
  with_scalar_of(R, [&]<class S>() { engine::keep_upper(view<S>(R)); });
  return R;
}

Matrix PivotedQR::thin_Q() const { return columns_of_Q(*this, result_.rank); }

Matrix PivotedQR::full_Q() const { return columns_of_Q(*this, A_.rows()); }

void PivotedQR::apply_Q(FLA_Side side, FLA_Trans trans, FLA_Obj B) const {
  hqrrp::apply_Q(side, trans, A_, T_, B);
}

std::vector<dim_t> PivotedQR::permutation() const { return hqrrp::permutation(p_); }

}  // namespace hqrrp
