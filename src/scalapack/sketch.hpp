// The sketch of a distributed matrix. Only the leader holds it and draws conclusions from it, so
// processes that round differently still agree.
#pragma once

#include <hqrrp/control.hpp>

#include "objects/objects.hpp"
#include "scalapack/distributed.hpp"

namespace hqrrp::scalapack {

/// Everyone makes each call. A is always what is left to factor.
template <class T>
class Sketch {
 public:
  /// For blocks of up to b columns.
  Sketch(const Distributed<T>& A, Index b);

  void draw(const Distributed<T>& A);
  /// Fills `chosen` with the columns of A to take next.
  void choose(const Distributed<T>& A, const View<int>& chosen);
  /// Follows swaps of A's columns.
  void swap(const Distributed<T>& A, const View<int>& swaps);
  /// Follows a step that has factored b columns of A and updated the others.
  void downdate(const Distributed<T>& A, Index b);

 private:
  FLA_Obj columns_for(const Distributed<T>& A) const;

  Control control_;
  const Workspace Y_;
  const Workspace noise_;
  SketchState state_;
};

}  // namespace hqrrp::scalapack
