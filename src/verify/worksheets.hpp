// What sets the six worksheets apart.
#pragma once

#include <hqrrp/watch.hpp>

namespace hqrrp::verification {

enum class Pivoting { none, classical, randomized };

struct Traits {
  const char* name;
  bool blocked;
  Pivoting pivoting;
  bool delayed = false;  ///< the update of A_BR waits in W
};

/// Throws Error for a value that names no worksheet.
const Traits& traits_of(Worksheet worksheet);

}  // namespace hqrrp::verification
