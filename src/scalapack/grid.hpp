// A BLACS process grid, and its messages as operations on views.
#pragma once

#include <span>

#include "engine/view.hpp"

namespace hqrrp::scalapack {

using engine::Index;
using engine::View;

struct Process {
  int row, column;
  bool operator==(const Process&) const = default;
};

/// Who takes part: the caller's process row, its process column, or everyone.
enum class Scope { row, column, all };

constexpr int kEveryRow = -1;

/// Views have contiguous columns. An empty one costs no message, and nor does a scope of one.
struct Grid {
  explicit Grid(int blacs_context);
  bool has_me() const { return rows > 0; }

  /// Returns without waiting for the receiver.
  template <class T>
  void send(const View<T>& A, Process to) const;
  template <class T>
  void receive(const View<T>& A, Process from) const;
  template <class T>
  void broadcast(Scope scope, const View<T>& A, Process from) const;
  /// Tells everyone some numbers and a small object, in one message.
  void announce(const View<int>& numbers, std::span<std::byte> object, Process from) const;

  /// Sums A over each process column into the given process row, or kEveryRow. Elsewhere A is
  /// spoilt.
  template <class T>
  void sum_into_row(const View<T>& A, int row) const;
  /// Replaces each magnitude by the largest in the scope. This is exact, so all get the same bits.
  void keep_largest(Scope scope, const View<double>& magnitudes) const;
  double largest(double magnitude) const;

  int context;
  int rows = -1, columns = -1;
  Process me{-1, -1};
};

}  // namespace hqrrp::scalapack
