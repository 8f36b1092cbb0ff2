// What hqrrp/_native.py calls. Python owns every array, and this side only the handles.
#pragma once

#include <functional>
#include <hqrrp/out_of_core.hpp>
#include <variant>

namespace hqrrp::python {

// These two are repeated in _native.py.
struct Array {
  void* data;
  int64_t type;  // NumPy's letter for it
  int64_t rows, columns, row_stride, column_stride;
};

struct Settings {
  int64_t exact, equilibrate, threads;
  uint64_t seed;
  int64_t max_rank;  // negative: none
  double tolerance;  // negative: the default one if stop_at_rank, else none
  int64_t stop_at_rank;
  double strong_bound;  // 0: no exchanges
};

struct Factorization {
  Options options;
  /// With `read` only while A is as it was.
  BlockSource A;
  Budget budget;
  std::variant<PivotedQR, OutOfCoreQR> qr;
};

/// Thrown when a callback says so.
struct Stopped {};

/// Runs the body, and turns what it throws into a code: the library's, kStopped, or an errno.
FLA_Error reporting(const std::function<void()>& body) noexcept;
constexpr FLA_Error kStopped = -2000;

FLA_Datatype datatype_named(int64_t letter);
Matrix over(const Array* array);
void deliver(const Matrix& result, const Array* array);
Options options_as_given(const Settings& settings);
/// With the default tolerance, where that is wanted. Only A's shape and datatype matter.
Options options_for(const FLA_Obj& A, const Settings& settings);

}  // namespace hqrrp::python
