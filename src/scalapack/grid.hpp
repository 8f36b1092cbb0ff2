// A BLACS process grid, and its messages as operations on views.
#pragma once

#include <span>
#include <string_view>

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

template <class Object>
std::span<std::byte> bytes_of(Object& object) {
  return std::as_writable_bytes(std::span(&object, 1));
}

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
  /// Tells the scope some numbers and a small object, in one message.
  void announce(Scope scope, const View<int>& numbers, std::span<std::byte> object,
                Process from) const;

  /// Sums A over each process column into the given process row, or kEveryRow. Elsewhere A is
  /// spoilt.
  template <class T>
  void sum_into_row(const View<T>& A, int row) const;
  /// Sums A over the process row, for all in it. They get the same bits if each entry is zero on
  /// all but one.
  template <class T>
  void sum_along_row(const View<T>& A) const;
  /// Replaces each magnitude by the largest in the scope. This is exact, so all get the same bits.
  void keep_largest(Scope scope, const View<double>& magnitudes) const;
  double largest(double magnitude) const;
  bool everywhere(bool holds) const { return largest(holds ? 0 : 1) == 0; }

  /// Tells PXERBLA of a negative info, and returns that.
  int report_bad_argument(std::string_view routine, int info) const;

  int context;
  int rows = -1, columns = -1;
  Process me{-1, -1};
};

}  // namespace hqrrp::scalapack
