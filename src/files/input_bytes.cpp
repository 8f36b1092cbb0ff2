#include "files/input_bytes.hpp"

#include <fcntl.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <new>

#include "files/large_buffer.hpp"
#include "files/matrix_data.hpp"

namespace hqrrp::cli {
namespace {

constexpr std::size_t kChunk = std::size_t{1} << 16;

// Half of the memory, since a growing string is copied, and the matrix needs room too.
void require_room(std::size_t size, const Source& source) {
  if (size <= source.options.memory_limit / 2) return;
  throw TooLarge(source.name, "the file is too large for the memory");
}

[[noreturn]] void fail_to(const char* verb, const Source& source) {
  const char* cause = std::strerror(errno);
  source.fail(std::string("cannot ") + verb + ": " + cause);
}

constexpr const char* kCutShort = "the file ends early: it was truncated while in use";

}  // namespace

StoredBytes::StoredBytes(const std::string& path, const Source& source) : source_(&source) {
  if (path == "-") return;
  // Opening a FIFO would take its writer from the next reader.
  if (stat(path.c_str(), &opened_) != 0) fail_to("open", source);
  if (S_ISREG(opened_.st_mode)) adopt(open(path.c_str(), O_RDONLY | O_CLOEXEC));
}

StoredBytes::StoredBytes(int descriptor, const Source& source) : source_(&source) {
  adopt(fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
}

void StoredBytes::adopt(int descriptor) {
  if (descriptor < 0) fail_to("open", *source_);
  descriptor_ = descriptor;
  if (fstat(descriptor, &opened_) == 0) size_ = opened_.st_size;
}

StoredBytes::~StoredBytes() {
  if (descriptor_ >= 0) close(descriptor_);
}

void StoredBytes::read(std::size_t offset, std::span<char> bytes) {
  bytes_read_ += bytes.size();
  if (descriptor_ < 0) {
    in_memory_.copy(bytes.data(), bytes.size(), offset);
    return;
  }
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = pread(descriptor_, &bytes[done], bytes.size() - done, offset + done);
    if (count == 0) source_->fail(kCutShort);
    if (count < 0 && errno != EINTR) fail_to("read", *source_);
    if (count > 0) done += count;
  }
}

void StoredBytes::require_unchanged() const {
  struct stat now {};
  if (descriptor_ < 0 || fstat(descriptor_, &now) != 0) return;
  if (now.st_size < opened_.st_size) source_->fail(kCutShort);
  if (now.st_mtim.tv_sec != opened_.st_mtim.tv_sec ||
      now.st_mtim.tv_nsec != opened_.st_mtim.tv_nsec) {
    source_->fail("the file was changed while in use");
  }
}

std::string read_bytes(const std::string& path, const Source& source) {
  const bool is_stdin = path == "-";
  const std::unique_ptr<FILE, int (*)(FILE*)> owned(
      is_stdin ? nullptr : std::fopen(path.c_str(), "rbe"), std::fclose);
  FILE* file = is_stdin ? stdin : owned.get();
  if (file == nullptr) fail_to("open", source);

  std::string bytes;
  if (struct stat status{}; fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode)) {
    require_room(status.st_size, source);
    reserve_large(bytes, status.st_size);
  }
  std::string chunk(kChunk, '\0');
  while (const std::size_t count = std::fread(chunk.data(), 1, kChunk, file)) {
    require_room(bytes.size() + count, source);
    bytes.append(chunk, 0, count);
  }
  if (std::ferror(file)) fail_to("read", source);
  return bytes;
}

bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1f\x8b"); }

std::string gunzip(std::string_view bytes, const Source& source) {
  constexpr int kGzipWrapper = 16;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + kGzipWrapper) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> guard(&stream, inflateEnd);

  std::string content;
  std::string chunk(kChunk, '\0');
  while (true) {
    const std::size_t offered = std::min(bytes.size(), kChunk);
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = kChunk;
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status == Z_BUF_ERROR) source.fail("the gzip data is truncated");
    if (status != Z_OK && status != Z_STREAM_END) {
      source.fail(std::string("the gzip data is damaged: ") + (stream.msg ? stream.msg : "?"));
    }
    bytes.remove_prefix(offered - stream.avail_in);
    content.append(chunk, 0, kChunk - stream.avail_out);
    require_room(content.size(), source);
    if (status == Z_STREAM_END) {
      if (bytes.find_first_not_of('\0') == std::string_view::npos) return content;
      inflateReset(&stream);
    }
  }
}

}  // namespace hqrrp::cli
