#include "steps/published/operations.hpp"

#include "steps/published/operation_call.hpp"

namespace hqrrp {
namespace {

template <class T>
View<T> view_of(const Operand& A) {
  return A.adjoint ? view<T>(A.object).adjoint() : view<T>(A.object);
}

}  // namespace

void Gemm(double alpha, const Operand& A, const Operand& B, double beta, const FLA_Obj& C) {
  const OperationCall call("Gemm");
  if (call.needs_checks()) {
    const dim_t depth = A.adjoint ? m(A.object) : n(A.object);
    call.matrix(A, "A", call.matrix(C, "C"), m(C), depth);
    call.matrix(B, "B", datatype(C), depth, n(C));
  }
  with_scalar_of(C, [&]<class S>() {
    if (beta != 0 && beta != 1) engine::scale(S(beta), view<S>(C));
    engine::gemm<S>(alpha, view_of<S>(A), view_of<S>(B), beta != 0 ? 1 : 0, view<S>(C));
  });
}

void Copy(const Operand& A, const FLA_Obj& B) {
  const OperationCall call("Copy");
  if (call.needs_checks()) call.matrix(A, "A", call.matrix(B, "B"), m(B), n(B));
  with_scalar_of(B, [&]<class S>() { engine::copy(view_of<S>(A), view<S>(B)); });
}

void Axpy(double alpha, const Operand& A, const FLA_Obj& B) {
  const OperationCall call("Axpy");
  if (call.needs_checks()) call.matrix(A, "A", call.matrix(B, "B"), m(B), n(B));
  with_scalar_of(B, [&]<class S>() { engine::add<S>(alpha, view_of<S>(A), view<S>(B)); });
}

void InvScal(const Operand& alpha, const FLA_Obj& B) {
  const OperationCall call("InvScal");
  if (call.needs_checks()) call.matrix(alpha, "alpha", call.matrix(B, "B"), 1, 1);
  with_scalar_of(
      B, [&]<class S>() { engine::scale(S(1) / view_of<S>(alpha).value(0, 0), view<S>(B)); });
}

void SetToZero(const FLA_Obj& A) {
  const OperationCall call("SetToZero");
  if (call.needs_checks()) call.matrix(A, "A", true);
  if (datatype(A) == FLA_INT) return engine::fill(0, view<int>(A));
  with_scalar_of(A, [&]<class S>() { engine::fill(S(0), view<S>(A)); });
}

void SolveWithAdjoint(const FLA_Obj& T, const FLA_Obj& B) {
  const OperationCall call("SolveWithAdjoint");
  if (call.needs_checks()) call.matrix(T, "T", call.matrix(B, "B"), m(B), m(B));
  with_scalar_of(B, [&]<class S>() {
    const View<S> conjugate = view<S>(T).conjugated(), X = view<S>(B).transposed();
    if (X.rs == 1) return engine::solve_right(engine::Triangle::upper, conjugate, X);
    const Scratch<S> by_columns(X.m, X.n);
    engine::copy(X, by_columns);
    engine::solve_right<S>(engine::Triangle::upper, conjugate, by_columns);
    engine::copy(by_columns, X);
  });
}

void UnitLowerTriangle(const FLA_Obj& A, const FLA_Obj& U) {
  const OperationCall call("UnitLowerTriangle");
  if (call.needs_checks()) {
    call.matrix(U, "U", call.matrix(A, "A"), m(A), n(A));
    call.require(m(A) >= n(A), FLA_HQRRP_BAD_SHAPE, "A has more columns than rows");
  }
  with_scalar_of(A, [&]<class S>() { unit_lower_triangle(view<S>(A), view<S>(U)); });
}

void UpperTriangle(const FLA_Obj& A, const FLA_Obj& R) {
  const OperationCall call("UpperTriangle");
  if (call.needs_checks()) call.matrix(R, "R", call.matrix(A, "A"), m(A), n(A));
  with_scalar_of(A, [&]<class S>() {
    engine::copy(view<S>(A), view<S>(R));
    engine::keep_upper(view<S>(R));
  });
}

}  // namespace hqrrp
