// What sets the worksheets apart.
#pragma once

#include <hqrrp/watch.hpp>

namespace hqrrp::verification {

enum class Pivoting { none, classical, randomized };

struct Traits {
  const char* name;
  bool blocked;
  Pivoting pivoting;
  bool delayed = false;   ///< the update of A_BR waits in W
  bool variable = false;  ///< a block may be narrower than T's
};

/// Throws Error for a value that names no worksheet.
const Traits& traits_of(Worksheet worksheet);

}  // namespace hqrrp::verification
