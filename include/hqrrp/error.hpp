#pragma once

#include <hqrrp.h>

#include <stdexcept>
#include <string>

namespace hqrrp {

/// A refused call. what() names the cause; code() is what the C function would have returned.
class HQRRP_API Error : public std::runtime_error {
 public:
  Error(FLA_Error code, const std::string& message) : std::runtime_error(message), code_(code) {}
  FLA_Error code() const noexcept { return code_; }

 private:
  FLA_Error code_;
};

}  // namespace hqrrp
