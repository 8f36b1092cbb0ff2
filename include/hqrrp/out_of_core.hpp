// Matrices larger than memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <hqrrp/pivoted_qr.hpp>
#include <memory>
#include <string>
#include <vector>

namespace hqrrp {

/// A matrix that is read a block at a time.
struct BlockSource {
  FLA_Datatype datatype = FLA_DOUBLE;
  dim_t rows = 0, cols = 0;
  /// Whether neighbours in a row are stored together. The blocks asked for are then row-major too.
  bool by_rows = false;
  /// Fills `block` with the entries from (i, j) on. Calls come one at a time, but perhaps on
  /// another thread. What it throws reaches the caller.
  std::function<void(dim_t i, dim_t j, FLA_Obj block)> read;
};

/// Takes the block of a result that starts at (i, j). Each entry comes once, in no set order,
/// on the caller's thread.
using BlockSink = std::function<void(dim_t i, dim_t j, FLA_Obj block)>;

struct Budget {
  /// The most bytes to hold at once, a result that is being returned included.
  std::size_t memory = 0;
  /// For what does not fit. Empty: TMPDIR, else /var/tmp. Its files have no names, so they vanish
  /// however the process ends.
  std::string scratch_folder{};
  /// If set, is called often, on the caller's thread. Throw from it to interrupt the work.
  std::function<void(const char* phase, double share_done)> progress{};
};

/// Bytes moved so far.
struct Traffic {
  std::uint64_t input_read = 0, scratch_read = 0, scratch_written = 0;
};

/// A P = Q R within a budget. A budget too small for the shape throws Error, with the code
/// FLA_HQRRP_OUT_OF_MEMORY and the least that would do; a scratch file that fails throws
/// std::system_error. Use one object from one thread at a time.
class HQRRP_API OutOfCoreQR {
 public:
  /// The options mean what they do for PivotedQR. Strong, another preset, a crossover or an
  /// oversampling need room for several copies of R, and are else refused as a bad option. A is
  /// never written, and must stay readable and unchanged while this object lives.
  OutOfCoreQR(BlockSource A, Budget budget, const Options& options = {});
  OutOfCoreQR(OutOfCoreQR&& other) noexcept;
  OutOfCoreQR& operator=(OutOfCoreQR&& other) noexcept;
  ~OutOfCoreQR();

  /// The least budget with which the constructor and every member but solve will do; given
  /// right-hand sides, solve too. It reads nothing.
  static std::size_t least_memory(const BlockSource& A, const Options& options = {},
                                  dim_t right_hand_sides = 0);

  /// As PivotedQR's, for its default Cut.
  const Result& result() const;
  std::vector<dim_t> permutation() const;
  dim_t rank() const;
  std::vector<dim_t> dependent_columns() const;
  Matrix solve(const BlockSource& B, Solution solution = Solution::minimum_norm) const;
  /// The error of keeping rank() columns.
  ApproximationError error() const;

  /// The result().rank entries of R's diagonal, which is real.
  std::vector<double> diagonal() const;
  /// The norms of the columns of A P, and the distances of the last n - rank() from the others'
  /// span.
  std::vector<double> column_norms() const;
  std::vector<double> distances() const;

  /// The first result().rank rows of R, and as many columns of Q.
  void write_R(const BlockSink& sink) const;
  void write_thin_Q(const BlockSink& sink) const;
  /// The rank() x n matrix X of A ~ A(:, the first rank() pivots) X.
  void write_interpolation(const BlockSink& sink) const;

  /// ||A P - Q R|| / ||A|| in the Frobenius norm, estimated from a few random vectors and one read
  /// of A. After a stop, it includes what was left to factor.
  double estimate_residual() const;
  Traffic traffic() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hqrrp
