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
    open_draft(kNewFileMode);
  } else if (!S_ISREG(old.st_mode)) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
  } else if (access(path.c_str(), W_OK) == 0) {  // A rename would override write protection.
    target_ = target;
    open_draft(kNewFileMode);
    // Best effort: some file systems have no permissions.
    if (descriptor_ >= 0) fchmod(descriptor_, old.st_mode & ACCESSPERMS);
  }
  if (descriptor_ < 0) fail();
}

OutputFile::OutputFile(const ScratchIn& place)
    : name_("the scratch folder " + place.folder), target_(place.folder + '/') {
  open_draft(S_IRUSR | S_IWUSR);
  if (descriptor_ < 0) fail();
  remove_draft();
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  remove_draft();
}

void OutputFile::fail() const {
  const char* cause = std::strerror(errno);
  throw FileError(name_, std::string("cannot write: ") + cause);
}

void OutputFile::open_draft(unsigned mode) {
#ifdef O_TMPFILE
  // A draft with no name leaves nothing behind even if the process is killed.
  if (access(kOwnDescriptors, X_OK) == 0) {
    descriptor_ = open(folder_of(target_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
    if (descriptor_ >= 0) return;
  }
#endif
  const std::string name = draft_name_beside(target_);
  const InterruptsHeld held;
  descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
  if (descriptor_ >= 0) held.remember_draft(draft_ = name);
}

void OutputFile::name_draft() {
  const std::string unnamed = kOwnDescriptors + std::to_string(descriptor_);
  const std::string name = draft_name_beside(target_);
  const InterruptsHeld held;
  if (linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0) fail();
  held.remember_draft(draft_ = name);
}

void OutputFile::remove_draft() {
  if (draft_.empty()) return;
  const InterruptsHeld held;
  unlink(draft_.c_str());
  held.forget_draft(std::exchange(draft_, {}));
}

void OutputFile::write_through(std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(descriptor_, content.data(), content.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) content.remove_prefix(written);
  }
}

void OutputFile::write(std::string_view content) {
  position_ += content.size();
  bytes_written_ += content.size();
  if (buffer_.size() + content.size() > kBufferSize) flushed();
  if (content.size() > kBufferSize) return write_through(content);
  buffer_ += content;
}

int OutputFile::flushed() {
  write_through(buffer_);
  buffer_.clear();
  return descriptor_;
}

void OutputFile::seek(std::uint64_t offset) {
  if (offset != position_ && lseek(flushed(), static_cast<off_t>(offset), SEEK_SET) < 0) fail();
  position_ = offset;
}

void OutputFile::finish() {
  if (descriptor_ < 0) return;
  flushed();
  // Some file systems report a full disk only here.
  if (can_seek() && fsync(descriptor_) != 0 && errno != EINVAL) fail();
  if (!can_seek() && close(std::exchange(descriptor_, -1)) != 0) fail();
}

void OutputFile::close_draft() {
  finish();
  if (!can_seek()) return;
  if (draft_.empty()) name_draft();
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
}

void OutputFile::replace_target(const InterruptsHeld& held) {
  if (!can_seek()) return;
  if (std::rename(draft_.c_str(), target_.c_str()) != 0) fail();
  held.forget_draft(std::exchange(draft_, {}));
  held.note_replacement();
}

void OutputFile::commit() {
  close_draft();
  replace_target(InterruptsHeld());
}

void OutputFile::commit(std::list<OutputFile>& files) {
  for (OutputFile& file : files) file.close_draft();
  const InterruptsHeld held;
  for (OutputFile& file : files) file.replace_target(held);
}

void write_whole_file(const std::string& path, std::string_view content) {
  OutputFile file(path);
  file.write(content);
  file.commit();
}

}  // namespace hqrrp::cli
