#include "files/source.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <utility>

#include "files/matrix_data.hpp"

namespace hqrrp::cli {
namespace {

std::size_t process_memory_limit() {
  std::size_t limit = PTRDIFF_MAX;
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0) limit = pages * sysconf(_SC_PAGESIZE);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit bound{};
    if (getrlimit(resource, &bound) == 0) limit = std::min<std::size_t>(limit, bound.rlim_cur);
  }
  // In a container, passing this limit kills the process instead of failing the allocation.
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (std::size_t bytes = 0; std::ifstream(path) >> bytes) limit = std::min(limit, bytes);
  }
  return limit;
}

std::string gigabytes(double bytes) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.3g GB", bytes / 1e9);
  return text.data();
}

}  // namespace

Source::Source(std::string file_name, ReadOptions read_options)
    : name(std::move(file_name)), options(std::move(read_options)) {
  if (options.memory_limit == 0) options.memory_limit = process_memory_limit();
}

void Source::fail(std::string_view cause) const { throw FileError(name, cause); }

void Source::fail(std::size_t line, std::string_view cause) const {
  throw FileError(name, line, cause);
}

void Source::require_memory(std::size_t rows, std::size_t cols, std::size_t element_size,
                            std::size_t line) const {
  // An empty matrix still costs its user something for each row and column.
  const double bytes = std::max(1.0, static_cast<double>(rows)) *
                       std::max(1.0, static_cast<double>(cols)) * static_cast<double>(element_size);
  const auto limit = static_cast<double>(options.memory_limit);
  if (bytes <= limit) return;
  const std::string cause = "a dense " + std::to_string(rows) + " x " + std::to_string(cols) +
                            " matrix needs " + gigabytes(bytes) + " of memory, and there is " +
                            gigabytes(limit);
  if (line == 0) fail(cause);
  fail(line, cause);
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  if (text.size() <= kLongest) return '"' + std::string(text) + '"';
  std::size_t size = kLongest;
  while (size > 0 && (text[size] & 0xC0) == 0x80) --size;  // Not inside a character.
  return '"' + std::string(text.substr(0, size)) + "...\"";
}

std::string describe_column(std::size_t number, std::string_view name) {
  return "column " + std::to_string(number) + (name.empty() ? "" : " (" + excerpt(name) + ")");
}

}  // namespace hqrrp::cli
