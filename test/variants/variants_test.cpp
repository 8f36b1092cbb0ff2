#include <gtest/gtest.h>

#include "support/judge.hpp"
#include "verify/worksheets.hpp"

namespace hqrrp::test {
namespace {

struct Variant {
  std::string name;
  bool blocked;
  Loop run;
  bool classical_pivots = false;
};

// Every worksheet's function, and the other ways to run them.
const std::vector<Variant> kVariants = [] {
  using verification::library_loop;
  std::vector<Variant> all{
      {"window", true,
       [](FLA_Obj A, FLA_Obj T, FLA_Obj s) {
         HQRP_windowed_blk(A, T, s, {}, WindowCheck::condition);
       }},
      {"basic", true, library_loop(Worksheet::HQRP_randomized_blk, Control::basic())},
      {"tuned", true, library_loop(Worksheet::HQRP_randomized_blk, Control::tuned())},
      {"FLA_HQRRP", true,
       [](FLA_Obj A, FLA_Obj T, FLA_Obj p) { ASSERT_EQ(FLA_HQRRP(A, T, p), FLA_SUCCESS); }}};
  for (const Worksheet worksheet : kWorksheets) {
    const verification::Sheet& sheet = verification::sheet_of(worksheet);
    if (sheet.two_sided()) continue;
    all.push_back({sheet.name, sheet.blocked, library_loop(worksheet, Control::paper()),
                   sheet.keeps("dominant")});
  }
  return all;
}();

class Variants : public testing::TestWithParam<std::tuple<size_t, FLA_Datatype>> {
 protected:
  const Variant& variant = kVariants[std::get<0>(GetParam())];
  const FLA_Datatype type = std::get<1>(GetParam());

