// Matrix products and triangular solves, for any strides, on the threads that are available.
#pragma once

#include "engine/view.hpp"

namespace hqrrp::engine {

/// The longest running sum, as in BLIS; the same spread over the lanes of a vector; and the longest
/// sum of such sums.
constexpr Index kMostTerms = 256;
constexpr Index kMostTermsInVectors = 8 * kMostTerms;
constexpr Index kMostTermsInStretches = 32 * kMostTerms;

/// C := alpha A B + beta C, where beta is 0 or 1. BLIS does the large products. An inner
/// dimension above kMostTermsInStretches takes scratch.
template <class T>
void gemm(Real<T> alpha, const View<T>& A, const View<T>& B, Real<T> beta, const View<T>& C);

/// The same on this thread.
template <class T>
void serial_gemm(Real<T> alpha, const View<T>& A, const View<T>& B, Real<T> beta, const View<T>& C);

/// The same on this thread and without BLIS, for operands that are in cache.
template <class T>
void small_gemm(Real<T> alpha, const View<T>& A, const View<T>& B, Real<T> beta, const View<T>& C);

enum class Triangle { upper, lower };

/// X := X S^-1 by substitution, for the given triangle of S. X's columns are contiguous.
template <class T>
void solve_right(Triangle triangle, const View<T>& S, const View<T>& X);

}  // namespace hqrrp::engine
