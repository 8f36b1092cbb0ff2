// Gu and Eisenstat's strong rank-revealing QR factorization (SIAM J. Sci. Comput. 17(4), 1996).
#pragma once

#include <memory>

#include "solvers/factors.hpp"

namespace hqrrp {

/// Factors, and how many of their columns are kept.
struct Truncation {
  std::shared_ptr<Factors> factors;
  dim_t k;
  /// R11^-1 R12, measured, if it is known already.
  std::shared_ptr<const Matrix> coefficients{};
};

struct StrongGoal {
  dim_t fixed;       ///< leading columns that must stay
  dim_t most;        ///< the highest rank allowed
  double threshold;  ///< the measured distance within which a column is dependent
  double bound;      ///< f
};

/// Exchanges, adds and drops columns until the goal is met. The given factors are only read, and
/// are returned if they meet it as they are.
Truncation make_strong(Truncation start, const StrongGoal& goal);

}  // namespace hqrrp
