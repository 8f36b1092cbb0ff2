// The sketch of a distributed matrix. The top process of each process column holds its part.
#pragma once

#include <hqrrp/control.hpp>

#include "objects/objects.hpp"
#include "scalapack/columns.hpp"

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
  /// Follows a step that has exchanged A's columns, factored the first b, and updated the others.
  void downdate(const Distributed<T>& A, const Exchange& exchange, Index b);

 private:
  View<T> last_columns(Index count) const;
  bool downdate_own_columns(const Distributed<T>& A, const Exchange& exchange,
                            const View<T>& R) const;

  const Control control_;
  // The sketch above its row of noise, after b columns to spare. It is stored by rows.
  const Scratch<T> transposed_;
  const Borrowed noise_;
  SketchState state_;
};

}  // namespace hqrrp::scalapack
