#include "files/memory_size.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>

#include "files/text.hpp"

namespace hqrrp::cli {
namespace {

// Empty if it cannot be read.
std::string start_of_file(const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "re");
  if (file == nullptr) return {};
  std::string text(std::size_t{1} << 13, '\0');
  text.resize(std::fread(text.data(), 1, text.size(), file));
  std::fclose(file);
  return text;
}

// The least of a group's limit and those of the groups above it.
std::size_t limit_of_group(const char* mount, std::string_view group, const char* file) {
  std::size_t least = SIZE_MAX;
  for (;; group = group.substr(0, group.rfind('/'))) {
    const std::string text = start_of_file(mount + std::string(group) + file);
    std::size_t bytes = SIZE_MAX;  // as it stays for "max"
    std::from_chars(text.data(), text.data() + text.size(), bytes);
    least = std::min(least, bytes);
    if (!contains(group, '/')) return least;
  }
}

// Passing this limit kills the process instead of failing the allocation.
std::size_t limit_of_cgroups() {
  std::string_view version_1, version_2;
  const std::string groups = start_of_file("/proc/self/cgroup");
  for (Lines lines(groups); lines.next();) {
    std::string_view line = lines.line().substr(lines.line().find(':') + 1);
    if (take_prefix(line, "memory:")) version_1 = line;
    if (take_prefix(line, ":")) version_2 = line;
  }
  return std::min(limit_of_group("/sys/fs/cgroup/memory", version_1, "/memory.limit_in_bytes"),
                  limit_of_group("/sys/fs/cgroup", version_2, "/memory.max"));
}

}  // namespace

std::size_t process_memory_limit() {
  std::size_t limit = PTRDIFF_MAX;
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0) limit = pages * sysconf(_SC_PAGESIZE);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit bound{};
    if (getrlimit(resource, &bound) == 0) limit = std::min<std::size_t>(limit, bound.rlim_cur);
  }
  return std::min(limit, limit_of_cgroups());
}

std::optional<std::size_t> parse_size(std::string_view text) {
  text = trim(text);
  double bytes = 0;
  const char* end = text.data() + text.size();
  const auto [rest, error] = std::from_chars(text.data(), end, bytes);
  const std::string unit = lower_case(trim({rest, end}));
  if (!unit.empty() && unit != "b") {
    const std::size_t power = std::string_view("kmgt").find(unit[0]) + 1;
    const std::string ending = unit.substr(1);
    if (power == 0 || !(ending.empty() || ending == "ib" || ending == "b")) return std::nullopt;
    bytes *= std::pow(ending == "b" ? 1000 : 1024, power);
  }
  if (error != std::errc() || !(bytes >= 0 && bytes < 0x1p63)) return std::nullopt;
  return static_cast<std::size_t>(bytes);
}

std::string size_text(double bytes) {
  std::string_view units = "KMGT";
  for (bytes /= 1024; bytes > 1023 && units.size() > 1; bytes /= 1024) units.remove_prefix(1);
  const double steps = bytes < 10 ? 100 : bytes < 100 ? 10 : 1;
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.4g%c", std::ceil(bytes * steps) / steps, units[0]);
  return text.data();
}

}  // namespace hqrrp::cli
