#pragma once

#include <cstdint>
#include <list>
#include <string>
#include <string_view>

#include "files/interrupts.hpp"

namespace hqrrp::cli {

/// A file that appears whole, at commit(), or not at all. A device, a FIFO, an open descriptor
/// such as /dev/stdout, and "-" for standard output are written in place instead; flush std::cout
/// first. A symbolic link is followed, and a replaced file keeps its permissions.
/// Every failure throws FileError.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  struct ScratchIn {
    std::string folder;
  };
  /// A file with no name, to be read back through flushed() and never committed.
  explicit OutputFile(const ScratchIn& place);
  /// Discards the content unless it was committed.
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// Buffered, so small pieces are cheap.
  void write(std::string_view content);
  /// Whether it is a file of our own, rather than written in place.
  bool can_seek() const { return !target_.empty(); }
  /// Where the next write goes.
  void seek(std::uint64_t offset);
  std::uint64_t bytes_written() const { return bytes_written_; }
  /// The descriptor, after writing what is buffered.
  int flushed();
  /// After the last write. It ends a file that is written in place, so that a reader can go on.
  void finish();
  /// Call once, after the last write.
  void commit();
  /// The same for several files, of which none appears until all are complete.
  static void commit(std::list<OutputFile>& files);

 private:
  [[noreturn]] void fail() const;
  void open_draft(unsigned mode);
  void name_draft();
  void remove_draft();
  void close_draft();
  void replace_target(const InterruptsHeld& held);
  void write_through(std::string_view content);

  std::string name_;    // For messages.
  std::string target_;  // What the draft replaces; empty when writing in place.
  std::string draft_;   // Empty while the draft has no name.
  std::string buffer_;
  int descriptor_ = -1;
  std::uint64_t position_ = 0, bytes_written_ = 0;
};

/// Writes an OutputFile in one go.
void write_whole_file(const std::string& path, std::string_view content);

}  // namespace hqrrp::cli
