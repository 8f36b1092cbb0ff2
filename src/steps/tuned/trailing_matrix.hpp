// What choosing pivots needs of A, the matrix left to factor, wherever its entries are.
#pragma once

#include <span>

#include "engine/function_ref.hpp"
#include "objects/objects.hpp"

namespace hqrrp {

/// If A is spread over processes, all of them make the same calls. Each passes its own rows of a
/// matrix as tall as A. One holds the sketches; to the others, a sketch has no columns.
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

  /// Runs `decision` where the sketches are. Everyone learns its result, and `chosen`.
  template <class Decision>
  auto decide(const View<int>& chosen, const Decision& decision) const {
    decltype(decision()) outcome{};
    if (sketch_columns() > 0) outcome = decision();
    announce(chosen, std::as_writable_bytes(std::span(&outcome, 1)));
    return outcome;
  }

 protected:
  ~TrailingMatrix() = default;
  virtual void announce(const View<int>& chosen, std::span<std::byte> outcome) const = 0;
};

}  // namespace hqrrp
