// 2-norms that neither overflow nor underflow on the way.
#pragma once

#include "engine/view.hpp"

namespace hqrrp::engine {

/// Whether a sum of squares of this size has lost nothing to the limits of the exponent range.
template <class R>
bool is_safe_square(R sum) {
  return sum >= std::numeric_limits<R>::min() / (roundoff<R> * roundoff<R>)&&sum <=
         std::numeric_limits<R>::max() * roundoff<R>;
}

/// A power of two that brings `magnitude` near 1, and whose reciprocal is a normal number too.
template <class R>
R normalizing_scale(R magnitude) {
  constexpr int limit = std::numeric_limits<R>::max_exponent - 2;
  if (!(magnitude > 0)) return 1;
  const int exponent = std::ilogb(magnitude);
  return std::ldexp(R(1), exponent > limit ? -limit : exponent < -limit ? limit : -exponent);
}

/// The norm of a row or column. NaN if it holds a NaN; infinite if it holds an infinity.
template <class T>
Real<T> norm(const View<T>& x);

/// The norm of each of A's columns, into a row or a column.
template <class T>
void column_norms(const View<T>& A, const View<Real<T>>& norms);

}  // namespace hqrrp::engine
