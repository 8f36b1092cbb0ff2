// Reflectors on matrices that are stored by rows. Each lane holds a column, so no sum crosses
// lanes.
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

/// sums[j] := the sum of the lanes that belong to column j.
template <class T, int Vectors>
HQRRP_INLINE void store_column_sums(const Vector<T> (&squares)[Vectors], Real<T>* sums) {
  using S = Simd<Real<T>>;
  if constexpr (is_complex<T>) {
    Real<T> spilled[Vectors * S::lanes];
    HQRRP_UNROLL for (int h = 0; h < Vectors; ++h) S::store(spilled + h * S::lanes, squares[h]);
    for (int j = 0; j < Vectors * S::lanes / 2; ++j) sums[j] = spilled[2 * j] + spilled[2 * j + 1];
  } else {
    HQRRP_UNROLL for (int h = 0; h < Vectors; ++h) S::store(sums + h * S::lanes, squares[h]);
  }
}

template <class T, int Vectors>
HQRRP_INLINE void reflect_vectors(const Real<T>* u, const Real<T>* alpha, Real<T>* a, Index rows,
                                  Index stride, Real<T>* sums) {
  using S = Simd<Real<T>>;
  constexpr int P = parts<T>;
  Vector<T> w[Vectors] = {};
  for (Index i = 0; i < rows; ++i) {
    HQRRP_UNROLL for (int h = 0; h < Vectors; ++h) {
      w[h] = add_times<T>(w[h], S::load(a + i * stride + h * S::lanes), u + i * P, true);
    }
  }
  HQRRP_UNROLL for (int h = 0; h < Vectors; ++h) {
    w[h] = times<T>(w[h], alpha);
    S::store(a + h * S::lanes, add_times<T, -1>(S::load(a + h * S::lanes), w[h], u));
  }
  Vector<T> squares[Vectors] = {};
  for (Index i = 1; i < rows; ++i) {
    const Real<T> u_i[2] = {u[i * P], u[i * P + P - 1]};
    HQRRP_UNROLL for (int h = 0; h < Vectors; ++h) {
      const Vector<T> z = add_times<T, -1>(S::load(a + i * stride + h * S::lanes), w[h], u_i);
      S::store(a + i * stride + h * S::lanes, z);
      squares[h] += z * z;
    }
  }
  store_column_sums<T>(squares, sums);
}

template <class T>
void reflect_rows(const T* u, T alpha, const View<T>& A, Real<T>* sums) {
  constexpr Index width = HQRRP_VECTOR_BYTES / sizeof(T);
  Index j = 0;
  const auto columns = [&]<int Vectors>() __attribute__((always_inline)) {
    for (; j + Vectors * width <= A.n; j += Vectors * width) {
      reflect_vectors<T, Vectors>(reals(u), reals(&alpha), reals(A.data + j), A.m, A.rs * parts<T>,
                                  sums + j);
    }
  };
  if constexpr (!is_complex<T>) columns.template operator()<6>();
  columns.template operator()<4>();
  columns.template operator()<2>();
  columns.template operator()<1>();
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
  Vector<T> w[kStripVectors] = {};
  const auto pass = [&]<bool First, bool Last>(Index t) __attribute__((always_inline)) {
    const R* const v = reals(V.data + (First ? 0 : t - 1) * V.cs);
    const R* const next = reals(V.data + (Last ? 0 : t) * V.cs);
    Vector<T> gathered[kStripVectors] = {};
    for (Index i = t; i < rows; ++i) {  // the rows above are finished with, and never read again
      const R v_i[2] = {First ? 0 : v[i * P], First ? 0 : v[i * P + P - 1]};
      const R next_i[2] = {Last ? 0 : next[i * P], Last ? 0 : next[i * P + P - 1]};
      HQRRP_UNROLL for (int h = 0; h < kStripVectors; ++h) {
        Vector<T> z = S::load(at(i, h));
        if constexpr (!First) S::store(at(i, h), z = add_times<T, -1>(z, w[h], v_i));
        gathered[h] = Last ? gathered[h] + z * z : add_times<T>(gathered[h], z, next_i, true);
      }
    }
    HQRRP_UNROLL for (int h = 0; h < kStripVectors; ++h) w[h] = gathered[h];
  };
  if (reflectors == 0) {
    pass.template operator()<true, true>(0);
  } else {
    pass.template operator()<true, false>(0);
    for (Index t = 1; t < reflectors; ++t) pass.template operator()<false, false>(t);
    pass.template operator()<false, true>(reflectors);
  }
  store_column_sums<T>(w, sums);
}

}  // namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE
