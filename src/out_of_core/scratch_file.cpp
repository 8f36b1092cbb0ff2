#include "out_of_core/scratch_file.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <system_error>

#include "out_of_core/blocks.hpp"

namespace hqrrp::out_of_core {
namespace {

// Columns so short go through a buffer together, which costs less than a system call for each.
constexpr std::size_t kShortColumnBytes = 2 << 10, kStagingBytes = 32 << 10;

std::string folder_or_default(const std::string& folder) {
  if (!folder.empty()) return folder;
  const char* preferred = std::getenv("TMPDIR");
  return preferred != nullptr && *preferred != '\0' ? preferred : "/var/tmp";
}

int open_unnamed(const std::string& folder) {
#ifdef O_TMPFILE
  const int unnamed = open(folder.c_str(), O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, 0600);
  if (unnamed >= 0) return unnamed;
#endif
  std::string path = folder + "/hqrrp-XXXXXX";
  const int descriptor = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor >= 0) unlink(path.c_str());
  return descriptor;
}

// A write beyond this would raise SIGXFSZ, which ends the process.
std::uint64_t largest_file() {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

std::string megabytes(double bytes) {
  return std::to_string(static_cast<std::uint64_t>(std::ceil(bytes / 1e6))) + " MB";
}

// Returns 0, or the code of the error.
template <class Call, class Byte>
int transfer(Call call, int descriptor, std::uint64_t offset, Byte* data, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t count = call(descriptor, data + done, bytes - done, offset + done);
    if (count == 0) return EIO;
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) done += count;
  }
  return 0;
}

char* start_of_column(const FLA_Obj& A, dim_t j) {
  return static_cast<char*>(A.base->buffer) +
         (A.offm * A.base->rs + (A.offn + j) * A.base->cs) * element_size(datatype(A));
}

}  // namespace

ScratchFile::ScratchFile(const std::string& folder)
    : folder_(folder_or_default(folder)), most_bytes_(largest_file()) {
  descriptor_ = open_unnamed(folder_);
  if (const int code = errno; descriptor_ < 0) fail(code, "cannot make a scratch file");
}

ScratchFile::~ScratchFile() { close(descriptor_); }

void ScratchFile::fail(int code, const std::string& what) const {
  throw std::system_error(code, std::generic_category(), what + " in " + folder_);
}

void ScratchFile::read(std::uint64_t offset, void* data, std::size_t bytes) const {
  const int code = transfer(pread, descriptor_, offset, static_cast<char*>(data), bytes);
  if (code != 0) fail(code, "cannot read a scratch file");
}

void ScratchFile::write(std::uint64_t offset, const void* data, std::size_t bytes) const {
  const int code = offset + bytes > most_bytes_ ? EFBIG
                                                : transfer(pwrite, descriptor_, offset,
                                                           static_cast<const char*>(data), bytes);
  if (code != 0) fail(code, "cannot write a scratch file");
}

void ScratchFile::expect(double size, double besides) const {
  if (size > static_cast<double>(most_bytes_)) {
    fail(EFBIG, "cannot make a scratch file of " + megabytes(size));
  }
  struct statvfs disk {};
  if (fstatvfs(descriptor_, &disk) != 0 || disk.f_blocks == 0) return;
  const double free = 1.0 * (geteuid() == 0 ? disk.f_bfree : disk.f_bavail) * disk.f_frsize;
  if (size + besides > free) {
    fail(ENOSPC, "the scratch files need " + megabytes(size + besides) + ", but only " +
                     megabytes(free) + " are free");
  }
}

ScratchMatrix::ScratchMatrix(const Context& context, FLA_Datatype type, dim_t rows, dim_t cols,
                             double besides)
    : file_(context.budget.scratch_folder),
      traffic_(context.traffic),
      type_(type),
      rows_(rows),
      cols_(cols) {
  file_.expect(1.0 * rows * cols * element_size(type), besides * element_size(type));
}

dim_t ScratchMatrix::run_length(dim_t count) const {
  const std::size_t stride = rows_ * element_size(type_);
  return stride <= kShortColumnBytes ? std::min<dim_t>(count, kStagingBytes / stride) : 1;
}

void ScratchMatrix::read(dim_t i, dim_t j, const FLA_Obj& block) const {
  const std::size_t size = element_size(type_), stride = rows_ * size, bytes = m(block) * size;
  std::array<char, kStagingBytes> staging;
  for (dim_t c = 0, count = 0; c < n(block) && bytes > 0; c += count) {
    count = run_length(n(block) - c);
    const std::size_t span = (count - 1) * stride + bytes;
    file_.read((j + c) * stride + i * size, count > 1 ? staging.data() : start_of_column(block, c),
               span);
    traffic_.scratch_read += span;
    for (dim_t k = 0; k < count && count > 1; ++k) {
      std::memcpy(start_of_column(block, c + k), &staging[k * stride], bytes);
    }
  }
}

void ScratchMatrix::write(dim_t i, dim_t j, const FLA_Obj& block) const {
  const std::size_t size = element_size(type_), stride = rows_ * size, bytes = m(block) * size;
  std::array<char, kStagingBytes> staging;
  for (dim_t c = 0, count = 0; c < n(block) && bytes > 0; c += count) {
    const std::uint64_t offset = (j + c) * stride + i * size;
    count = run_length(n(block) - c);
    // The rows between must be read first, so the file must have them.
    if (bytes < stride && offset + (count - 1) * stride + bytes > size_) count = 1;
    const std::size_t span = (count - 1) * stride + bytes;
    if (bytes < stride && count > 1) {
      file_.read(offset, staging.data(), span);
      traffic_.scratch_read += span;
    }
    for (dim_t k = 0; k < count && count > 1; ++k) {
      std::memcpy(&staging[k * stride], start_of_column(block, c + k), bytes);
    }
    file_.write(offset, count > 1 ? staging.data() : start_of_column(block, c), span);
    traffic_.scratch_written += span;
    size_ = std::max<std::uint64_t>(size_, offset + span);
  }
}

void ScratchMatrix::gather(dim_t i, std::span<const int> columns, const FLA_Obj& block) const {
  for_each_run(columns, block, [&](dim_t j, const FLA_Obj& run) { read(i, j, run); });
}

void ScratchMatrix::scatter(dim_t i, std::span<const int> columns, const FLA_Obj& block) const {
  for_each_run(columns, block, [&](dim_t j, const FLA_Obj& run) { write(i, j, run); });
}

BlockSource ScratchMatrix::source() const {
  return {type_, rows_, cols_, false,
          [this](dim_t i, dim_t j, FLA_Obj block) { read(i, j, block); }};
}

BlockSource ScratchMatrix::transposed_source() const {
  return {
      type_, cols_, rows_, true, [this](dim_t i, dim_t j, FLA_Obj block) {
        FLA_Base_obj base;
        read(j, i,
             attach(base, type_, n(block), m(block), start_of_column(block, 0), 1, block.base->rs));
      }};
}

BlockSink ScratchMatrix::sink() const {
  return [this](dim_t i, dim_t j, FLA_Obj block) { write(i, j, block); };
}

}  // namespace hqrrp::out_of_core