  // Returns the pivots.
  std::vector<dim_t> expect_factors(FLA_Obj input, dim_t b, Layout layout) {
    SCOPED_TRACE("b = " + std::to_string(b) + ", layout " +
                 std::to_string(static_cast<int>(layout)));
    const dim_t k = min_m_n(input);
    const LaidOut A(input, layout);
    const LaidOut T(gaussian_matrix(type, variant.blocked ? b : k, k, 7), layout);
    const LaidOut s(Matrix(FLA_INT, n(input), 1), layout);
    variant.run(A, T, s);
    EXPECT_EQ(faults(input, A, T, s, k), "");
    EXPECT_TRUE(A.surroundings_intact() && T.surroundings_intact() && s.surroundings_intact());
    return permutation(s);
  }
};

TEST_P(Variants, FactorEveryShapeBlockSizeAndLayout) {
  const std::pair<dim_t, dim_t> shapes[] = {{0, 0}, {0, 4},   {4, 0},   {1, 1},  {1, 7},
                                            {7, 1}, {16, 16}, {37, 21}, {21, 53}};
  for (const auto& [rows, cols] : shapes) {
    const Matrix input = gaussian_matrix(type, rows, cols, rows + cols);
    for (const dim_t b :
         variant.blocked ? std::vector<dim_t>{1, 5, 8, 64} : std::vector<dim_t>{1}) {
      for (const Layout layout : kLayouts) expect_factors(input, b, layout);
    }
  }
}

TEST_P(Variants, FactorMatricesLargeEnoughForBlisAndThreads) {
  expect_factors(gaussian_matrix(type, 330, 210, 1), 48, Layout::view);
  expect_factors(gaussian_matrix(type, 130, 420, 2), 32, Layout::rows);
  expect_factors(gaussian_matrix(type, 1500, 70, 3), 24, Layout::general);
}

TEST_P(Variants, FactorZeroAndRankDeficientMatrices) {
  expect_factors(Matrix(type, 20, 17), 6, Layout::columns);
  const Matrix low_rank = product(gaussian_matrix(type, 40, 9, 1), gaussian_matrix(type, 9, 33, 2));
  expect_factors(converted(low_rank, type), 6, Layout::columns);
}

TEST_P(Variants, PivotAsLapackDoesIfClassical) {
  // Nearly dependent columns, whose downdated norms cancel and must be recomputed.
  const Matrix input = gaussian_matrix(type, 45, 30, 5);
  const double closeness = is_single(type) ? 3e-3 : 1e-9;
  for (dim_t j = 10; j < 30; ++j) {
    for (dim_t i = 0; i < 45; ++i) {
      set(input, i, j, (1 - 0.02 * j) * get(input, i, j % 10) + closeness * get(input, i, j));
    }
  }
  const std::vector<dim_t> columns = expect_factors(input, 8, Layout::columns);
  if (variant.classical_pivots) {
    EXPECT_EQ(columns, Classical(input).columns);
  }
}

INSTANTIATE_TEST_SUITE_P(, Variants,
                         testing::Combine(testing::Range<size_t>(0, kVariants.size()),
                                          testing::ValuesIn(kDatatypes)),
                         [](const auto& info) {
                           return kVariants[std::get<0>(info.param)].name + "_" +
                                  letter(std::get<1>(info.param));
                         });

TEST(WideMatrices, NeedTheSwapsPastRowMOnlyIfRandomized) {
  constexpr dim_t rows = 6, cols = 9;
  for (const Worksheet worksheet : kWorksheets) {
    const verification::Sheet& sheet = verification::sheet_of(worksheet);
    if (!sheet.pivoted) continue;
    int late_swaps = 0;
    for (int seed = 0; seed < 10; ++seed) {
      const Matrix input = gaussian_matrix(FLA_DOUBLE, rows, cols, seed),
                   A = Matrix::copy_of(input);
      const Matrix T(FLA_DOUBLE, sheet.blocked ? 3 : rows, rows);
      Matrix s(FLA_INT, cols, 1);
      for (dim_t j = 0; j < cols; ++j) s.at<int>(j) = -1;
      verification::library_loop(worksheet, Control::paper())(A, T, s);
      EXPECT_EQ(faults(input, A, T, s, rows), "") << sheet.name;
      for (dim_t j = rows; j < cols; ++j) late_swaps += s.at<int>(j) != 0 ? 1 : 0;
    }
    EXPECT_EQ(late_swaps > 0, verification::is_randomized(worksheet) && !sheet.variable)
        << sheet.name;
  }
}

TEST(DelayedVariant, LeavesWhatIsLeftAsAMinusUW) {
  const Matrix input = gaussian_matrix(FLA_DOUBLE_COMPLEX, 12, 9, 1);
  const Matrix A = Matrix::copy_of(input);
  const Matrix T(A.datatype(), 4, 4), W(A.datatype(), 4, 9), v(FLA_DOUBLE, 2, 9), s(FLA_INT, 9, 1);
  ComputeWeights(A, v);
  HQRP_unb_var3(A, T, s, v, W, 4);
  const Matrix update = product(submatrix(A, 4, 0, 8, 4), submatrix(W, 0, 4, 4, 5));
  for (dim_t j = 4; j < 9; ++j) {
    double square = 0;
    for (dim_t i = 4; i < 12; ++i) {
      set(A, i, j, get(A, i, j) - get(update, i - 4, j - 4));
      square += std::norm(get(A, i, j));
    }
    EXPECT_NEAR(v.at<double>(0, j), std::sqrt(square), 1e-13);
  }
  EXPECT_EQ(faults(input, A, T, s, 4), "");
}

class Downdate : public testing::TestWithParam<FLA_Datatype> {};

TEST_P(Downdate, KeepsYEqualToGTimesWhatIsLeft) {
  const Matrix A = gaussian_matrix(GetParam(), 61, 47, 1);
  Control control = Control::paper();
  int blocks = 0;
  control.determine_pivots = [&](FLA_Obj ABR, FLA_Obj GR, FLA_Obj YR, FLA_Obj s,
                                 SketchState& state) {
    EXPECT_LT(largest_difference(YR, product(GR, ABR)), 200 * roundoff(GetParam()));
    const Matrix before = Matrix::copy_of(YR);
    steps::select_householder(ABR, GR, YR, s, state);
    EXPECT_TRUE(same_bits(before, YR));
    EXPECT_EQ(state.draws(), 1U);
    ++blocks;
  };
  HQRP_randomized_blk(A, Matrix(GetParam(), 8, 47), Matrix(FLA_INT, 47, 1), control);
  EXPECT_EQ(blocks, 6);
}

TEST_P(Downdate, WithoutGAgreesWithThePaper) {
  const Matrix A = gaussian_matrix(GetParam(), 61, 47, 1);
  Control control = Control::paper();
  control.downdate = [&](FLA_Obj ABR, FLA_Obj T, FLA_Obj G, FLA_Obj Y, SketchState& state) {
    const Matrix other = Matrix::copy_of(Y);
    steps::downdate_duersch_gu(ABR, T, G, other, state);
    steps::downdate_paper(ABR, T, G, Y, state);
    const auto rest = [&](FLA_Obj X) { return submatrix(X, 0, n(T), m(X), n(X) - n(T)); };
    EXPECT_LT(largest_difference(rest(Y), rest(other)), 500 * roundoff(GetParam()));
    EXPECT_EQ(state.draws(), 1U);
  };
  HQRP_randomized_blk(A, Matrix(GetParam(), 8, 47), Matrix(FLA_INT, 47, 1), control);
}

INSTANTIATE_TEST_SUITE_P(, Downdate, testing::ValuesIn(kDatatypes));

TEST(AVariantThatStops, LeavesNothingOfAnEarlierT) {
  const Matrix input = gaussian_matrix(FLA_DOUBLE, 9, 7, 1), s(FLA_INT, 7, 1);
  for (const bool randomized : {false, true}) {
    const Matrix A = Matrix::copy_of(input), T = gaussian_matrix(FLA_DOUBLE, 3, 7, 2);
    randomized ? HQRP_randomized_blk(A, T, s, Control::paper(), {.rank = 2})
               : HQRP_blk(A, T, s, {.rank = 2});
    EXPECT_TRUE(same_bits(submatrix(T, 0, 2, 3, 5), Matrix(FLA_DOUBLE, 3, 5)));
  }
}

TEST(Judge, NoticesEachKindOfFault) {
  const Matrix input = gaussian_matrix(FLA_DOUBLE, 9, 7, 1);
  const auto spoilt = [&](Matrix Factored::*part, dim_t i, dim_t j) {
    Factored factored(input);
    (factored.*part).at<double>(i, j) += 1e-12;
    return factored.faults(input);
  };
  EXPECT_NE(spoilt(&Factored::A, 1, 5), "");
  EXPECT_NE(spoilt(&Factored::A, 8, 2), "");
  EXPECT_NE(spoilt(&Factored::T, 1, 3), "");
  EXPECT_NE(spoilt(&Factored::T, 3, 3), "");
}

}  // namespace
}  // namespace hqrrp::test
