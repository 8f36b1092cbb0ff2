// The errors of a running sum grow with its length, and add up when its terms are alike. Summing
// by halves makes them grow with the logarithm.
#pragma once

#include "engine/elementwise.hpp"
#include "engine/scratch.hpp"
#include "engine/threads.hpp"

namespace hqrrp::engine {

/// Where to cut a sum of so many terms in two: at whole vectors.
constexpr Index first_half(Index terms) { return round_up(terms / 2, 16); }

/// C := a sum over `terms`, or C plus that. sum(range, accumulate, C) does the same for at most
/// `most` terms. It takes scratch, so it is not for tasks.
template <class T, class Sum>
void sum_by_halves(Range terms, Index most, bool accumulate, const View<T>& C, const Sum& sum) {
  if (terms.size <= most) return sum(terms, accumulate, C);
  const Index half = first_half(terms.size);
  sum_by_halves({terms.begin, half}, most, accumulate, C, sum);
  const bool by_rows = C.rs != 1;
  const Scratch<T> storage(by_rows ? C.n : C.m, by_rows ? C.m : C.n);
  const View<T> second = by_rows ? storage.transposed() : View<T>(storage);
  sum_by_halves({terms.begin + half, terms.size - half}, most, false, second, sum);
  add(1, second, C);
}

}  // namespace hqrrp::engine
