// Matrices that pass through the tool a block at a time.
#pragma once

#include <hqrrp/out_of_core.hpp>
#include <memory>
#include <optional>

#include "files/any_view.hpp"
#include "files/output_file.hpp"
#include "files/read_matrix.hpp"
#include "out_of_core/plan.hpp"

namespace hqrrp::cli {

using out_of_core::Shape;

AnyView any_view(const FLA_Obj& A);
/// Not conjugated.
BlockSource transposed(const BlockSource& A);
Matrix load(const BlockSource& A);

/// Gives the sink all of A in small pieces, in order: whole rows, or else column by column.
void for_each_piece(const BlockSource& A, bool whole_rows, const BlockSink& sink);

/// A matrix that is computed block by block, in no set order.
struct BlockResult {
  FLA_Datatype datatype;
  dim_t rows, cols;
  std::function<void(const BlockSink&)> produce;
};

/// Not conjugated.
BlockResult transposed(const BlockResult& A);
/// Some of A's columns, in any order, through so many bytes.
BlockResult gathered_by_blocks(const BlockSource& A, const std::vector<dim_t>& columns,
                               std::size_t bytes);
/// The file must be able to seek.
void write_npy(OutputFile& file, const BlockResult& A);

/// A file's matrix, in memory or still in the file. Copies share it.
class InputMatrix {
 public:
  explicit InputMatrix(MatrixData data);
  /// Reads the header alone. Throws UsageError unless it is a plain .npy file.
  InputMatrix(const std::string& path, const ReadOptions& options);
  /// Puts the result in a file of the scratch folder, to be read in order.
  InputMatrix(const BlockResult& result, const std::string& scratch_folder);

  /// Without values, unless the matrix is in memory.
  const MatrixData& data() const;
  FLA_Datatype datatype() const;
  std::optional<FLA_Obj> in_memory() const;

  BlockSource source() const;
  /// Columns of ones, and then these, which ascend. The type may be wider than the file's.
  BlockSource source(dim_t ones, std::vector<dim_t> columns, FLA_Datatype type) const;

  /// Of a file that is read by blocks, so far.
  std::uint64_t bytes_read() const;
  std::vector<std::string> notices() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace hqrrp::cli
