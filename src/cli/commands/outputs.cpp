#include "cli/commands/outputs.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <iostream>
#include <tuple>

#include "files/write_matrix.hpp"
#include "objects/objects.hpp"

namespace hqrrp::cli {
namespace {

// Equal for all the names of one file: its inode, or while it does not exist, its folder's and its
// own name.
using Identity = std::tuple<dev_t, ino_t, std::string>;

Identity identity_of(const struct stat& file) { return {file.st_dev, file.st_ino, ""}; }

bool look_up(const std::string& path, int descriptor_of_dash, struct stat& file) {
  return (path == "-" ? fstat(descriptor_of_dash, &file) : stat(path.c_str(), &file)) == 0;
}

Identity writable_identity(const std::string& path) {
  const auto fail = [&path](int code) {
    throw FileError(path, std::string("cannot write: ") + std::strerror(code));
  };
  struct stat file {};
  if (look_up(path, STDOUT_FILENO, file)) {
    if (S_ISDIR(file.st_mode)) fail(EISDIR);
    if (path != "-" && S_ISREG(file.st_mode) && access(path.c_str(), W_OK) != 0) fail(errno);
    return identity_of(file);
  }
  const std::size_t name_start = path.rfind('/') + 1;
  const std::string folder = path.substr(0, name_start) + ".";
  if (stat(folder.c_str(), &file) != 0 || access(folder.c_str(), W_OK) != 0) fail(errno);
  return {file.st_dev, file.st_ino, path.substr(name_start)};
}

std::optional<Identity> input_identity(const std::string& path) {
  struct stat file {};
  if (!look_up(path, STDIN_FILENO, file) || !S_ISREG(file.st_mode)) return std::nullopt;
  return identity_of(file);
}

void check_plot_extension(const std::string& path) {
  for (const char* other : {".png", ".pdf", ".jpg", ".jpeg", ".eps"}) {
    if (path.ends_with(other)) throw UsageError("a plot is written as SVG: name it *.svg");
  }
}

}  // namespace

void refuse_to_replace_input(const std::string& output, const std::optional<std::string>& input) {
  if (input && input_identity(*input) == writable_identity(output)) {
    throw UsageError(output + " names the same file as the input");
  }
}

void PendingFiles::write(const std::string& path, std::string_view text) {
  OutputFile& file = files_.emplace_back(path);
  file.write(text);
  file.finish();
}

void PendingFiles::write(const std::string& path, const FLA_Obj& A,
                         const std::vector<std::string>& names) {
  OutputFile& file = files_.emplace_back(path);
  write_header(file, format_of(path), any_view(A), names);
  write_entries(file, format_of(path), any_view(A));
  file.finish();
}

void PendingFiles::write(const std::string& path, const BlockResult& A,
                         const std::string& scratch_folder) {
  const Format format = format_of(path);
  OutputFile& file = files_.emplace_back(path);
  if (format == Format::kNpy && file.can_seek()) {
    write_npy(file, A);
  } else {
    const BlockSource spooled = spool(A, scratch_folder);
    write_header(file, format, any_view(Shape(spooled)), {});
    for_each_piece(spooled, is_table(format), [&](dim_t, dim_t, FLA_Obj piece) {
      write_entries(file, format, any_view(piece));
    });
  }
  file.finish();
}

BlockSource PendingFiles::spool(const BlockResult& A, const std::string& scratch_folder) {
  bytes_spooled_ += A.rows * A.cols * element_size(A.datatype);
  return InputMatrix(A, scratch_folder).source();
}

void PendingFiles::commit() { OutputFile::commit(files_); }

std::uint64_t PendingFiles::bytes_written() const {
  std::uint64_t bytes = 0;
  for (const OutputFile& file : files_) bytes += file.bytes_written();
  return bytes;
}

void Outputs::add_file(Command& command, const std::string& option, const std::string& help,
                       Kind kind) {
  File& file = files_[option] = {kind, {}};
  command.option(option, file.path, help).value_name("FILE");
}

void Outputs::add_json(Command& command) {
  command.flag("--json", json_, "print the result as one JSON object");
}

void Outputs::check(const std::vector<std::string>& inputs) const {
  std::map<Identity, std::string> taken;
  for (const std::string& input : inputs) {
    if (const auto identity = input_identity(input)) taken[*identity] = "the input";
  }
  for (const auto& [option, file] : files_) {
    if (!file.path) continue;
    if (file.kind == Kind::matrix) format_of(*file.path);
    if (file.kind == Kind::plot) check_plot_extension(*file.path);
    const auto [holder, fresh] = taken.emplace(writable_identity(*file.path), option);
    if (!fresh && file.path != "/dev/null") {
      throw UsageError(option + " names the same file as " + holder->second);
    }
  }
}

const std::optional<std::string>& Outputs::path(const std::string& option) const {
  return files_.at(option).path;
}

void Outputs::print(const Report& report) const {
  bool taken = false;
  for (const auto& [option, file] : files_) {
    taken = taken || file.path == "-" || file.path == "/dev/stdout";
  }
  report.print(taken ? std::cerr : std::cout, json_);
}

}  // namespace hqrrp::cli
