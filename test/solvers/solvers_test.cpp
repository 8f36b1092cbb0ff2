#include <thread>

#include "solvers/rank.hpp"
#include "solvers/solver_checks.hpp"

namespace hqrrp::test {
namespace {

INSTANTIATE_TEST_SUITE_P(, Solvers, ::testing::ValuesIn(kDatatypes),
                         [](const auto& info) { return letter(info.param); });

struct Shape {
  dim_t rows, cols, rank;
};
const std::vector<Shape> kShapes{{1, 1, 1},     {7, 1, 1},       {1, 7, 1},       {9, 6, 4},
                                 {6, 9, 6},     {60, 49, 48},    {49, 70, 49},    {120, 97, 97},
                                 {260, 200, 1}, {260, 200, 150}, {150, 330, 130}, {600, 30, 20}};

TEST_P(Solvers, LeastSquaresMatchesGelsy) {
  for (const auto& [height, width, rank] : kShapes) {
    const Matrix A = of_rank(type, height, width, rank);
    const PivotedQR qr(A);
    ASSERT_EQ(qr.rank(), rank) << height << " x " << width;
    for (const dim_t sides : {1, 3, 110}) {
      SCOPED_TRACE(::testing::Message() << height << " x " << width << ", " << sides << " sides");
      const Matrix B = gaussian_matrix(type, height, sides, 5);
      const Matrix expected = by_gelsy(A, B, 1e-4);
      const double bound = 400 * u * (frobenius(expected) + frobenius(B));
      EXPECT_LT(distance(qr.solve(B), expected), bound);

      const Matrix basic = qr.solve(B, Solution::basic);
      EXPECT_LT(distance(product(A, basic), product(A, expected)), bound);
      for (const dim_t j : qr.dependent_columns())
        EXPECT_EQ(frobenius(block_of(basic, j, 0, 1, sides)), 0);
    }
  }
}

TEST_P(Solvers, BasesAreOrthonormalAndSpanTheirSpaces) {
  for (const auto& [height, width, rank] : kShapes) {
    SCOPED_TRACE(::testing::Message() << height << " x " << width);
    const Matrix A = of_rank(type, height, width, rank);
    const PivotedQR qr(A);
    const Matrix Q = qr.range();
    const Matrix N = qr.null_space();
    ASSERT_EQ(Q.cols(), rank);
    ASSERT_EQ(N.cols(), width - rank);
    expect_orthonormal(Q);
    expect_orthonormal(N);
    EXPECT_LT(distance(product(Q, product(Q, A, true)), A), 100 * u * frobenius(A));
    if (rank < width) {
      EXPECT_LT(frobenius(product(A, N)), 100 * u * frobenius(A));
    }
  }
}

TEST_P(Solvers, ApproximationsReachTheErrorTheyReport) {
  const Matrix A = of_rank(type, 220, 180, 180, 1e-4);
  Options stopping;
  stopping.max_rank = 150;
  for (const PivotedQR& qr : {PivotedQR(A), PivotedQR(A, stopping)}) {
    for (const Cut& cut : {Cut{.rank = 1}, Cut{.rank = 70}, Cut{.tolerance = 1e-2}}) {
      const LowRank low = qr.low_rank(cut);
      const Interpolative id = qr.interpolative(cut);
      const dim_t k = id.columns.size();
      const double slack = 200 * u * frobenius(A);
      expect_orthonormal(low.Q);
      EXPECT_NEAR(distance(product(low.Q, low.W), A), low.error.norm, slack);
      EXPECT_NEAR(distance(product(columns_of(A, id.columns), id.X), A), id.error.norm, slack);
      EXPECT_NEAR(id.error.relative_norm, id.error.norm / frobenius(A), 200 * u);
      EXPECT_EQ(largest_difference(columns_of(id.X, id.columns), identity(type, k, k)), 0);
      if (cut.tolerance < 0) {
        EXPECT_EQ(k, cut.rank);
      } else {
        EXPECT_LE(id.error.relative_column, cut.tolerance);
        EXPECT_GT(qr.low_rank({.rank = k - 1}).error.relative_column, cut.tolerance);
      }
    }
  }
}

TEST_P(Solvers, RankGoesByWhatIsLeftAndNotByTheDiagonal) {
  const Matrix rising = rows({{1, 0, 0, 0}, {0, 1e-9, 0, 0}, {0, 0, 0.5, 0}, {0, 0, 0, 1e-9}});
  EXPECT_EQ(least_sufficient_rank(rising, 4, 0, 1e-6), 3U);
  const Matrix hidden = rows({{1, 0, 0, 0}, {0, 1e-9, 0, 0}, {0, 0, 1e-9, 0.5}, {0, 0, 0, 1e-9}});
  EXPECT_EQ(least_sufficient_rank(hidden, 4, 0, 1e-6), 3U);
}

TEST_P(Solvers, SmallMatricesOfRankOneHaveRankOne) {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    const Matrix A = converted(product(gaussian_matrix(type, 2 + seed % 2, 1, seed),
                                       gaussian_matrix(type, 1, 2, seed + 1000)),
                               type);
    EXPECT_EQ(PivotedQR(A).rank(), 1U);
  }
}

TEST_P(Solvers, DependentColumns) {
  for (const dim_t padding : {dim_t{0}, kPadding}) {
    const PivotedQR qr(padded(rows({{1, 2}, {1, 2}, {1, 2}}), padding));
    const Matrix b(type, 3 + padding, 1);
    for (dim_t i = 0; i < 3; ++i) set(b, i, 0, 4.0 + i);
    EXPECT_EQ(qr.result().randomized != 0, padding > 0);
    EXPECT_EQ(qr.dependent_columns(), Columns{0});
    EXPECT_LT(distance(block_of(qr.solve(b), 0, 0, 2, 1), rows({{1}, {2}})), 30 * u);
    EXPECT_LT(distance(block_of(qr.solve(b, Solution::basic), 0, 0, 2, 1), rows({{0}, {2.5}})),
              30 * u);
  }
}

TEST_P(Solvers, AnInterceptIsKept) {
  const Columns first{0};
  const Matrix A = rows({{1, 3, 0}, {1, 3, 0}, {1, 0, 2}, {1, 0, 2}});
  EXPECT_EQ(PivotedQR(A, fixing(first)).permutation(), (Columns{0, 1, 2}));
  for (const dim_t padding : {dim_t{0}, kPadding}) {
    EXPECT_EQ(PivotedQR(padded(A, padding), fixing(first)).dependent_columns(), Columns{2});
  }
  const PivotedQR dwarfed(rows({{1, 0x1p70}, {1, 0x1p71}, {1, 0x1p72}}), fixing(first));
  EXPECT_EQ(dwarfed.rank(), 2U);
  EXPECT_EQ(dwarfed.rank({.tolerance = 2}), 1U);
}

TEST_P(Solvers, ADependentFixedColumnIsRefused) {
  const Matrix A = rows({{1, 3, 0, 1}, {2, 6, 0, 0}, {3, 9, 0, 0}});
  const Matrix b = rows({{1}, {2}, {4}});
  for (const Columns& fixed : {Columns{0, 1}, Columns{2}}) {
    const PivotedQR qr(A, fixing(fixed));
    EXPECT_EQ(code_of([&] { qr.solve(b, Solution::basic, {.tolerance = 0}); }),
              FLA_HQRRP_DEPENDENT_COLUMN);
    EXPECT_EQ(code_of([&] { qr.interpolative(); }), FLA_HQRRP_DEPENDENT_COLUMN);
  }
}

TEST_P(Solvers, MoreFixedColumnsThanRowsAreRefusedUnlessTheRankIsLimited) {
  const Columns all{0, 1, 2};
  const PivotedQR qr(rows({{1, 0, 1}, {0, 1, 1}}), fixing(all));
  EXPECT_EQ(code_of([&] { qr.rank(); }), FLA_HQRRP_DEPENDENT_COLUMN);
  EXPECT_EQ(qr.rank({.rank = 2}), 2U);
}

TEST(DefaultTolerance, SuitsAMillionRowsInSinglePrecision) {
  constexpr dim_t height = 1000000;
  Matrix A = gaussian_matrix(FLA_FLOAT, height, 3, 1), b(FLA_FLOAT, height, 1);
  for (dim_t i = 0; i < height; ++i) {
    const float x = A.at<float>(i, 0) *= 100;
    A.at<float>(i, 1) = 1;
    A.at<float>(i, 2) = x + 1;
    b.at<float>(i) = 3 + 2 * x;
  }
  EXPECT_EQ(PivotedQR(A).rank(), 2U);
  const Matrix x = PivotedQR(submatrix(A, 0, 0, height, 2)).solve(b);
  EXPECT_NEAR(x.at<float>(0), 2, 1e-3);
  EXPECT_NEAR(x.at<float>(1), 3, 1e-2);
}

TEST_P(Solvers, InterpolationOfARow) {
  const PivotedQR qr(rows({{2, -8, 4}}));
  for (const dim_t k : {1, 3, 4}) {
    const Interpolative id = qr.interpolative({.rank = k});
    EXPECT_EQ(id.columns, Columns{1});
    EXPECT_EQ(largest_difference(id.X, rows({{-0.25, 1, -0.5}})), 0);
    EXPECT_EQ(id.error.norm, 0);
  }
  const Interpolative large =
      PivotedQR(padded(rows({{2, -8, 4}}), kPadding)).interpolative({.rank = 1000});
  const dim_t row =
      std::find(large.columns.begin(), large.columns.end(), 1) - large.columns.begin();
  ASSERT_LT(row, large.X.rows());
  EXPECT_LT(distance(block_of(large.X, row, 0, 1, 3), rows({{-0.25, 1, -0.5}})), 10 * u);
  EXPECT_EQ(PivotedQR(gaussian_matrix(type, 5, 3, 1)).interpolative({.rank = 3}).error.norm, 0);
}

TEST_P(Solvers, EmptyAndZeroMatricesHaveRankZero) {
  for (const auto& [height, width] :
       {std::pair<dim_t, dim_t>{0, 0}, {0, 3}, {3, 0}, {4, 3}, {200, 200}}) {
    const PivotedQR qr(Matrix(type, height, width));
    EXPECT_EQ(qr.rank({.tolerance = HUGE_VAL}), 0U);
    EXPECT_EQ(qr.dependent_columns().size(), width);
    for (const Solution solution : {Solution::minimum_norm, Solution::basic}) {
      EXPECT_TRUE(same_bits(qr.solve(gaussian_matrix(type, height, 2, 1), solution),
                            Matrix(type, width, 2)));
    }
    EXPECT_TRUE(same_bits(qr.null_space(), identity(type, width, width)));
    EXPECT_EQ(qr.range().cols(), 0U);
    EXPECT_EQ(qr.interpolative().X.cols(), width);
    EXPECT_EQ(qr.low_rank().error.relative_norm, 0);
  }
  const Matrix A = of_rank(type, 9, 6, 4);
  EXPECT_NEAR(PivotedQR(A).interpolative({.rank = 0}).error.relative_norm, 1, 10 * u);
  Result result = FLA_HQRRP_empty_result();
  EXPECT_EQ(FLA_HQRRP_lstsq(FLA_HQRRP_MINIMUM_NORM, A, Matrix(type, 9, 0), Matrix(type, 6, 0),
                            nullptr, nullptr, &result),
            FLA_SUCCESS);
  EXPECT_EQ(result.rank, 4U);
}

TEST_P(Solvers, ScalingChangesOnlyTheScale) {
  const int high = is_single(type) ? 127 : 1023;
  const int low = is_single(type) ? -118 : -1014;
  for (const auto& [height, width, rank] : {Shape{9, 6, 4}, Shape{5, 5, 5}, Shape{190, 170, 150}}) {
    const Matrix A = of_rank(type, height, width, rank);
    const Matrix B = of_rank(type, height, 2, 2);
    const Matrix expected = by_gelsy(A, B, 1e-4);
    for (const auto& [of_A, of_B] :
         {std::pair{high, high}, {low, low}, {high, 20}, {-20, low}, {low, -20}}) {
      SCOPED_TRACE(::testing::Message() << height << " rows, 2^" << of_A << " and 2^" << of_B);
      const PivotedQR qr(times_power_of_two(A, of_A));
      ASSERT_EQ(qr.rank(), rank);
      const Matrix X = times_power_of_two(qr.solve(times_power_of_two(B, of_B)), of_A - of_B);
      EXPECT_LT(distance(X, expected), 1000 * u * frobenius(expected));
      const Interpolative id = qr.interpolative();
      EXPECT_LT(distance(product(columns_of(A, id.columns), id.X), A), 300 * u * frobenius(A));
    }
    const PivotedQR tiny(times_power_of_two(A, low));
    EXPECT_EQ(code_of([&] { tiny.solve(times_power_of_two(B, high)); }), FLA_HQRRP_OVERFLOW);
  }
}

TEST_P(Solvers, ColumnsOfVeryDifferentScalesAreSolvedAtToleranceZero) {
  const int exponent = is_single(type) ? 100 : 900;
  const double big = std::ldexp(1, exponent);
  const PivotedQR qr(rows({{1 / big, big}, {1 / big, -big}, {1 / big, 0}}));
  const Matrix x = qr.solve(rows({{5}, {1}, {3}}), Solution::minimum_norm, {.tolerance = 0});
  EXPECT_NEAR(get(x, 0, 0).real() / big, 3, 50 * u);
  EXPECT_NEAR(get(x, 1, 0).real() * big, 2, 50 * u);
  EXPECT_EQ(qr.dependent_columns(), Columns{0});
}

TEST_P(Solvers, ANullSpaceIsFoundBetweenBothEndsOfTheRange) {
  const double big = std::ldexp(1.5, is_single(type) ? 127 : 1023);
  const double small = std::ldexp(1, is_single(type) ? -126 : -1022);
  const PivotedQR qr(rows({{big, 0, big}, {0, small, 0}}));
  const Matrix N = qr.null_space({.tolerance = 0});
  ASSERT_EQ(N.cols(), 1U);
  EXPECT_NEAR(std::abs(get(N, 0, 0) - get(N, 2, 0)), std::sqrt(2), 20 * u);
}

TEST(SolverThreads, ShareOneFactorization) {
  const Matrix A = of_rank(FLA_DOUBLE, 200, 180, 150);
  const Matrix B = gaussian_matrix(FLA_DOUBLE, 200, 2, 1);
  const PivotedQR shared(A);
  const auto solve = [&](const PivotedQR& qr, dim_t index) {
    return qr.solve(B, Solution::minimum_norm, {.rank = 150 - index % 2});
  };
  std::vector<Matrix> found(4);
  {
    std::vector<std::jthread> threads(found.size());
    for (dim_t index = 0; index < found.size(); ++index) {
      threads[index] = std::jthread([&, index] {
        for (int round = 0; round < 3; ++round) found[index] = solve(shared, index);
      });
    }
  }
  for (dim_t index = 0; index < found.size(); ++index) {
    EXPECT_TRUE(same_bits(found[index], solve(PivotedQR(A), index)));
  }
}

}  // namespace
}  // namespace hqrrp::test
