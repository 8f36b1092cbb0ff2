// Kernels that treat each entry of a vector by itself. The compiler vectorizes the plain loops.
#pragma once

#include "engine/kernels.hpp"
#include "engine/vector/simd.hpp"

namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE {

HQRRP_INLINE float magnitude(float x) { return __builtin_fabsf(x); }
HQRRP_INLINE double magnitude(double x) { return __builtin_fabs(x); }
HQRRP_INLINE float square_root(float x) { return __builtin_sqrtf(x); }
HQRRP_INLINE double square_root(double x) { return __builtin_sqrt(x); }

/// x as a Target, or zero if it is negligible beside 1 and its square would be near underflow.
template <class Target, class R>
HQRRP_INLINE Target flushed(R x) {
  constexpr Target negligible = sizeof(Target) == 4 ? 0x1p-40 : 0x1p-300;
  const auto converted = static_cast<Target>(x);
  return magnitude(converted) < negligible ? 0 : converted;
}

template <class T>
void scale(T alpha, const T* from, T* to, Index n) {
  using S = Simd<Real<T>>;
  const Real<T>* x = reals(from);
  Real<T>* y = reals(to);
  const Index length = n * parts<T>;
  Index k = 0;
  for (; k + S::lanes <= length; k += S::lanes) {
    S::store(y + k, times<T>(S::load(x + k), reals(&alpha)));
  }
  if (k < length) {
    S::store_first(y + k, times<T>(S::load_first(x + k, length - k), reals(&alpha)), length - k);
  }
}

template <class T>
void narrow(Real<T> alpha, const T* from, Single<T>* to, Index n) {
  const Real<T>* __restrict x = reals(from);
  float* __restrict y = reals(to);
  for (Index k = 0; k < n * parts<T>; ++k) y[k] = flushed<float>(alpha * x[k]);
}

template <class T>
void swap(T* first, T* second, Index n) {
  Real<T>* __restrict x = reals(first);
  Real<T>* __restrict y = reals(second);
  for (Index k = 0; k < n * parts<T>; ++k) {
    const Real<T> held = x[k];
    x[k] = y[k];
    y[k] = held;
  }
}

template <class T>
void fill_uniform(std::uint32_t key, std::uint32_t first, Real<T> bound, T* values, Index n) {
  Real<T>* x = reals(values);
  const Real<T> step = bound * Real<T>(0x1p-23);
  const std::uint32_t start = first * parts<T>;
  for (Index k = 0; k < n * parts<T>; ++k) {
    // A counter through MurmurHash3's 32-bit mixing, keyed before each multiplication.
    std::uint32_t bits = (start + static_cast<std::uint32_t>(k)) * 0x9e3779b1U + key;
    bits = (bits ^ (bits >> 16)) * 0x85ebca6bU;
    bits = (bits ^ (bits >> 13) ^ key) * 0xc2b2ae35U;
    bits ^= bits >> 16;
    x[k] = static_cast<Real<T>>((static_cast<std::int32_t>(bits) >> 8) | 1) * step;
  }
}

template <class R>
Index first_largest(const R* values, Index n) {
  using S = Simd<R>;
  using Integer = typename S::Integer;
  Vector<R> largest{};
  typename S::Mask start{};  // of the vector in which each lane found its largest
  const auto compare = [&](Vector<R> v, Index k) __attribute__((always_inline)) {
    start = v > largest ? typename S::Mask{} + static_cast<Integer>(k) : start;
    largest = v > largest ? v : largest;
  };
  Index k = 0;
  for (; k + S::lanes <= n; k += S::lanes) compare(S::load(values + k), k);
  if (k < n) compare(S::load_first(values + k, n - k), k);

  R overall = 0;
  HQRRP_UNROLL for (int lane = 0; lane < S::lanes; ++lane) {
    overall = largest[lane] > overall ? largest[lane] : overall;
  }
  Index first = n;
  HQRRP_UNROLL for (int lane = 0; lane < S::lanes; ++lane) {
    const Index index = largest[lane] == overall ? start[lane] + lane : n;
    first = index < first ? index : first;
  }
  return first;
}

// The test of Drmac and Bujanovic (2008), with a stricter bound than LAPACK's.
template <class T>
bool downdate_norms(const T* row, Index stride, Real<T>* __restrict norms,
                    const Real<T>* __restrict computed, Index n) {
  using R = Real<T>;
  const R* __restrict a = reals(row);
  typename Simd<R>::Integer lost = 0;
  for (Index j = 0; j < n; ++j) {
    const R norm = norms[j];
    R kept = 1;
    for (int part = 0; part < parts<T>; ++part) {
      const R ratio = a[j * stride * parts<T> + part] / norm;
      kept -= ratio * ratio;
    }
    const R shrunk = norm * square_root(kept > 0 ? kept : 0);
    const bool stale = (norm > 0) & (shrunk <= R(1) / kMostCancellation * computed[j]);
    lost |= stale;
    norms[j] = stale ? -1 : shrunk;
  }
  return lost != 0;
}

}  // namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE
