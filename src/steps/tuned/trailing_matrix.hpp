// What choosing pivots needs of A, the matrix left to factor, wherever its entries are.
#pragma once

#include "engine/function_ref.hpp"
#include "steps/tuned/sketch_pivoting.hpp"

namespace hqrrp {

/// If A is spread over processes, all of them make the same calls. Each passes its own rows of a
/// matrix as tall as A. It passes its own columns of a sketch too, which may be none.
template <class T>
class TrailingMatrix {
 public:
  /// B := Q B
  using ApplyQ = engine::FunctionRef<const View<T>&>;

  /// How many rows are held here: in all, and above row i.
  virtual Index rows() const = 0;
  virtual Index rows_above(Index i) const = 0;
  virtual Index sketch_columns() const = 0;

  /// Y := G A
  virtual void multiply(const View<T>& G, const View<T>& Y) const = 0;
  /// Factors a copy of the given columns as Q R, and lends Q to `body`.
  virtual void with_Q_of(const View<int>& columns, engine::FunctionRef<ApplyQ> body) const = 0;

  /// pivot_sketch on all of a sketch's columns. Everyone learns the result, and `chosen`.
  virtual Progress pivot(const View<T>& Y, const View<T>& noise, const View<int>& chosen,
                         Index known, Precision precision) const {
    return pivot_sketch(Y, noise, chosen, known, precision);
  }
  /// Whether something holds for everyone's columns.
  virtual bool everywhere(bool holds) const { return holds; }

 protected:
  ~TrailingMatrix() = default;
};

}  // namespace hqrrp
