#pragma once

#include <cstdint>
#include <hqrrp/control.hpp>

#include "steps/published/operations.hpp"

namespace hqrrp {

/// The output function of SplitMix64: neighbouring inputs give unrelated outputs.
constexpr std::uint64_t mixed(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

/// Fills G with uniform random numbers, such that its columns have norms near 1.
template <class T>
void fill_with_uniform(std::uint64_t seed, const View<T>& G);

/// Y := G A for a short G. The product is fastest into columns, while Y is stored by rows.
template <class T>
void multiply_into_sketch(const View<T>& G, const View<T>& A, const View<T>& Y) {
  const Scratch<T> by_columns(Y.m, Y.n);
  engine::gemm<T>(1, G, A, 0, by_columns);
  engine::copy(by_columns, Y);
}

/// SwapCols for the trailing columns Y of a sketch, whose noise must move with them.
void SwapSketchCols(const FLA_Obj& s, const FLA_Obj& Y, const SketchState& state);

}  // namespace hqrrp
