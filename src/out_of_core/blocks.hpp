// Moving blocks of a matrix through a Room, while this thread computes on others.
#pragma once

#include <span>

#include "engine/function_ref.hpp"
#include "out_of_core/plan.hpp"
#include "solvers/triangular.hpp"

namespace hqrrp::out_of_core {

inline FLA_Obj rows_of(const FLA_Obj& A, dim_t i, dim_t count) {
  return block_of(A, i, 0, count, n(A));
}
inline FLA_Obj rows_from(const FLA_Obj& A, dim_t i) { return rows_of(A, i, m(A) - i); }
inline FLA_Obj columns_of(const FLA_Obj& A, dim_t j, dim_t count) {
  return block_of(A, 0, j, m(A), count);
}
inline FLA_Obj columns_from(const FLA_Obj& A, dim_t j) { return columns_of(A, j, n(A) - j); }

/// The block's columns have the given numbers. Calls visit(first number, columns) for each run of
/// neighbours.
template <class Visit>
void for_each_run(std::span<const int> numbers, const FLA_Obj& block, const Visit& visit) {
  for (dim_t c = 0, end = 1; c < n(block); c = end++) {
    while (end < n(block) && numbers[end] == numbers[end - 1] + 1) ++end;
    visit(numbers[c], columns_of(block, c, end - c));
  }
}

/// Zeroes what lies below the diagonal, in columns of a matrix from `first` on.
void keep_upper(const FLA_Obj& columns, dim_t first = 0);

/// A := factor A, for a factor that A's datatype may not hold.
void scale_by(Wide factor, const FLA_Obj& A);

/// The norms of the columns of the block at (i, j) of a matrix. Throws unless they are finite.
std::vector<double> finite_norms(const FLA_Obj& block, const char* name, dim_t i, dim_t j);

/// A must outlive it.
BlockSource source_of(const FLA_Obj& A);

/// Reads column-major blocks from a source of either order. Any one thread may use it.
class Reader {
 public:
  /// It takes a small share of `room`.
  explicit Reader(const BlockSource& source, double room = Room::free());

  void read(dim_t i, dim_t j, const FLA_Obj& block) const;
  /// The same for a list of columns, which is fastest if they ascend.
  void gather(dim_t i, std::span<const int> columns, const FLA_Obj& block) const;

 private:
  template <class Column>
  void read_columns(dim_t i, const Column& column, const FLA_Obj& block) const;

  const BlockSource& source_;
  dim_t capacity_;
  engine::ScratchBytes staging_;
};

/// Takes the number of a block, and the buffer that it lies in.
using Stage = engine::FunctionRef<dim_t, const FLA_Obj&>;

/// Takes `count` blocks through the stages in turn, in two buffers of the given size. While this
/// thread uses one block, another thread stores the one before and loads the next.
struct Pipeline {
  FLA_Datatype type;
  dim_t rows, cols;
  Storage storage = Storage::by_columns;

  void run(const Phase& phase, dim_t count, Stage load, Stage use, Stage store) const;
  void run(const Phase& phase, dim_t count, Stage load, Stage use) const;
};

/// The same for `cols` columns, `width` at a time. A stage takes a tile's first column and the
/// tile.
void for_each_tile(const Phase& phase, FLA_Datatype type, dim_t rows, dim_t cols, dim_t width,
                   Stage load, Stage use, Stage store);
void for_each_tile(const Phase& phase, FLA_Datatype type, dim_t rows, dim_t cols, dim_t width,
                   Stage load, Stage use);

/// Gives the sink A V, in one read of A and a few of V.
void multiply(const Phase& phase, const BlockSource& A, const BlockSource& V,
              const BlockSink& sink);

}  // namespace hqrrp::out_of_core
