// What a left-looking loop has left to factor, which it never forms:
// B_BR = A(k:, s_B) - U_BL W_TR, after k steps.
#pragma once

#include <hqrrp/steps.hpp>
#include <optional>

#include "objects/objects.hpp"

namespace hqrrp {

/// X(:, j) := A(:, J[j])
void GatherCols(const FLA_Obj& A, const FLA_Obj& J, const FLA_Obj& X);

/// The loop's whole operands. Column numbers J count from the first column that is left.
struct Remainder {
  FLA_Obj A, U, R, W, s;
  dim_t k = 0;
  bool sketch_is_spent = false;

  /// X := B_BR(:, J)
  void form(const FLA_Obj& J, const FLA_Obj& X) const;
  /// Y := G times the last n(Y) columns of B_BR.
  void multiply(const Operand& G, const FLA_Obj& Y) const;
  /// A sketch step for B_BR, from one for A.
  void sketch(const SketchStep& of_A, const FLA_Obj& G, const FLA_Obj& Y, SketchState& state) const;

  /// As steps::select_tuned, with column numbers in J.
  void choose(const FLA_Obj& G, const FLA_Obj& Y, const FLA_Obj& J, SketchState& state);
  /// As steps::downdate_duersch_gu, once k has moved past the block, with which Y starts.
  void downdate(const FLA_Obj& G2, const FLA_Obj& Y, SketchState& state) const;

  /// Sets the first row of v to the norms of B_BR's columns. Its second has those of A(:, s_B).
  void measure(const FLA_Obj& v) const;
  /// A column that is longer than the tolerance. If there is none, v has been measured.
  std::optional<int> column_above(double tolerance, const FLA_Obj& Y, const FLA_Obj& v) const;

 private:
  template <class T>
  class AsTrailingMatrix;

  /// Y := Z(:, s) - G U_BL W_TR in the last n(Y) columns, for Z = G A(k:, :).
  void finish_product(const Operand& G, const FLA_Obj& Z, const FLA_Obj& Y) const;
  FLA_Obj rows_left_of(const FLA_Obj& X) const { return block_of(X, k, 0, m(X) - k, n(X)); }
  FLA_Obj U_BL() const { return block_of(U, k, 0, m(U) - k, k); }
};

/// How many of the factored panel's leading pivots are above the tolerance.
dim_t CountPivotsAbove(double tolerance, const FLA_Obj& X);

}  // namespace hqrrp
