#include <gtest/gtest.h>

#include <fstream>
#include <sstream>
#include <thread>

#include "solvers/gelsy.hpp"
#include "solvers/rank.hpp"
#include "support/failing_allocations.hpp"
#include "support/judge.hpp"

namespace hqrrp::test {
namespace {

using Columns = std::vector<dim_t>;

double frobenius(FLA_Obj A) {
  const Matrix wide = converted(A, FLA_DOUBLE_COMPLEX);
  double sum = 0;
  for (dim_t j = 0; j < n(A); ++j) {
    const View<Complex> column = view<Complex>(wide).col(j);
    for (Index i = 0; i < column.m; ++i) sum += std::norm(column(i, 0));
  }
  return std::sqrt(sum);
}

double distance(FLA_Obj A, FLA_Obj B) {
  EXPECT_EQ(m(A), m(B));
  EXPECT_EQ(n(A), n(B));
  const Matrix E = converted(A, FLA_DOUBLE_COMPLEX);
  Axpy(-1, FLA_Obj(converted(B, FLA_DOUBLE_COMPLEX)), E);
  return frobenius(E);
}

// Its nonzero singular values fall from 1 to `last`.
Matrix of_rank(FLA_Datatype type, dim_t rows, dim_t cols, dim_t rank, double last = 0.1) {
  std::vector<double> values(rank);
  for (dim_t k = 0; k < rank; ++k) values[k] = std::pow(last, 1.0 * k / rank);
  return with_phases(cli::matrix_with_singular_values(rows, cols, values, rows + cols), type);
}

Matrix times_power_of_two(FLA_Obj A, int exponent) {
  Matrix scaled = Matrix::copy_of(A);
  for (dim_t j = 0; j < n(A); ++j) {
    for (dim_t i = 0; i < m(A); ++i) {
      const Complex x = get(A, i, j);
      set(scaled, i, j, {std::ldexp(x.real(), exponent), std::ldexp(x.imag(), exponent)});
    }
  }
  return scaled;
}

// (A 0; 0 D) with D diagonal, large enough for the randomized path.
constexpr dim_t kPadding = 200;
Matrix padded(FLA_Obj A, dim_t padding) {
  Matrix whole(datatype(A), m(A) + padding, n(A) + padding);
  Copy(A, block_of(whole, 0, 0, m(A), n(A)));
  for (dim_t j = 0; j < padding; ++j) set(whole, m(A) + j, n(A) + j, 1 + 0.05 * j);
  return whole;
}

Matrix by_gelsy(FLA_Obj A, FLA_Obj B, double rcond) {
  return with_scalar_of(A, [&]<class S>() {
    Gelsy<S> peer(A, B, rcond);
    peer.solve();
    return Matrix::copy_of(peer.X());
  });
}

Matrix columns_of(FLA_Obj A, const Columns& columns) {
  Matrix chosen(datatype(A), m(A), columns.size());
  for (dim_t j = 0; j < columns.size(); ++j) {
    Copy(block_of(A, 0, columns[j], m(A), 1), block_of(chosen, 0, j, m(A), 1));
  }
  return chosen;
}

Options fixing(const Columns& columns) {
  Options options;
  options.fixed_columns = columns.data();
  options.fixed_count = columns.size();
  return options;
}

template <class Action>
FLA_Error code_of(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.code();
  }
  return FLA_SUCCESS;
}

class Solvers : public ::testing::TestWithParam<FLA_Datatype> {
 protected:
  const FLA_Datatype type = GetParam();
  const double u = roundoff(type);

  Matrix rows(const std::vector<std::vector<double>>& values) const {
    return from_rows(type, values);
  }
  void expect_orthonormal(FLA_Obj Q) const {
    if (n(Q) > 0) {
      EXPECT_LT(largest_difference(product(Q, Q, true), identity(type, n(Q), n(Q))), 100 * u);
    }
  }
};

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
              FLA_HQRRP_BAD_OPTION);
    EXPECT_EQ(code_of([&] { qr.interpolative(); }), FLA_HQRRP_BAD_OPTION);
  }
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

