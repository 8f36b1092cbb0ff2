// Householder steps on a block in a Room, with block sizes that suit what is free there.
//
// Only the diagonal of T, the taus, is kept. In a file they are a row below the vectors.
#pragma once

#include <hqrrp/variants.hpp>

#include "out_of_core/blocks.hpp"
#include "out_of_core/scratch_file.hpp"
#include "steps/published/block_reflector.hpp"

namespace hqrrp::out_of_core {

/// The seed of a sketch, or none for exact pivots.
using Pivots = std::optional<std::uint64_t>;

/// Factors A with pivoting, up to the very step at which `stop` holds, and returns the steps.
/// `columns` follow A's. The row `taus` gets an entry for each step. With no row, nothing is kept
/// but the order.
dim_t factor_block(const FLA_Obj& A, const FLA_Obj& taus, std::span<int> columns, const Stop& stop,
                   Pivots pivots);

/// Takes an unpivoted step for each entry of `taus`, and updates the other columns.
void factor_leading_columns(const FLA_Obj& A, const FLA_Obj& taus);

/// The reflectors in U's columns, made ready for so many vectors in all, `width` at a time.
class Reflectors {
 public:
  /// The product may take so many bytes.
  Reflectors(const FLA_Obj& U, const FLA_Obj& taus, dim_t vectors, dim_t width, double bytes);
  void apply(Apply apply, const FLA_Obj& B) const;

 private:
  FLA_Obj U_;
  Workspace T_;
};

/// Reflectors in a file, whose vectors take m(B) rows from `row` on, and the columns from `column`.
struct StoredReflectors {
  const ScratchMatrix& file;
  dim_t row, column, count;

  void apply(const Phase& phase, Apply apply, const FLA_Obj& B) const;
};

}  // namespace hqrrp::out_of_core
