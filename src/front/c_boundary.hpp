// Between the C functions and the C++ ones under them.
#pragma once

#include <hqrrp/error.hpp>
#include <hqrrp/factor.hpp>
#include <new>

namespace hqrrp {

/// Runs the body, and turns what it throws into an error code.
template <class Body>
FLA_Error error_code_of(const Body& body) noexcept {
  try {
    body();
    return FLA_SUCCESS;
  } catch (const Error& error) {
    return error.code();
  } catch (const std::bad_alloc&) {
    return FLA_HQRRP_OUT_OF_MEMORY;
  } catch (const std::length_error&) {
    return FLA_HQRRP_OUT_OF_MEMORY;
  }
}

/// The fields that the caller knows, and defaults for the rest. Null gives all the defaults.
Options options_from(const FLA_HQRRP_Options* given);

}  // namespace hqrrp
