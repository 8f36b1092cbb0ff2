// How a budget is spent, and which method fits in it.
#pragma once

#include <optional>

#include "objects/objects.hpp"
#include "out_of_core/context.hpp"

namespace hqrrp::out_of_core {

/// An object with A's datatype and size, whose entries must not be touched.
class Shape {
 public:
  explicit Shape(const BlockSource& A)
      : object_(attach(base_, A.datatype, A.rows, A.cols, &base_, 1, A.rows + 1)) {}
  Shape(const Shape&) = delete;
  Shape& operator=(const Shape&) = delete;
  operator const FLA_Obj&() const { return object_; }

 private:
  FLA_Base_obj base_;
  FLA_Obj object_;
};

/// Sizes are in bytes.
struct Plan {
  /// Whether chunks of rows are reduced to a core for PivotedQR. Else passes take columns.
  bool by_chunks;
  dim_t chunk_rows;  ///< 0 if A is the core as it stands
  double memory;
  double room_to_factor, room;
  mutable engine::Resources resources;  ///< they fall to what a Room could get
};

/// Throws if the options are wrong, if nothing fits, or if what fits cannot honour them.
Plan make_plan(const BlockSource& A, const Options& options, double memory);

/// The least memory for a plan and, given right-hand sides, for any solution with it.
std::size_t least_memory(const BlockSource& A, const Options& options, dim_t sides);

/// Throws unless there is room for the solutions.
void check_room_to_solve(const Plan& plan, const BlockSource& A, const Options& options,
                         dim_t sides);

/// What a solver that takes a second factorization may spend on it.
struct InnerBudget {
  dim_t group;  ///< solutions at a time
  double memory;
};
/// Throws if that is too little.
InnerBudget inner_budget(const Plan& plan, const BlockSource& A, const Options& options,
                         dim_t sides);

/// The share of a room that a panel of columns may take.
constexpr double kPanelShare = 0.44;

/// Whether a block is factored in seconds. No progress is reported meanwhile.
inline bool is_brief(double rows, double cols) {
  return rows * cols * std::min(rows, cols) <= 4e11;
}

/// What a column of so many rows takes in a block, with its part of the workspace.
inline double column_bytes(FLA_Datatype type, dim_t rows) {
  return (rows + 24.0) * element_size(type) + 160;
}

/// A session whose scratch is so many bytes, mapped for its life. Blocks and the steps' temporaries
/// all come from there, so that malloc retains none of them.
class Room {
 public:
  Room(const Plan& plan, double bytes);

  /// The bytes not in use, in the current room.
  static double free();
  /// How many columns fit in a share of that: at least one, and at most `most`.
  static dim_t columns(double share, FLA_Datatype type, dim_t rows, dim_t most);

 private:
  struct Mapping {
    explicit Mapping(double size);
    ~Mapping();
    Mapping(const Mapping&) = delete;
    Mapping& operator=(const Mapping&) = delete;

    std::size_t bytes;
    void* data;
  };

  Mapping mapping_;  // first, since the session starts threads in the address space that is left
  std::optional<engine::Session> session_;
};

}  // namespace hqrrp::out_of_core