TEST_P(Solvers, CCallsTakeAnyLayout) {
  const Matrix A = of_rank(type, 40, 30, 20);
  const Matrix B = gaussian_matrix(type, 40, 3, 1);
  const Matrix expected = by_gelsy(A, B, 1e-4);
  for (const Layout layout : kLayouts) {
    const LaidOut stored_A(A, layout), stored_B(B, layout), X(Matrix(type, 30, 3), layout);
    Columns columns(30);
    Result result = FLA_HQRRP_empty_result();
    ASSERT_EQ(FLA_HQRRP_lstsq(FLA_HQRRP_MINIMUM_NORM, stored_A, stored_B, X, nullptr,
                              columns.data(), &result),
              FLA_SUCCESS);
    EXPECT_EQ(result.rank, 20U);
    EXPECT_LT(distance(X, expected), 400 * u * frobenius(expected));
    EXPECT_TRUE(X.surroundings_intact() && same_bits(stored_A, A) && same_bits(stored_B, B));

    FLA_HQRRP_Solver* solver = nullptr;
    ASSERT_EQ(FLA_HQRRP_create_solver(stored_A, &solver, nullptr, nullptr, nullptr), FLA_SUCCESS);
    const FLA_Obj top_of_B = block_of(stored_B, 0, 0, 30, 3);
    EXPECT_EQ(FLA_HQRRP_solve(FLA_HQRRP_MINIMUM_NORM, solver, stored_B, top_of_B), FLA_SUCCESS);
    EXPECT_TRUE(same_bits(top_of_B, X));
    EXPECT_EQ(FLA_HQRRP_solve(FLA_HQRRP_BASIC_SOLUTION, solver, B, X), FLA_SUCCESS);
    for (dim_t j = 0; j < 30; ++j) EXPECT_EQ(get(X, columns[j], 0) == 0.0, j >= 20);
    FLA_HQRRP_free_solver(solver);
  }
}

TEST_P(Solvers, CCallsCreateTheirResults) {
  const Matrix A = of_rank(type, 40, 30, 20);
  Options options;
  options.max_rank = 12;
  Result result = FLA_HQRRP_empty_result();
  Columns columns(30);
  FLA_Obj Q, W, X, range, null;
  ASSERT_EQ(FLA_HQRRP_low_rank(A, &Q, &W, &options, &result), FLA_SUCCESS);
  EXPECT_NEAR(distance(product(Q, W), A), result.norm_left, 200 * u);
  ASSERT_EQ(FLA_HQRRP_interpolative(A, &X, &options, columns.data(), &result), FLA_SUCCESS);
  ASSERT_EQ(result.rank, 12U);
  const Matrix skeleton = columns_of(A, {columns.begin(), columns.begin() + 12});
  EXPECT_NEAR(distance(product(skeleton, X), A), result.norm_left, 200 * u);
  ASSERT_EQ(FLA_HQRRP_range(A, &range, nullptr, nullptr), FLA_SUCCESS);
  EXPECT_LT(distance(product(range, product(range, A, true)), A), 200 * u);
  ASSERT_EQ(FLA_HQRRP_null_space(A, &null, nullptr, nullptr), FLA_SUCCESS);
  EXPECT_EQ(n(null), 10U);
  EXPECT_LT(frobenius(product(A, null)), 200 * u);
  ASSERT_EQ(FLA_HQRRP_rank(A, nullptr, nullptr, &result), FLA_SUCCESS);
  EXPECT_EQ(result.rank, 20U);
  for (FLA_Obj* object : {&Q, &W, &X, &range, &null}) FLA_Obj_free(object);
}

TEST_P(Solvers, AFailureWritesNothing) {
  const Matrix A = of_rank(type, 4, 3, 2);
  const Matrix b = gaussian_matrix(type, 4, 1, 1);
  const Matrix before = gaussian_matrix(type, 3, 1, 2);
  const auto attempt = [&](FLA_Obj matrix, FLA_Obj sides, int solution = FLA_HQRRP_MINIMUM_NORM) {
    const Matrix x = Matrix::copy_of(before);
    Columns columns{7, 7, 7};
    Result result = FLA_HQRRP_empty_result();
    const FLA_Error code =
        FLA_HQRRP_lstsq(solution, matrix, sides, x, nullptr, columns.data(), &result);
    EXPECT_TRUE(same_bits(x, before) && columns == Columns(3, 7) && result.rank == 0);
    return code;
  };
  for (const double bad : {std::nan(""), HUGE_VAL}) {
    const Matrix bad_A = Matrix::copy_of(A), bad_b = Matrix::copy_of(b);
    set(bad_A, 3, 1, bad);
    set(bad_b, 3, 0, bad);
    EXPECT_EQ(attempt(bad_A, b), FLA_HQRRP_NOT_FINITE);
    EXPECT_EQ(attempt(A, bad_b), FLA_HQRRP_NOT_FINITE);
    EXPECT_EQ(attempt(Matrix(type, 4, 3), bad_b), FLA_HQRRP_NOT_FINITE);
  }
  const int exponent = is_single(type) ? 100 : 900;
  EXPECT_EQ(attempt(times_power_of_two(A, -exponent), times_power_of_two(b, exponent)),
            FLA_HQRRP_OVERFLOW);
  EXPECT_EQ(attempt(A, Matrix(type, 3, 1)), FLA_HQRRP_BAD_SHAPE);
  EXPECT_EQ(attempt(A, Matrix(type, 4, 2)), FLA_HQRRP_BAD_SHAPE);
  EXPECT_EQ(attempt(A, Matrix(is_single(type) ? FLA_DOUBLE : FLA_FLOAT, 4, 1)),
            FLA_HQRRP_BAD_DATATYPE);
  EXPECT_EQ(attempt(FLA_Obj{}, b), FLA_HQRRP_NULL_ARGUMENT);
  EXPECT_EQ(attempt(A, b, 2), FLA_HQRRP_BAD_OPTION);
  EXPECT_EQ(FLA_HQRRP_null_space(A, nullptr, nullptr, nullptr), FLA_HQRRP_NULL_ARGUMENT);
  EXPECT_EQ(FLA_HQRRP_solve(0, nullptr, b, before), FLA_HQRRP_NULL_ARGUMENT);
  EXPECT_EQ(code_of([&] { PivotedQR(A).rank({.tolerance = std::nan("")}); }), FLA_HQRRP_BAD_OPTION);
}

