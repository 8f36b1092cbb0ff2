#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "files/source.hpp"

namespace hqrrp::cli {

/// Bytes that can be read in any order: a regular file's, by pread, or a string's.
class StoredBytes {
 public:
  explicit StoredBytes(std::string_view bytes) : size_(bytes.size()), in_memory_(bytes) {}
  /// Of size 0 unless the path names a regular file. The source must outlive this object.
  StoredBytes(const std::string& path, const Source& source);
  /// Of a file that is open, and stays its owner's.
  StoredBytes(int descriptor, const Source& source);
  ~StoredBytes();
  StoredBytes(const StoredBytes&) = delete;
  StoredBytes& operator=(const StoredBytes&) = delete;

  std::size_t size() const { return size_; }
  /// From within size(). Fails if the file has been cut short.
  void read(std::size_t offset, std::span<char> bytes);
  /// Fails if the file has been written since it was opened.
  void require_unchanged() const;
  std::uint64_t bytes_read() const { return bytes_read_; }

 private:
  void adopt(int descriptor);

  std::size_t size_ = 0;
  std::string_view in_memory_;
  const Source* source_ = nullptr;
  int descriptor_ = -1;
  struct stat opened_ {};
  std::uint64_t bytes_read_ = 0;
};

/// All of a file, a pipe, or standard input ("-").
std::string read_bytes(const std::string& path, const Source& source);

bool is_gzip(std::string_view bytes);

/// The content of all members of a gzip file, with their checksums verified.
std::string gunzip(std::string_view bytes, const Source& source);

}  // namespace hqrrp::cli
