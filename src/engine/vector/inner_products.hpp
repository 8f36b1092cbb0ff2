// Products whose sums run along contiguous memory.
#pragma once

#include "engine/vector/simd.hpp"

namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE {

/// The Height x Width block of the product at (i, j).
template <class T, int Height, int Width>
HQRRP_INLINE void inner_product_tile(Real<T> alpha, const View<T>& A, const View<T>& B,
                                     bool accumulate, const View<T>& C, Index i, Index j) {
  using R = Real<T>;
  using S = Simd<R>;
  constexpr int P = parts<T>;
  const R* a = reals(A.data + i * A.rs);
  const R* b = reals(B.data + j * B.cs);
  const Index length = A.n * P;

  Vector<T> sums[Width][P][Height] = {};
  const auto add = [&](const auto& load) __attribute__((always_inline)) {
    Vector<T> a_k[Height];
    HQRRP_UNROLL for (int h = 0; h < Height; ++h) a_k[h] = load(a + h * A.rs * P);
    HQRRP_UNROLL for (int w = 0; w < Width; ++w) {
      Vector<T> b_k = load(b + w * B.cs * P);
      HQRRP_UNROLL for (int part = 0; part < P; ++part) {
        if (part == 1) b_k = S::swap_pairs(b_k);
        HQRRP_UNROLL for (int h = 0; h < Height; ++h) sums[w][part][h] += a_k[h] * b_k;
      }
    }
  };
  Index k = 0;
  for (; k + S::lanes <= length; k += S::lanes) {
    add([&](const R* x) __attribute__((always_inline)) { return S::load(x + k); });
  }
  if (k < length) {
    add([&](const R* x)
            __attribute__((always_inline)) { return S::load_first(x + k, length - k); });
  }

  HQRRP_UNROLL for (int w = 0; w < Width; ++w) {
    HQRRP_UNROLL for (int h = 0; h < Height; ++h) {
      R product[P];
      if constexpr (is_complex<T>) {
        const R a_sign = A.conj ? -1 : 1;
        const R b_sign = B.conj ? -1 : 1;
        const auto alike = S::sum_pairs(sums[w][0][h]);
        const auto crossed = S::sum_pairs(sums[w][1][h]);
        product[0] = alike[0] - a_sign * b_sign * alike[1];
        product[1] = b_sign * crossed[0] + a_sign * crossed[1];
      } else {
        product[0] = S::sum(sums[w][0][h]);
      }
      R* c = reals(C.data + (i + h) * C.rs + (j + w) * C.cs);
      HQRRP_UNROLL for (int part = 0; part < P; ++part) {
        c[part] = accumulate ? c[part] + alpha * product[part] : alpha * product[part];
      }
    }
  }
}

template <class T>
void inner_products(Real<T> alpha, const View<T>& A_in, const View<T>& B_in, bool accumulate,
                    const View<T>& C_in) {
  const View<T> A = A_in;  // copies, which the stores to C cannot alias
  const View<T> B = B_in;
  const View<T> C = C_in;
  constexpr int width = 4 / parts<T>;
  Index j = 0;
  const auto columns = [&]<int Width>() __attribute__((always_inline)) {
    for (; j + Width <= C.n; j += Width) {
      Index i = 0;
      if constexpr (Width <= width) {
        for (; i + 3 <= C.m; i += 3)
          inner_product_tile<T, 3, Width>(alpha, A, B, accumulate, C, i, j);
      }
      for (; i < C.m; ++i) inner_product_tile<T, 1, Width>(alpha, A, B, accumulate, C, i, j);
    }
  };
  if (C.m == 1) columns.template operator()<2 * width>();
  columns.template operator()<width>();
  columns.template operator()<1>();
}

template <class T>
Real<T> sum_squares(const T* values, Index n, Real<T> scale) {
  using S = Simd<Real<T>>;
  const Real<T>* x = reals(values);
  const Index length = n * parts<T>;
  Vector<T> sums[4] = {};
  Index k = 0;
  for (; k + 4 * S::lanes <= length; k += 4 * S::lanes) {
    HQRRP_UNROLL for (int h = 0; h < 4; ++h) {
      const Vector<T> v = S::load(x + k + h * S::lanes) * scale;
      sums[h] += v * v;
    }
  }
  for (; k + S::lanes <= length; k += S::lanes) {
    const Vector<T> v = S::load(x + k) * scale;
    sums[0] += v * v;
  }
  if (k < length) {
    const Vector<T> v = S::load_first(x + k, length - k) * scale;
    sums[1] += v * v;
  }
  return S::sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

}  // namespace hqrrp::engine::HQRRP_VECTOR_NAMESPACE
