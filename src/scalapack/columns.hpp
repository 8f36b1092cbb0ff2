// Moving many columns at once.
#pragma once

#include "engine/scratch.hpp"
#include "scalapack/distributed.hpp"

namespace hqrrp::scalapack {

/// Column to[j] of B := column from[j] of A, for each j, with one message from a process to each
/// other that needs some. The rows of both are dealt out alike, and no column is both read and
/// written.
template <class T>
void copy_columns(const Distributed<T>& A, const View<int>& from, const Distributed<T>& B,
                  const View<int>& to);

/// The permutation that brings b chosen columns to the front. Those of the first b that were not
/// chosen take the places that they leave.
class Exchange {
 public:
  explicit Exchange(const View<int>& chosen);

  /// Moves the columns that were not chosen. The chosen ones must have been copied.
  template <class T>
  void make_room(const Distributed<T>& A) const {
    copy_columns(A, displaced_.rows(0, count_), A, places_.rows(0, count_));
  }

  /// The same, by a process row, for a short X that has the columns held here of `columns`. All get
  /// the chosen columns in `front`, which may lie where the first b columns of X did.
  template <class T>
  void make_room(const Grid& grid, const Axis& columns, const View<T>& X,
                 const View<T>& front) const;

 private:
  const View<int> chosen_;
  const engine::Scratch<int> displaced_, places_;
  Index count_ = 0;
};

}  // namespace hqrrp::scalapack
