// Vectors of HQRRP_VECTOR_BYTES bytes. Complex numbers lie in them as (real, imaginary) pairs.
//
// Nothing in this folder may call an inline function from outside it, View's members included:
// the linker could keep our AVX copy of it for callers on any CPU.
#pragma once

#include <cstdint>
#include <utility>

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include "engine/view.hpp"

#define HQRRP_INLINE inline __attribute__((always_inline))
#define HQRRP_UNROLL _Pragma("GCC unroll 16")

namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE {

/// Reals in one T.
template <class T>
constexpr int parts = is_complex<T> ? 2 : 1;

template <class T>
HQRRP_INLINE Real<T>* reals(T* x) {
  return reinterpret_cast<Real<T>*>(x);
}

template <class T>
HQRRP_INLINE const Real<T>* reals(const T* x) {
  return reinterpret_cast<const Real<T>*>(x);
}

template <class R, int Bytes = HQRRP_VECTOR_BYTES>
struct Simd {
  using Integer = std::conditional_t<sizeof(R) == 4, std::int32_t, std::int64_t>;
  typedef R Vector __attribute__((vector_size(Bytes)));
  typedef Integer Mask __attribute__((vector_size(Bytes)));
  static constexpr int lanes = Bytes / sizeof(R);
  using Lanes = std::make_index_sequence<lanes>;

  static HQRRP_INLINE Vector load(const R* x) {
    Vector v;
    __builtin_memcpy(&v, x, Bytes);
    return v;
  }

  static HQRRP_INLINE void store(R* x, Vector v) { __builtin_memcpy(x, &v, Bytes); }

  /// The first `count` lanes, and zeros. It reads no further.
  static HQRRP_INLINE Vector load_first(const R* x, Index count) {
#if defined(__AVX512F__) && HQRRP_VECTOR_BYTES == 64
    const unsigned mask = (1U << count) - 1;
    if constexpr (sizeof(R) == 4) {
      return _mm512_maskz_loadu_ps(static_cast<__mmask16>(mask), x);
    } else {
      return _mm512_maskz_loadu_pd(static_cast<__mmask8>(mask), x);
    }
#elif defined(__AVX2__) && HQRRP_VECTOR_BYTES == 32
    const auto mask =
        reinterpret_cast<__m256i>(lane_numbers(Lanes{}) < static_cast<Integer>(count));
    if constexpr (sizeof(R) == 4) {
      return _mm256_maskload_ps(x, mask);
    } else {
      return _mm256_maskload_pd(x, mask);
    }
#else
    Vector v{};
    for (int lane = 0; lane < lanes; ++lane) v[lane] = lane < count ? x[lane] : 0;
    return v;
#endif
  }

  /// Stores fewer than all lanes, by halves: masked stores are slow on AMD.
  static HQRRP_INLINE void store_first(R* x, Vector v, Index count) {
    if constexpr (lanes == 2) {
      x[0] = v[0];
    } else if (count >= lanes / 2) {
      Half::store(x, half<0>(v));
      if (count > lanes / 2) Half::store_first(x + lanes / 2, half<1>(v), count - lanes / 2);
    } else {
      Half::store_first(x, half<0>(v), count);
    }
  }

  static HQRRP_INLINE Vector swap_pairs(Vector v) { return swap_pairs(v, Lanes{}); }

  /// `even` in the even lanes, `odd` in the others.
  static HQRRP_INLINE Vector alternate(R even, R odd) { return alternate(even, odd, Lanes{}); }

  /// The sum of the even lanes, and that of the odd lanes.
  static HQRRP_INLINE auto sum_pairs(Vector v) {
    if constexpr (lanes == 2) {
      return v;
    } else {
      return Half::sum_pairs(half<0>(v) + half<1>(v));
    }
  }

  static HQRRP_INLINE R sum(Vector v) {
    const auto pair = sum_pairs(v);
    return pair[0] + pair[1];
  }

  /// Exchanges ever larger blocks across the diagonal.
  template <int Size = 1>
  static HQRRP_INLINE void transpose(Vector (&square)[lanes]) {
    HQRRP_UNROLL for (int i = 0; i < lanes; ++i) {
      if ((i & Size) == 0) exchange_blocks<Size>(square[i], square[i | Size], Lanes{});
    }
    if constexpr (2 * Size < lanes) transpose<2 * Size>(square);
  }

 private:
  using Half = Simd<R, Bytes / 2>;

  template <int Which>
  static HQRRP_INLINE auto half(Vector v) {
    return half<Which>(v, std::make_index_sequence<lanes / 2>{});
  }
  template <int Which, std::size_t... Lane>
  static HQRRP_INLINE auto half(Vector v, std::index_sequence<Lane...>) {
    return __builtin_shufflevector(v, v, (Lane + Which * lanes / 2)...);
  }
  template <int Size, std::size_t... Lane>
  static HQRRP_INLINE void exchange_blocks(Vector& a, Vector& b, std::index_sequence<Lane...>) {
    const Vector first =
        __builtin_shufflevector(a, b, (Lane & Size ? lanes + Lane - Size : Lane)...);
    b = __builtin_shufflevector(a, b, (Lane & Size ? lanes + Lane : Lane + Size)...);
    a = first;
  }
  template <std::size_t... Lane>
  static HQRRP_INLINE Vector swap_pairs(Vector v, std::index_sequence<Lane...>) {
    return __builtin_shufflevector(v, v, (Lane ^ 1)...);
  }
  template <std::size_t... Lane>
  static HQRRP_INLINE Vector alternate(R even, R odd, std::index_sequence<Lane...>) {
    return Vector{(Lane % 2 == 0 ? even : odd)...};
  }
  template <std::size_t... Lane>
  static HQRRP_INLINE Mask lane_numbers(std::index_sequence<Lane...>) {
    return Mask{static_cast<Integer>(Lane)...};
  }
};

template <class T>
using Vector = typename Simd<Real<T>>::Vector;

/// i v, for complex v.
template <class T>
HQRRP_INLINE Vector<T> times_i(Vector<T> v) {
  return Simd<Real<T>>::swap_pairs(v) * Simd<Real<T>>::alternate(-1, 1);
}

/// v times the scalar at s.
template <class T>
HQRRP_INLINE Vector<T> times(Vector<T> v, const Real<T>* s) {
  if constexpr (is_complex<T>) {
    return v * s[0] + times_i<T>(v) * s[1];
  } else {
    return v * s[0];
  }
}

/// sum + Sign v s, with the scalar at s or its conjugate, in fused operations only.
template <class T, int Sign = 1>
HQRRP_INLINE Vector<T> add_times(Vector<T> sum, Vector<T> v, const Real<T>* s, bool conj = false) {
  using S = Simd<Real<T>>;
  sum = Sign > 0 ? sum + v * s[0] : sum - v * s[0];
  if constexpr (is_complex<T>) {
    sum += S::swap_pairs(v) * (S::alternate(-Sign, Sign) * (conj ? -s[1] : s[1]));
  }
  return sum;
}

}  // namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE
