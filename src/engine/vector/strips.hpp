// Kernels on strips of a sketch. Each lane holds a column, so no sum crosses lanes.
#pragma once

#include "engine/vector/elementwise.hpp"
#include "engine/vector/simd.hpp"

namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE {

constexpr int kStripVectors = 4;

template <class T>
constexpr Index strip_width = kStripVectors* HQRRP_VECTOR_BYTES / sizeof(T);

template <class T, class Packed>
void pack_strip(const View<T>& Y, Packed* strip, Real<T>* scales) {
  using R = Real<T>;
  constexpr int P = parts<T>;
  constexpr Index full = strip_width<Packed> * P;
  constexpr R least_invertible = sizeof(R) == 4 ? 0x1p-126 : 0x1p-1022;

  const auto pack = [&](Index length) __attribute__((always_inline)) {
    R largest[full];
    for (R& entry : largest) entry = least_invertible;
    for (Index i = 0; i < Y.m; ++i) {
      const R* y = reals(Y.data + i * Y.rs);
      for (Index k = 0; k < length; ++k) {
        largest[k] = magnitude(y[k]) > largest[k] ? magnitude(y[k]) : largest[k];
      }
    }
    R reciprocal[full];
    for (Index k = 0; k < length; k += P) {
      scales[k / P] = largest[k] > largest[k + P - 1] ? largest[k] : largest[k + P - 1];
      reciprocal[k] = reciprocal[k + P - 1] = 1 / scales[k / P];
    }
    for (Index i = 0; i < Y.m; ++i) {
      const R* __restrict y = reals(Y.data + i * Y.rs);
      Real<Packed>* __restrict z = reals(strip) + i * full;
      for (Index k = 0; k < length; ++k) z[k] = flushed<Real<Packed>>(y[k] * reciprocal[k]);
      for (Index k = length; k < full; ++k) z[k] = 0;
    }
  };
  Y.n* P == full ? pack(full) : pack(Y.n * P);
}

template <class T>
void reflect_strip(const View<T>& V, T* strip, Real<T>* sums) {
  using R = Real<T>;
  using S = Simd<R>;
  constexpr int P = parts<T>;
  const Index rows = V.m;
  const Index reflectors = V.n;
  const auto at = [strip](Index i, int h) __attribute__((always_inline)) {
    return reals(strip) + (i * kStripVectors + h) * S::lanes;
  };

  // Each pass applies one reflector and gathers v^H Z for the next; the last gathers the squares.
  Vector<T> next[kStripVectors] = {};
  Vector<T> squares[kStripVectors] = {};
  for (Index i = 0; i < rows; ++i) {
    HQRRP_UNROLL for (int h = 0; h < kStripVectors; ++h) {
      const Vector<T> z = S::load(at(i, h));
      if (reflectors == 0) {
        squares[h] += z * z;
      } else {
        next[h] += times<T>(z, reals(V.data + i), true);
      }
    }
  }
  for (Index t = 0; t < reflectors; ++t) {
    Vector<T> w[kStripVectors];
    HQRRP_UNROLL for (int h = 0; h < kStripVectors; ++h) {
      w[h] = next[h];
      next[h] = Vector<T>{};
    }
    const R* v = reals(V.data + t * V.cs);
    const auto pass = [&](const R* v_next) __attribute__((always_inline)) {
      for (Index i = t + 1; i < rows; ++i) {  // row t is finished with, and never read again
        const R v_i[2] = {v[i * P], v[i * P + P - 1]};
        const R v_next_i[2] = {v_next ? v_next[i * P] : 0, v_next ? v_next[i * P + P - 1] : 0};
        HQRRP_UNROLL for (int h = 0; h < kStripVectors; ++h) {
          const Vector<T> z = S::load(at(i, h)) - times<T>(w[h], v_i);
          S::store(at(i, h), z);
          if (v_next == nullptr) {
            squares[h] += z * z;
          } else {
            next[h] += times<T>(z, v_next_i, true);
          }
        }
      }
    };
    t + 1 < reflectors ? pass(v + V.cs * P) : pass(nullptr);
  }

  R spilled[kStripVectors * S::lanes];
  HQRRP_UNROLL for (int h = 0; h < kStripVectors; ++h) S::store(spilled + h * S::lanes, squares[h]);
  for (Index j = 0; j < strip_width<T>; ++j) {
    sums[j] = is_complex<T> ? spilled[j * P] + spilled[j * P + P - 1] : spilled[j];
  }
}

}  // namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE
