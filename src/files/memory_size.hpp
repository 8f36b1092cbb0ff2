// Amounts of memory, for the tool and for Python.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace hqrrp::cli {

/// The least of physical memory, the limits of the process's cgroups, and ulimit -v and -d.
std::size_t process_memory_limit();

/// Bytes, from text such as "240M" or "1.5G". K, M, G and T, or KiB and so on, are powers of 1024;
/// kB, MB, GB and TB are powers of 1000.
std::optional<std::size_t> parse_size(std::string_view text);

/// Such as "240M". It is rounded up, so parse_size makes no less of it.
std::string size_text(double bytes);

}  // namespace hqrrp::cli
