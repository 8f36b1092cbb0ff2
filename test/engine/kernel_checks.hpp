// Compares one instruction set's kernels with plain loops.
#pragma once

#include <gtest/gtest.h>

#include "engine/kernels.hpp"
#include "support/matrices.hpp"

namespace hqrrp::test {

template <class T>
void check_products(const engine::Kernels<T>& kernels, Index m) {
  constexpr FLA_Datatype type = datatype_of<T>();
  const Index n = 1 + m % 15, k = 1 + m * 7 % 37;
  const Matrix A = gaussian_matrix(type, m, k, 1), B = gaussian_matrix(type, k, n, 2);
  const LaidOut A_by_rows(A, Layout::rows);
  for (int form = 0; form < 16; ++form) {
    const bool inner = form & 1, accumulate = form & 2;
    View<T> a = view<T>(inner ? FLA_Obj(A_by_rows) : FLA_Obj(A)), b = view<T>(B);
    if (form & 4) a = a.conjugated();
    if (form & 8) b = b.conjugated();
    const Matrix expected = gaussian_matrix(type, m, n, 3);
    const LaidOut C(expected, form % 3 == 0 ? Layout::general : Layout::view);
    (inner ? kernels.inner_products : kernels.combine_columns)(-1, a, b, accumulate, view<T>(C));
    for (Index entry = 0; entry < m * n; ++entry) {
      T& c = view<T>(expected)(entry % m, entry / m);
      if (!accumulate) c = 0;
      for (Index l = 0; l < k; ++l) c -= a.value(entry % m, l) * b.value(l, entry / m);
    }
    ASSERT_LT(largest_difference(C, expected), 300 * roundoff(type))
        << "m = " << m << ", form " << form;
    ASSERT_TRUE(C.surroundings_intact());
  }

  const Matrix U = gaussian_matrix(type, k, k, 4);
  std::vector<T> reciprocals(k);
  for (Index j = 0; j < k; ++j) {
    for (Index i = j + 1; i < k; ++i) set(U, i, j, 0);
    reciprocals[j] = T(1) / (view<T>(U)(j, j) += 9);
  }
  const LaidOut X(A, Layout::view);
  kernels.solve_upper_right(view<T>(U), reciprocals.data(), view<T>(X));
  ASSERT_LT(largest_difference(product(X, U), A), 100 * roundoff(type)) << "m = " << m;
  ASSERT_TRUE(X.surroundings_intact());
}

template <class T>
void check_vectors(const engine::Kernels<T>& kernels, Index n) {
  const Matrix values = gaussian_matrix(datatype_of<T>(), n, 1, n);
  const T* x = view<T>(values).data;
  std::vector<Real<T>> squares(n);
  std::vector<T> scaled(n + 1, T(7));
  kernels.scale(x[0], x, scaled.data(), n);
  double sum = 0;
  for (Index i = 0; i < n; ++i) {
    sum += squares[i] = std::norm(x[i]);
    ASSERT_LT(std::abs(scaled[i] - x[0] * x[i]), 100 * engine::roundoff<T>);
  }
  ASSERT_EQ(scaled[n], T(7));
  ASSERT_NEAR(kernels.sum_squares(x, n, 2), 4 * sum, 100 * sum * engine::roundoff<T>);
  squares[n - 1] = *std::max_element(squares.begin(), squares.end());
  ASSERT_EQ(kernels.first_largest(squares.data(), n),
            std::max_element(squares.begin(), squares.end()) - squares.begin());
}

template <class T>
void check_copies(const engine::Kernels<T>& kernels, Index m) {
  using R = Real<T>;
  const Index n = 1 + m * 5 % 41, padding = m % 3 * 5;
  const Matrix input = gaussian_matrix(datatype_of<R>(), m, n, 1);
  for (const Layout layout : kLayouts) {
    const LaidOut B(gaussian_matrix(datatype_of<R>(), m + padding, n, 2), Layout::view);
    kernels.copy_padded(view<R>(LaidOut(input, layout)), view<R>(B));
    ASSERT_TRUE(same_bits(submatrix(B, 0, 0, m, n), input)) << "m = " << m;
    const R last = view<R>(B)(m + padding - 1, n - 1);
    ASSERT_TRUE(last == 0 || last == input.at<R>(m - 1, n - 1));
    ASSERT_TRUE(B.surroundings_intact());
  }
}

// Both kernels apply two reflectors to the same columns, which keeps the columns' norms.
template <class T>
void check_reflectors(const engine::Kernels<T>& kernels) {
  using R = Real<T>;
  constexpr Index rows = 9;
  const Index width = kernels.strip_width;
  const LaidOut input(gaussian_matrix(datatype_of<T>(), rows, width - 1, 1), Layout::rows);
  const Matrix reflectors = gaussian_matrix(datatype_of<T>(), rows, 2, 2);
  const View<T> Y = view<T>(input), V = view<T>(reflectors);
  std::vector<T> strip(rows * width);
  std::vector<R> scales(width), sums(width), other_sums(width);
  kernels.pack_strip(Y, strip.data(), scales.data());
  std::vector<T> copy = strip;
  for (const Index t : {0, 1}) {
    T* v = &V(t, t);
    kernels.scale(T(std::sqrt(2 / kernels.sum_squares(v, rows - t, 1))), v, v, rows - t);
    kernels.reflect_rows(v, T(1), View<T>{&copy[t * width], rows - t, width, width, 1},
                         other_sums.data());
  }
  kernels.reflect_strip(V, strip.data(), sums.data());
  for (Index j = 0; j < Y.n; ++j) {
    R square = 0;
    for (Index i = 0; i < rows; ++i) square += std::norm(Y(i, j) / scales[j]);
    ASSERT_NEAR(sums[j] + std::norm(copy[j]) + std::norm(copy[width + j]), square,
                300 * engine::roundoff<T>);
    ASSERT_NEAR(sums[j], other_sums[j], 300 * engine::roundoff<T>);
  }
  ASSERT_EQ(sums[Y.n], 0);
}

template <class T>
void check_kernels(const engine::Kernels<T>& kernels) {
  for (Index size = 1; size <= 120; size += size < 50 ? 1 : 23) {
    check_products(kernels, size);
    check_vectors(kernels, size);
    check_copies(kernels, size);
  }
  check_reflectors(kernels);
}

}  // namespace hqrrp::test
