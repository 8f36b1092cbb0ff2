#include "out_of_core/scratch_file.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cstdlib>
#include <system_error>

#include "objects/objects.hpp"

namespace hqrrp::out_of_core {
namespace {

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

void ScratchMatrix::read(dim_t i, dim_t j, const FLA_Obj& block) const {
  const std::size_t size = element_size(type_);
  for (dim_t c = 0; c < n(block) && m(block) > 0; ++c) {
    file_.read(((j + c) * rows_ + i) * size, start_of_column(block, c), m(block) * size);
  }
  traffic_.scratch_read += m(block) * n(block) * size;
}

void ScratchMatrix::write(dim_t i, dim_t j, const FLA_Obj& block) const {
  const std::size_t size = element_size(type_);
  for (dim_t c = 0; c < n(block) && m(block) > 0; ++c) {
    file_.write(((j + c) * rows_ + i) * size, start_of_column(block, c), m(block) * size);
  }
  traffic_.scratch_written += m(block) * n(block) * size;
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
