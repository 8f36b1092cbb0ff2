// The factors that passes leave in scratch files, and the operations on them.
#pragma once

#include "out_of_core/factorization.hpp"
#include "out_of_core/reflectors.hpp"

namespace hqrrp::out_of_core {

/// To measure a column of R is to divide it by its norm. Members with a Phase need a Room.
struct StoredFactors {
  /// Runs the passes. The problem must outlive the result.
  static StoredFactors of(const Phase& phase, const Problem& problem);

  /// By what A's column was multiplied before the first pass.
  Wide scale_of(int column) const { return equilibrated ? 1 / unit_of(column) : scale; }
  Wide unit_of(int column) const { return norms[column] > 0 ? norms[column] : 1; }
  /// That of column j of A P.
  Wide unit(dim_t j) const { return unit_of(order[j]); }
  /// The least and the largest of the first `rank`, which is not 0.
  std::pair<Wide, Wide> kept_units() const;
  /// The largest ratio of two columns' norms that can be solved with in the caller's units.
  double widest_span() const { return type == FLA_FLOAT || type == FLA_COMPLEX ? 1e30 : 1e280; }

  /// Reads the top rows of R's columns from j on, measured or in the caller's units.
  void read_R(dim_t j, const FLA_Obj& block, bool measured) const;
  /// B := Q^H B or Q B, without the reflectors that start below the first `rows` rows.
  void apply_Q(const Phase& phase, Apply apply, dim_t rows, const FLA_Obj& B) const;
  /// C := R11^-1 C, for the measured triangle at the rank.
  void back_substitute(const Phase& phase, const FLA_Obj& C) const;
  /// Calls visit(j, Z) for the measured R11^-1 R12, where Z belongs to A P's columns from j on.
  void for_each_coefficients(const Phase& phase, Stage visit) const;

  struct Pass {
    dim_t step;    ///< the first that it took
    dim_t column;  ///< where its reflectors start in their file
    dim_t count;   ///< of reflectors, which may exceed the steps that stood
  };

  FLA_Datatype type;
  bool equilibrated;
  bool has_stiff_rows = false;  ///< as for StiffRefit; known only if it is equilibrated
  double scale = 1;
  Result result = FLA_HQRRP_empty_result();
  dim_t rank = 0;
  std::vector<int> order{};
  std::vector<double> norms{};      ///< by A's columns
  std::vector<double> distances{};  ///< the same, from the span of the first `rank` pivots
  std::vector<double> diagonal{};
  std::vector<Pass> passes{};
  /// Q^H A, whose columns stay where A has them.
  std::unique_ptr<ScratchMatrix> reduced{};
  std::unique_ptr<ScratchMatrix> reflectors{};
};

}  // namespace hqrrp::out_of_core
