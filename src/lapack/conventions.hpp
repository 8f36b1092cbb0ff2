// How LAPACK's routines talk to their callers.
#pragma once

#include <cstdint>
#include <string_view>

#include "engine/view.hpp"

namespace hqrrp::lapack {

/// Tells the host's xerbla, if it has one, that this argument of the routine is wrong.
void report_bad_argument(std::string_view routine, int position);

/// A workspace size as work(1) gives it: rounded up, since a float cannot hold every integer.
template <class T>
T as_work_entry(std::int64_t size) {
  using R = engine::Real<T>;
  const auto entry = static_cast<R>(size);
  return static_cast<std::int64_t>(entry) < size ? std::nextafter(entry, 2 * entry) : entry;
}

}  // namespace hqrrp::lapack
