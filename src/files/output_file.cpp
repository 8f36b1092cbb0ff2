#include "files/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstring>
#include <optional>
#include <random>
#include <utility>

#include "files/matrix_data.hpp"
#include "files/number.hpp"
#include "files/text.hpp"

namespace hqrrp::cli {
namespace {

constexpr std::size_t kBufferSize = std::size_t{1} << 16;
constexpr mode_t kNewFileMode = 0666;
constexpr const char* kOwnDescriptors = "/proc/self/fd/";

// With its final slash.
std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

// Opening such a path again would lose the position and the append mode that the shell gave it.
std::optional<std::size_t> descriptor_named_by(std::string_view path) {
  if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  if (take_prefix(path, "/dev/fd/") || take_prefix(path, kOwnDescriptors)) return parse_count(path);
  return std::nullopt;
}

// Unlike realpath, this also follows a link to a file that does not exist yet.
std::string follow_links(std::string path) {
  constexpr int kMostLinks = 40;
  std::array<char, PATH_MAX> link{};
  for (int i = 0; i < kMostLinks && !descriptor_named_by(path); ++i) {
    const ssize_t size = readlink(path.c_str(), link.data(), link.size());
    if (size <= 0) break;
    path = link.front() == '/' ? "" : folder_of(path);
    path.append(link.data(), size);
  }
  return path;
}

std::string draft_name_beside(const std::string& target) {
  std::random_device random;
  return folder_of(target) + ".hqrrp-" + std::to_string(random()) + std::to_string(random());
}

}  // namespace

OutputFile::OutputFile(const std::string& path) : name_(path == "-" ? "standard output" : path) {
  const std::string target = follow_links(path);
  struct stat old {};
  if (const auto descriptor = descriptor_named_by(target)) {
    descriptor_ = fcntl(static_cast<int>(*descriptor), F_DUPFD_CLOEXEC, 0);
  } else if (stat(path.c_str(), &old) != 0) {
    if (errno != ENOENT || path.empty()) fail();
    target_ = target;
    open_draft();
  } else if (!S_ISREG(old.st_mode)) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
  } else if (access(path.c_str(), W_OK) == 0) {  // A rename would override write protection.
    target_ = target;
    open_draft();
    // Best effort: some file systems have no permissions.
    if (descriptor_ >= 0) fchmod(descriptor_, old.st_mode & ACCESSPERMS);
  }
  if (descriptor_ < 0) fail();
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

void OutputFile::fail() const {
  const char* cause = std::strerror(errno);
  throw FileError(name_, std::string("cannot write: ") + cause);
}

void OutputFile::open_draft() {
#ifdef O_TMPFILE
  // A draft with no name leaves nothing behind even if the process is killed.
  if (access(kOwnDescriptors, X_OK) == 0) {
    descriptor_ = open(folder_of(target_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, kNewFileMode);
    if (descriptor_ >= 0) return;
  }
#endif
  draft_ = draft_name_beside(target_);
  descriptor_ = open(draft_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, kNewFileMode);
}

void OutputFile::write_through(std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(descriptor_, content.data(), content.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) content.remove_prefix(written);
  }
}

void OutputFile::write(std::string_view content) {
  if (buffer_.size() + content.size() <= kBufferSize) {
    buffer_ += content;
    return;
  }
  write_through(buffer_);
  buffer_.clear();
  write_through(content);
}

void OutputFile::commit() {
  write_through(buffer_);
  buffer_.clear();
  const bool replaces = !target_.empty();
  // Some file systems report a full disk only here.
  if (replaces && fsync(descriptor_) != 0 && errno != EINVAL) fail();
  if (replaces && draft_.empty()) {
    const std::string unnamed = kOwnDescriptors + std::to_string(descriptor_);
    const std::string named = draft_name_beside(target_);
    if (linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, named.c_str(), AT_SYMLINK_FOLLOW) != 0) fail();
    draft_ = named;
  }
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
  if (replaces && std::rename(draft_.c_str(), target_.c_str()) != 0) fail();
  draft_.clear();
}

void write_whole_file(const std::string& path, std::string_view content) {
  OutputFile file(path);
  file.write(content);
  file.commit();
}

}  // namespace hqrrp::cli
