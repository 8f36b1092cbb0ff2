// Makes allocations fail. The link step routes those of the library, of its BLIS and of the tests
// through here; OpenMP's own are out of reach.
#pragma once

namespace hqrrp::test {

class FailingAllocations {
 public:
  /// Lets `successes` allocations through, and then fails `failures` in a row.
  FailingAllocations(long successes, long failures);
  ~FailingAllocations();
  /// Whether one has failed since the last object was made.
  static bool happened();
};

}  // namespace hqrrp::test
