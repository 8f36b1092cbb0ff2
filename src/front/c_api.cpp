// The functions of hqrrp.h.
#include <hqrrp.h>

#include <cstddef>
#include <cstring>

#include "engine/blis.hpp"
#include "front/c_boundary.hpp"
#include "loop/checks.hpp"

namespace hqrrp {
namespace {

// Where the structures ended in the first release. No caller's can be shorter.
constexpr size_t kLeastOptionsSize =
    offsetof(FLA_HQRRP_Options, relative_tolerance) + sizeof(double);
constexpr size_t kLeastResultSize = offsetof(FLA_HQRRP_Result, randomized) + sizeof(int64_t);

}  // namespace

Options options_from(const FLA_HQRRP_Options* given) {
  Options options;
  if (given == nullptr) return options;
  if (given->size < kLeastOptionsSize || given->size > sizeof(FLA_HQRRP_Options)) {
    throw Error(FLA_HQRRP_BAD_OPTION, "the options do not come from FLA_HQRRP_default_options");
  }
  std::memcpy(static_cast<FLA_HQRRP_Options*>(&options), given, given->size);
  return options;
}

}  // namespace hqrrp

using hqrrp::error_code_of;

FLA_Error FLA_HQRRP(FLA_Obj A, FLA_Obj T, FLA_Obj p) {
  return FLA_HQRRP_expert(A, T, p, nullptr, nullptr);
}

FLA_Error FLA_HQRRP_expert(FLA_Obj A, FLA_Obj T, FLA_Obj p, const FLA_HQRRP_Options* options,
                           FLA_HQRRP_Result* result) {
  if (result != nullptr &&
      (result->size < hqrrp::kLeastResultSize || result->size > sizeof *result)) {
    return FLA_HQRRP_BAD_OPTION;
  }
  return error_code_of([&] {
    FLA_HQRRP_Result whole = hqrrp::factor(A, T, p, hqrrp::options_from(options));
    if (result == nullptr) return;
    whole.size = result->size;
    std::memcpy(result, &whole, whole.size);
  });
}

FLA_Error FLA_HQRRP_create_T(FLA_Obj A, FLA_Obj* T) {
  if (T == nullptr) return FLA_HQRRP_NULL_ARGUMENT;
  return error_code_of([&] { *T = hqrrp::create_T(A).release(); });
}

FLA_Error FLA_HQRRP_apply_Q(FLA_Side side, FLA_Trans trans, FLA_Obj A, FLA_Obj T, FLA_Obj B) {
  return error_code_of([&] { hqrrp::apply_Q(side, trans, A, T, B); });
}

FLA_Error FLA_HQRRP_form_Q(FLA_Obj A, FLA_Obj T, FLA_Obj Q) {
  return error_code_of([&] { hqrrp::form_Q(A, T, Q); });
}

FLA_Error FLA_HQRRP_get_permutation(FLA_Obj p, FLA_Obj permutation) {
  return error_code_of([&] {
    const std::vector<dim_t> columns = hqrrp::permutation(p);
    hqrrp::Checks("get_permutation").pivots(permutation, "permutation", columns.size());
    for (dim_t j = 0; j < columns.size(); ++j) {
      hqrrp::view<int>(permutation)[j] = static_cast<int>(columns[j]);
    }
  });
}

const char* FLA_HQRRP_kernel() { return hqrrp::engine::kernel_name(); }

const char* FLA_HQRRP_error_string(FLA_Error code) {
  switch (code) {
    case FLA_SUCCESS:
      return "success";
    case FLA_HQRRP_NULL_ARGUMENT:
      return "an argument is a null pointer, or an object without a buffer";
    case FLA_HQRRP_BAD_DATATYPE:
      return "a matrix has the wrong datatype: all must be floating point, and of A's datatype";
    case FLA_HQRRP_BAD_T:
      return "T is too small: it needs at least one row and min(m,n) columns";
    case FLA_HQRRP_BAD_PIVOTS:
      return "the pivot vector is no FLA_INT vector of n entries, or a pivot is out of range";
    case FLA_HQRRP_BAD_SHAPE:
      return "the dimensions of the matrices do not conform";
    case FLA_HQRRP_BAD_OPTION:
      return "an option is out of range, or its structure was not initialized";
    case FLA_HQRRP_OVERLAP:
      return "the memory of two operands, or of two entries of one, overlaps";
    case FLA_HQRRP_NOT_FINITE:
      return "the input is not finite: it holds a NaN or an Inf";
    case FLA_HQRRP_OVERFLOW:
      return "the result would overflow the datatype";
    case FLA_HQRRP_OUT_OF_MEMORY:
      return "out of memory: an allocation failed";
    case FLA_HQRRP_DEPENDENT_COLUMN:
      return "a fixed column is zero, or depends on those before it";
    default:
      return "not an error code of HQRRP";
  }
}
