#pragma once

#include <stdexcept>

namespace hqrrp::cli {

/// Options that make no sense together, or for this input.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace hqrrp::cli
