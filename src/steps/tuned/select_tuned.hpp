#pragma once

#include <hqrrp/control.hpp>

#include "steps/tuned/trailing_matrix.hpp"

namespace hqrrp {

/// A matrix of so many rows and columns, all of them in this process.
template <class T>
class OnThisMachine : public TrailingMatrix<T> {
 public:
  Index rows() const final { return rows_; }
  Index rows_above(Index i) const final { return i; }
  Index sketch_columns() const final { return columns_; }
  void with_Q_of(const View<int>& columns,
                 engine::FunctionRef<typename TrailingMatrix<T>::ApplyQ> body) const final;

 protected:
  OnThisMachine(Index rows, Index columns) : rows_(rows), columns_(columns) {}
  ~OnThisMachine() = default;

 private:
  /// X := A(:, J)
  virtual void copy_columns(const View<int>& J, const View<T>& X) const = 0;

  Index rows_, columns_;
};

/// steps::select_tuned for any A, with column numbers in `chosen` rather than swaps. `draw` must
/// replace Y and its noise, as state.draw does. Returns whether the sketch is spent: no later pivot
/// matters, and any new sketch would go stale at once, which one of zeros never does.
template <class T>
[[nodiscard]] bool choose_pivots(const TrailingMatrix<T>& A, const FLA_Obj& Y,
                                 engine::FunctionRef<> draw, const View<int>& chosen,
                                 SketchState& state);

}  // namespace hqrrp
