// Kinds of matrix that are hard on pivoting, for the tests and the benchmark.
#pragma once

#include <cstdint>
#include <functional>
#include <hqrrp/matrix.hpp>
#include <string>
#include <vector>

namespace hqrrp::test {

struct Family {
  std::string name;
  /// An n x n matrix of doubles. `decades` is the span of exponents that it may use, around 1.
  std::function<Matrix(dim_t n, std::uint64_t seed, double decades)> make;
  /// Whether its rows or columns are scaled, so that what is far below its norm still has meaning.
  bool graded = false;
};

const std::vector<Family>& families();
/// Those above, and then ties and matrices built to defeat a window of the longest columns.
const std::vector<Family>& families_for_exact_pivots();
const Family& family(const std::string& name);

}  // namespace hqrrp::test
