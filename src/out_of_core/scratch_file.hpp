// Files without names, which vanish however the process ends.
#pragma once

#include <span>

#include "out_of_core/context.hpp"

namespace hqrrp::out_of_core {

/// Failures throw std::system_error, and name the folder.
class ScratchFile {
 public:
  /// In TMPDIR, else /var/tmp, if `folder` is empty.
  explicit ScratchFile(const std::string& folder);
  ~ScratchFile();
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;

  void read(std::uint64_t offset, void* data, std::size_t bytes) const;
  void write(std::uint64_t offset, const void* data, std::size_t bytes) const;
  /// Throws now if the file could not grow to `size` while others take `besides`.
  void expect(double size, double besides = 0) const;

 private:
  [[noreturn]] void fail(int code, const std::string& what) const;

  std::string folder_;
  int descriptor_ = -1;
  std::uint64_t most_bytes_;
};

/// A column-major matrix in such a file. The columns of a block must be contiguous.
class ScratchMatrix {
 public:
  /// It may grow beyond `cols`. There must be space for those, and for `besides` entries more.
  ScratchMatrix(const Context& context, FLA_Datatype type, dim_t rows, dim_t cols,
                double besides = 0);

  void read(dim_t i, dim_t j, const FLA_Obj& block) const;
  void write(dim_t i, dim_t j, const FLA_Obj& block) const;
  /// The same for a list of columns, which is fastest if they follow each other.
  void gather(dim_t i, std::span<const int> columns, const FLA_Obj& block) const;
  void scatter(dim_t i, std::span<const int> columns, const FLA_Obj& block) const;
  BlockSource source() const;
  BlockSource transposed_source() const;
  BlockSink sink() const;

 private:
  /// How many of so many neighbouring columns to move at once.
  dim_t run_length(dim_t count) const;

  ScratchFile file_;
  mutable std::atomic<std::uint64_t> size_ = 0;  // of the file
  Counters& traffic_;
  FLA_Datatype type_;
  dim_t rows_, cols_;
};

}  // namespace hqrrp::out_of_core
