// A block's columns, brought together in one process column. So our block size is free of the
// descriptor's.
#pragma once

#include "engine/scratch.hpp"
#include "scalapack/distributed.hpp"
#include "steps/published/block_reflector.hpp"

namespace hqrrp::scalapack {

/// A matrix in scratch, held by one process column, whose rows are dealt out as A's are.
template <class T>
class Strip : private Scratch<T> {
 public:
  Strip(const Distributed<T>& A, Index width, int process_column);
  const Distributed<T> matrix;
};

/// Everyone makes each call.
template <class T>
class Panel {
 public:
  /// Copies the given columns of A. Their first `top` rows are finished, and only follow the swaps.
  Panel(const Distributed<T>& A, const View<int>& columns, Index top);

  /// Householder QR with pivoting. Everyone's `columns` are put in the order of the pivots.
  void factor(const View<int>& columns);
  /// How many pivots come before the first that is within the tolerance.
  Index pivots_above(double tolerance) const;
  /// Forgets the later columns of a factored panel.
  void keep_first(Index count) { active_.columns.length = count; }
  /// B := Q B or Q^H B, where B's rows are dealt out as the panel's from `top` on.
  void apply(Apply apply, const Distributed<T>& B) const;
  /// Overwrites A's first columns by the panel, and their entries of tau, which is tied to A's
  /// array.
  void store(const Distributed<T>& A, T* tau) const;

  int process_column() const { return strip_.matrix.columns.first; }

 private:
  bool is_here() const { return active_.grid.me.column == process_column(); }
  void factor_on_one_process(const View<int>& swaps);
  void factor_in_stages(const View<int>& swaps);
  Index order_next_columns(Index done, const View<int>& swaps, const View<Real<T>>& scales) const;

  const Strip<T> strip_;
  Distributed<T> active_;  // the rows from `top` on
  const Scratch<int> in_order_;
  const Scratch<T> triangle_;
  // Where each part of the reflectors ends, by the step at which it starts. A part is applied once
  // the earlier ones have shrunk B, or the errors in U^H B would swamp what is left.
  const Scratch<int> part_ends_;
};

}  // namespace hqrrp::scalapack
