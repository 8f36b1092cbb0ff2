// The pivots of one pass: taking them, and checking them against the other columns' true norms.
#pragma once

#include <atomic>

#include "solvers/triangular.hpp"

namespace hqrrp::out_of_core {

/// The columns of a pass, with the taus in a row below them.
struct Panel {
  FLA_Obj A, taus;
  std::vector<int> columns;
  dim_t fixed, steps;

  /// Takes the fixed columns, and exact pivots among the others, which ascend: up to `most` steps
  /// in all, and at least one. Unless `weighed_among` is 0, pivots go by weight_of too.
  void factor(dim_t most, double tolerance, dim_t weighed_among);
  /// Whether the pivots have hardly fallen. Then the columns are nearly orthogonal, and their norms
  /// nominate as well as a sketch would.
  bool is_flat() const;
  bool falls_steeply_at(dim_t step) const;
};

/// Finds the first step of a panel at which another column was too long. Tasks may share it.
class Referee {
 public:
  explicit Referee(const Panel& panel);

  /// For a column of Q^H A that was so long before the panel's steps, and is so long after.
  void judge(const FLA_Obj& column, double before, double after);
  dim_t standing() const { return standing_; }
  /// Whether no column was too long by more than half as much again.
  bool was_close() const { return was_close_; }

 private:
  const dim_t first_;
  std::vector<Wide> bounds_;  // squares
  Wide least_ = HUGE_VAL;
  std::atomic<dim_t> standing_;
  std::atomic<bool> was_close_ = true;
};

}  // namespace hqrrp::out_of_core
