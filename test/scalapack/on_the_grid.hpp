// Between whole matrices and those on the tests' grid. No test leaves early on one rank, which
// would leave the others waiting.
#pragma once

#include <gtest/gtest.h>

#include "scalapack/block_cyclic.hpp"
#include "support/families.hpp"
#include "support/judge.hpp"

namespace hqrrp::test {

inline const ProcessGrid* grid = nullptr;
inline std::string last_complaint;  ///< to PXERBLA

constexpr Placement kPlain{16, 16};
inline const std::vector<Placement> kPlacements{
    kPlain,
    {.row_block = 1, .column_block = 1, .first_row = 1, .first_column = 2},
    {7, 5, /*above*/ 9, /*left*/ 13, /*below*/ 3, /*right*/ 4, 1, 1},
    {3, 50, /*above*/ 2, /*left*/ 49, /*below*/ 0, /*right*/ 1},
    // One process owns everything, and in a larger grid it is not the first.
    {500, 500, /*above*/ 4, /*left*/ 500, /*below*/ 1, /*right*/ 0, 1, 0},
};

template <class T>
Problem<T> scattered(FLA_Obj input, const Placement& placement) {
  Problem<T> problem(*grid, m(input), n(input), placement);
  problem.for_each([&](T& entry, int i, int j) { entry = view<T>(input)(i, j); });
  return problem;
}

// Each entry is zero on all processes but one, so the sum is exact.
inline void share(const Matrix& A) {
  const View<Complex> entries = view<Complex>(A);
  if (entries.empty()) return;
  Cdgsum2d(grid->context, "All", " ", 2 * entries.m, entries.n,
           reinterpret_cast<double*>(entries.data), 2 * entries.cs, -1, -1);
}

template <class T>
Matrix gathered(Problem<T> problem) {
  const Matrix whole(FLA_DOUBLE_COMPLEX, problem.m, problem.n);
  problem.for_each([&](T entry, int i, int j) { view<Complex>(whole)(i, j) = entry; });
  share(whole);
  return converted(whole, datatype_of<T>());
}

// The first `count` entries of ipiv or tau. All process rows must agree, and write nothing else.
template <class T, class Entry>
std::vector<Complex> gathered(const Problem<T>& problem, const std::vector<Entry>& entries,
                              int count) {
  const Matrix by_row(FLA_DOUBLE_COMPLEX, count, grid->rows);
  for (size_t local = 0; local < entries.size(); ++local) {
    const int j = local < problem.columns.size() ? problem.columns[local] : -1;
    if (j >= 0 && j < count) {
      set(by_row, j, grid->row, Complex(entries[local]));
    } else {
      EXPECT_TRUE(entries[local] == Entry(problem.kUntouched));
    }
  }
  share(by_row);
  std::vector<Complex> whole(count);
  for (int j = 0; j < count; ++j) {
    whole[j] = get(by_row, j, 0);
    EXPECT_TRUE(get(by_row, j, grid->row) == whole[j]);
  }
  return whole;
}

template <class T>
bool margins_are_intact(Problem<T> problem) {
  problem.for_each([&](T& entry, int, int) { entry = problem.kUntouched; });
  return problem.a == std::vector<T>(problem.a.size(), T(problem.kUntouched));
}

template <class T>
std::vector<dim_t> pivots_of(const Problem<T>& problem) {
  std::vector<dim_t> columns;
  for (const Complex pivot : gathered(problem, problem.ipiv, problem.n)) {
    columns.push_back(static_cast<dim_t>(pivot.real() - problem.ja));
  }
  return columns;
}

}  // namespace hqrrp::test
