// Views of block-cyclic matrices. Indices count from 0.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "scalapack/grid.hpp"

namespace hqrrp::scalapack {

struct Descriptor {
  int type, context, m, n, row_block, column_block, first_row, first_column, stride;

  static Descriptor from(const int* entries) {
    std::array<int, 9> copy{};
    std::copy_n(entries, copy.size(), copy.begin());
    return std::bit_cast<Descriptor>(copy);
  }
  const int* entries() const { return &type; }
};

/// A range of rows or of columns, dealt out in blocks to the processes along one side of the grid.
struct Axis {
  Index start, length;  ///< within the whole array
  Index block;
  int first, processes, me;

  int owner(Index i) const { return (first + (start + i) / block) % processes; }
  bool holds(Index i) const { return owner(i) == me; }
  /// How many entries of the whole array this process holds before entry i of the range.
  Index position(Index i) const {
    const Index cycle = block * processes;
    return (start + i) / cycle * block +
           std::clamp<Index>((start + i) % cycle - turn() * block, 0, block);
  }
  /// How many entries of the range this process holds before entry i.
  Index local(Index i) const { return position(i) - position(0); }
  Index held() const { return local(length); }
  /// The entry of the range that has this index among our own.
  Index global(Index own) const {
    const Index at = position(0) + own;
    return (at / block * processes + turn()) * block + at % block - start;
  }
  /// How many blocks are dealt out before this process gets one.
  Index turn() const { return (me - first + processes) % processes; }

  /// Calls visit(index in the range, index among our own, count) for each block held here.
  template <class Visit>
  void for_each_block_held(const Visit& visit) const {
    for (Index own = 0, end = held(); own < end;) {
      const Index i = global(own), count = std::min(end - own, block - (start + i) % block);
      visit(i, own, count);
      own += count;
    }
  }

  /// Calls visit(index in the range, index among our own) for each entry held here.
  template <class Visit>
  void for_each_held(const Visit& visit) const {
    for_each_block_held([&](Index i, Index own, Index count) {
      for (Index k = 0; k < count; ++k) visit(i + k, own + k);
    });
  }
};

template <class T>
struct Distributed {
  Distributed(const Grid& on, T* local_array, const Descriptor& d)
      : grid(on),
        array(local_array),
        descriptor(d),
        rows{0, d.m, d.row_block, d.first_row, on.rows, on.me.row},
        columns{0, d.n, d.column_block, d.first_column, on.columns, on.me.column} {}

  Index m() const { return rows.length; }
  Index n() const { return columns.length; }

  Distributed block(Index i, Index j, Index height, Index width) const {
    Distributed part = *this;
    part.rows.start += i;
    part.rows.length = height;
    part.columns.start += j;
    part.columns.length = width;
    return part;
  }
  Distributed trailing(Index i, Index j) const { return block(i, j, m() - i, n() - j); }

  /// The entries held here.
  View<T> local() const {
    return View<T>{array, 0, 0, 1, descriptor.stride}.block(rows.position(0), columns.position(0),
                                                            rows.held(), columns.held());
  }

  Grid grid;
  T* array;
  Descriptor descriptor;
  Axis rows, columns;
};

}  // namespace hqrrp::scalapack
