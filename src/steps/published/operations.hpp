// The linear algebra that the worksheets' updates are written in, run by the engine.
#pragma once

#include "engine/elementwise.hpp"
#include "engine/gemm.hpp"
#include "objects/objects.hpp"

namespace hqrrp {

/// An operand, or its conjugate transpose: write A, or H(A).
struct Operand {
  Operand(const FLA_Obj& object, bool adjoint = false) : object(object), adjoint(adjoint) {}

  template <class T>
  View<T> as() const {
    return adjoint ? view<T>(object).adjoint() : view<T>(object);
  }

  const FLA_Obj& object;
  bool adjoint;
};

inline Operand H(const FLA_Obj& A) { return {A, true}; }

/// C := alpha A B + beta C, where beta is 0 or 1. Any operand may be a row or a column.
inline void Gemm(int alpha, Operand A, Operand B, int beta, const FLA_Obj& C) {
  with_scalar_of(
      C, [&]<class S>() { engine::gemm<S>(alpha, A.as<S>(), B.as<S>(), beta, view<S>(C)); });
}

/// B := A
inline void Copy(Operand A, const FLA_Obj& B) {
  with_scalar_of(B, [&]<class S>() { engine::copy(A.as<S>(), view<S>(B)); });
}

/// B := B + alpha A
inline void Axpy(int alpha, Operand A, const FLA_Obj& B) {
  with_scalar_of(B, [&]<class S>() { engine::add<S>(alpha, A.as<S>(), view<S>(B)); });
}

/// B := B / alpha
inline void InvScal(Operand alpha, const FLA_Obj& B) {
  with_scalar_of(B,
                 [&]<class S>() { engine::scale(S(1) / alpha.as<S>().value(0, 0), view<S>(B)); });
}

/// A := 0
inline void SetToZero(const FLA_Obj& A) {
  if (datatype(A) == FLA_INT) return engine::fill(0, view<int>(A));
  with_scalar_of(A, [&]<class S>() { engine::fill(S(0), view<S>(A)); });
}

/// B := T^-H B, for upper triangular T. B's rows are contiguous.
inline void SolveWithAdjoint(const FLA_Obj& T, const FLA_Obj& B) {
  with_scalar_of(B, [&]<class S>() {
    engine::solve_right(engine::Triangle::upper, view<S>(T).conjugated(), view<S>(B).transposed());
  });
}

/// The rows of a column down to its last nonzero entry, or `least` if that is more. Triangular and
/// banded matrices leave rows of zeros, which need no work.
template <class T>
Index occupied_rows(const View<T>& column, Index least) {
  Index rows = column.m;
  while (rows > least && column(rows - 1, 0) == T(0)) --rows;
  return rows;
}

template <class T>
void make_unit_lower(const View<T>& U) {
  for (Index j = 0; j < U.n; ++j) {
    engine::fill(T(0), U.block(0, j, j, 1));
    U(j, j) = 1;
  }
}

/// U := the unit lower triangle that is stored below the diagonal of A.
template <class T>
void unit_lower_triangle(const View<T>& A, const View<T>& U) {
  engine::copy(A, U);
  make_unit_lower(U);
}

inline void UnitLowerTriangle(const FLA_Obj& A, const FLA_Obj& U) {
  with_scalar_of(A, [&]<class S>() { unit_lower_triangle(view<S>(A), view<S>(U)); });
}

}  // namespace hqrrp