TEST(SolverMemory, EveryFailedAllocationLeavesXUntouched) {
  const Matrix A = of_rank(FLA_DOUBLE, 200, 180, 100);
  const Matrix B = gaussian_matrix(FLA_DOUBLE, 200, 2, 1);
  const Matrix expected = by_gelsy(A, B, 1e-4);
  const Matrix X(FLA_DOUBLE, 180, 2);
  long successes = 0;
  const auto attempt = [&] {
    const FailingAllocations failing(successes, 1000);
    return FLA_HQRRP_lstsq(FLA_HQRRP_MINIMUM_NORM, A, B, X, nullptr, nullptr, nullptr);
  };
  for (FLA_Error code = attempt(); code != FLA_SUCCESS; code = attempt()) {
    ASSERT_EQ(code, FLA_HQRRP_OUT_OF_MEMORY);
    ASSERT_EQ(frobenius(X), 0) << "after " << successes << " allocations";
    ++successes;
  }
  EXPECT_GT(successes, 10);
  EXPECT_LT(distance(X, expected), 1e-13 * frobenius(expected));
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

struct Certified {
  Matrix A, b;
  std::vector<double> x;

  double worst_error(FLA_Obj found) const {
    double worst = 0;
    for (dim_t j = 0; j < x.size(); ++j)
      worst = std::max(worst, std::abs(get(found, j, 0) / x[j] - 1.0));
    return worst;
  }
};

// A set with one predictor is a polynomial in it.
Certified read_nist(const std::string& path) {
  std::ifstream file(path);
  std::vector<double> x;
  std::vector<std::vector<double>> design, observed;
  std::string line, name;
  for (int number = 1; std::getline(file, line); ++number) {
    std::istringstream words(line);
    double value = 0;
    if (number >= 31 && number < 61 && words >> name >> value && name[0] == 'B') x.push_back(value);
    if (number < 61 || !(words >> value)) continue;
    observed.push_back({value});
    std::vector<double>& row = design.emplace_back(1, 1.0);
    while (words >> value) row.push_back(value);
    while (row.size() < x.size()) row.push_back(std::pow(row[1], row.size()));
  }
  return {from_rows(FLA_DOUBLE, design), from_rows(FLA_DOUBLE, observed), x};
}

TEST(Nist, IsAsAccurateAsGelsy) {
  for (const auto& [name, of_gelsy] : {std::pair{"Norris.dat", 2e-13},
                                       {"Longley.dat", 7e-12},
                                       {"Wampler1.dat", 5e-10},
                                       {"Filip.dat", 1e-7}}) {
    if (data_file(name).empty()) GTEST_SKIP() << "HQRRP_DATA does not have " << name;
    const Certified set = read_nist(data_file(name));
    for (const bool randomized : {false, true}) {
      const PivotedQR qr(set.A, on_path(randomized));
      const double error =
          set.worst_error(qr.solve(set.b, Solution::minimum_norm, {.tolerance = 0}));
      if (!randomized) {
        const double peer = set.worst_error(by_gelsy(set.A, set.b, 0));
        RecordProperty(name, (::testing::Message() << error << ", gelsy " << peer).GetString());
      }
      EXPECT_LT(error, 10 * of_gelsy) << name;
      EXPECT_EQ(qr.rank({.tolerance = 0}), set.x.size());
      EXPECT_EQ(qr.dependent_columns().empty(), name != std::string("Filip.dat"));
    }
  }
}

}  // namespace
}  // namespace hqrrp::test
