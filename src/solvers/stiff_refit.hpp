// Equilibrated pivots may take a column that is small in the heavy rows first, and its reflector
// then smears those rows over the light ones. So where rows differ in size, the kept columns are
// factored again for least squares, with pivots in the caller's units.
#pragma once

#include <hqrrp/pivoted_qr.hpp>

#include "solvers/factors.hpp"

namespace hqrrp {

/// A copy of A if its rows differ that much, and otherwise an empty matrix.
Matrix copy_if_rows_are_stiff(const FLA_Obj& A);

class StiffRefit {
 public:
  /// Whether the first k columns' norms are near enough to be solved with in the caller's units.
  static bool is_in_range(const Factors& factors, dim_t k);

  /// For the first k columns of the factors of `original`, which must outlive this object.
  StiffRefit(const FLA_Obj& original, const Factors& factors, dim_t k);

  /// Computes the kept columns' rows of the solution X afresh, given its other rows.
  void refit(const Factors& factors, const FLA_Obj& B, const FLA_Obj& X) const;

 private:
  FLA_Obj original_;
  std::vector<dim_t> kept_;
  PivotedQR qr_;
};

}  // namespace hqrrp
