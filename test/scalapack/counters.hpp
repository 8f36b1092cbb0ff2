// Counts what this process does in double precision, from outside the library.
#pragma once

#include "engine/function_ref.hpp"

namespace hqrrp::test {

struct Counts {
  double flops = 0;  ///< in products, solves and reflectors, of either precision
  /// Of 8 bytes, sent or received. A collective counts its length, and twice that if it reduces
  /// for everyone.
  double words = 0;
  double hops = 0;  ///< one for a message, and the depth of a binary tree for a collective
};

/// What has been done since the last call.
Counts take_counts();

/// How many rounds of choosing this process has decided since the last call.
int take_rounds();

/// How many bytes `body` writes to, of all the arrays that it allocates.
double bytes_used_by(engine::FunctionRef<> body);

}  // namespace hqrrp::test
