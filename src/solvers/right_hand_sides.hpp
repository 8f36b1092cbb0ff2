#pragma once

#include <hqrrp/solvers.h>

#include "loop/checks.hpp"

namespace hqrrp {

/// The checks of a least-squares problem that need no factorization. Of A, only the datatype
/// and the rows count.
inline void check_right_hand_sides(const Checks& check, int solution, const FLA_Obj& A,
                                   const FLA_Obj& B) {
  check.matrix(A, "A");
  check.matrix(B, "B");
  if (datatype(B) != datatype(A)) {
    check.fail(FLA_HQRRP_BAD_DATATYPE, "B does not have the datatype of A");
  }
  if (m(B) != m(A))
    check.fail(FLA_HQRRP_BAD_SHAPE, "B must have " + std::to_string(m(A)) + " rows");
  if (solution != FLA_HQRRP_MINIMUM_NORM && solution != FLA_HQRRP_BASIC_SOLUTION) {
    check.fail(FLA_HQRRP_BAD_OPTION, "there is no such kind of solution");
  }
}

}  // namespace hqrrp
