// Proposes a block of pivots by classical pivoting among the longest columns. A poor proposal
// costs time, and never accuracy: the loop checks it.
#pragma once

#include <hqrrp/variants.hpp>

#include "objects/objects.hpp"

namespace hqrrp {

/// How many columns a window may hold, which bounds its Gram matrix.
constexpr dim_t kMostWindowWidth = 512;

class Window {
 public:
  /// For blocks of at most b columns, out of n.
  Window(WindowCheck check, dim_t b, dim_t n);

  /// Writes column numbers of A, whose weights are v, to the first entries of J. Returns how many:
  /// the first is the longest column. After trials that did not pay, it proposes none for a while.
  dim_t propose(const FLA_Obj& A, const FLA_Obj& v, const FLA_Obj& J);
  /// Fits the next window and the next proposal to how many steps of the last one were kept,
  /// and to whether a longer column ended them.
  void learn(dim_t steps, bool refuted);

 private:
  template <class T>
  void propose(const View<T>& A, const View<Real<T>>& v, const View<int>& J);

  const bool adapts_;
  const Index most_length_;
  Index length_;  // of the next proposal
  Index width_;   // of the next window
  Index columns_ = 0, proposed_ = 0;
  Index depth_ = 0;  // the narrowest window that held the last proposal
  double usually_kept_;
  bool was_far_off_ = false;
  Index resting_ = 0, next_rest_ = 1;  // in blocks
};

}  // namespace hqrrp
