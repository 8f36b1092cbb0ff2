#pragma once

#include <string>
#include <string_view>

namespace hqrrp::cli {

/// A file that appears whole, at commit(), or not at all. A device, a FIFO, an open descriptor
/// such as /dev/stdout, and "-" for standard output are written in place instead; flush std::cout
/// first. A symbolic link is followed, and a replaced file keeps its permissions.
/// Every failure throws FileError.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  /// Discards the content unless it was committed.
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// Buffered, so small pieces are cheap.
  void write(std::string_view content);
  /// Call once, after the last write.
  void commit();

 private:
  [[noreturn]] void fail() const;
  void open_draft();
  void write_through(std::string_view content);

  std::string name_;    // For messages.
  std::string target_;  // What the draft replaces; empty when writing in place.
  std::string draft_;   // Empty while the draft has no name.
  std::string buffer_;
  int descriptor_ = -1;
};

/// Writes an OutputFile in one go.
void write_whole_file(const std::string& path, std::string_view content);

}  // namespace hqrrp::cli
