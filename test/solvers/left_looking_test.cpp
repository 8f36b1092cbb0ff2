// HQRP_randomized_left, and the solvers that run it.
#include "solvers/solver_checks.hpp"
#include "support/families.hpp"
#include "verify/worksheets.hpp"

namespace hqrrp::test {
namespace {

Matrix hard_matrix(const Family& family, FLA_Datatype type, dim_t size) {
  const double decades = !is_single(type) ? 200 : 34;
  return with_phases(family.make(size, 1, decades), type);
}

// The norms of the columns of A - Q W, in LAPACK's arithmetic.
std::vector<double> errors_of(FLA_Obj A, FLA_Obj Q, FLA_Obj W) {
  const Matrix E = converted(A, FLA_DOUBLE_COMPLEX);
  if (n(Q) > 0) Axpy(-1, FLA_Obj(converted(product(Q, W), FLA_DOUBLE_COMPLEX)), E);
  const Matrix v(FLA_DOUBLE, 2, n(A));
  ComputeWeights(E, v);
  std::vector<double> norms(n(A));
  for (dim_t j = 0; j < n(A); ++j) norms[j] = v.at<double>(0, j);
  return norms;
}

Options to_rank(dim_t rank, double tolerance = -1) {
  Options options;
  options.max_rank = static_cast<int64_t>(rank);
  options.relative_tolerance = tolerance;
  return options;
}

bool made_no_copy(const PivotedQR& qr) { return n(qr.A()) == qr.result().rank; }

class LeftLooking : public Solvers {};

TEST_P(LeftLooking, ChoosesGoodPivotsOfEveryHardMatrix) {
  const dim_t size = type == FLA_DOUBLE ? 330 : 250;
  for (const Family& family : families()) {
    SCOPED_TRACE(family.name);
    const Matrix input = hard_matrix(family, type, size), A = Matrix::copy_of(input);
    const Matrix T = create_T(A), s(FLA_INT, size, 1);
    verification::library_loop(Worksheet::HQRP_randomized_left, Control::tuned())(A, T, s);
    // Each row of W has errors of its own, and where all terms are equal they add up.
    const double slack = family.name == "all_ones" ? 2 * kEqualTermsSlack
                         : family.name == "kahan"  ? kEqualTermsSlack
                                                   : 1;
    EXPECT_EQ(faults(input, A, T, s, size, slack), "");
    const Quality ratio = quality(A, Classical(input).R, family.graded ? 0 : 100 * u);
    EXPECT_LE(ratio.median, 1.1);
    EXPECT_LE(ratio.worst, 3);
  }
}

TEST_P(LeftLooking, StopsAtTheStepThatMeetsTheToleranceByTrueNorms) {
  constexpr dim_t size = 100;
  for (const Family& family : families()) {
    const Matrix A = hard_matrix(family, type, size);
    const std::vector<double> lengths = errors_of(A, Matrix(type, size, 0), A);
    for (const double relative : {0.3, 1e-3, 3000 * u}) {
      SCOPED_TRACE(family.name + ", tolerance " + std::to_string(std::log10(relative)));
      const double tolerance = relative * std::ranges::max(lengths);
      const Matrix U(type, size, size), R(type, size, size), T(type, 12, size);
      const Matrix s(FLA_INT, size, 1), v(real_datatype(A), 2, size);
      ComputeWeights(A, v);
      const dim_t k =
          HQRP_randomized_left(A, U, R, T, s, Control::tuned(), {.tolerance = tolerance}, v);
      for (dim_t j = 0; j < k; ++j) EXPECT_GT(std::abs(get(R, j, j)), tolerance);

      const Matrix Q(type, size, k);
      form_Q(U, T, Q);
      const Columns order = permutation(s);
      const auto left = errors_of(columns_of(A, order), Q, block_of(R, 0, 0, k, size));
      for (dim_t j = k; j < size; ++j) {
        const double norm = get(v, 0, j).real();
        EXPECT_LE(norm, tolerance);
        EXPECT_NEAR(norm, left[j], 1e-3 * left[j] + 100 * u * lengths[order[j]] + 1e-300);
      }
    }
  }
}

TEST_P(LeftLooking, GivesTheSolversAllTheirAnswersWithoutACopy) {
  constexpr dim_t rank = 37;
  const Matrix input = of_rank(type, 640, 400, rank), B = gaussian_matrix(type, 640, 2, 1);
  const Matrix expected = by_gelsy(input, B, 1e-4);
  for (const Layout layout : kLayouts) {
    const LaidOut A(input, layout);
    const PivotedQR qr = PivotedQR::without_copy(A, to_rank(50, 1e-4));
    EXPECT_TRUE(same_bits(A, input));
    EXPECT_TRUE(made_no_copy(qr));
    ASSERT_EQ(qr.rank(), rank);
    EXPECT_LT(distance(qr.solve(B), expected), 1000 * u * frobenius(expected));
    if (layout != Layout::columns) continue;

    EXPECT_LT(distance(product(qr.thin_Q(), qr.R()), columns_of(A, qr.permutation())), 300 * u);
    const Interpolative id = qr.interpolative();
    EXPECT_LT(distance(product(columns_of(A, id.columns), id.X), A), 1000 * u);
    EXPECT_LT(id.error.norm, 300 * u);
    const Matrix N = qr.null_space();
    EXPECT_EQ(N.cols(), 400 - rank);
    EXPECT_LT(frobenius(product(A, N)), 1000 * u);
    const LowRank lower = qr.low_rank({.rank = 20});
    EXPECT_NEAR(lower.error.norm / distance(product(lower.Q, lower.W), A), 1, 1000 * u);
    EXPECT_EQ(qr.error({.rank = 20}).norm, lower.error.norm);
  }
}

INSTANTIATE_TEST_SUITE_P(Types, LeftLooking, testing::ValuesIn(kDatatypes),
                         [](const auto& type) { return letter(type.param); });

TEST(LeftLookingSolvers, ReportTheTrueErrorOfEveryHardMatrix) {
  int without_copy = 0;
  for (const Family& family : families()) {
    SCOPED_TRACE(family.name);
    const Matrix A = hard_matrix(family, FLA_DOUBLE, 500);
    const PivotedQR qr = PivotedQR::without_copy(A, to_rank(60));
    without_copy += made_no_copy(qr) ? 1 : 0;
    const LowRank found = qr.low_rank();
    const double longest = qr.result().longest_column;
    const double left = std::ranges::max(errors_of(A, found.Q, found.W)) / longest;
    EXPECT_NEAR(found.error.relative_column, left, 1e-8 * left + 1e-13);
    const double of_a_copy = PivotedQR(A, to_rank(60)).error().relative_norm;
    EXPECT_LE(found.error.relative_norm, 3 * of_a_copy + 1e-13);
  }
  EXPECT_GE(without_copy, families().size() - 2);
}

TEST(LeftLookingSolvers, ServeTheFunctionsForC) {
  const Matrix A = of_rank(FLA_DOUBLE, 400, 700, 20), B = gaussian_matrix(FLA_DOUBLE, 400, 1, 1);
  const Matrix X(FLA_DOUBLE, 700, 1);
  const Options options = to_rank(30);
  Result result = FLA_HQRRP_empty_result();
  FLA_HQRRP_Solver* solver = nullptr;
  ASSERT_EQ(FLA_HQRRP_create_solver(A, &solver, &options, nullptr, &result), FLA_SUCCESS);
  EXPECT_EQ(result.rank, 20U);
  EXPECT_LT(result.norm_left, 1e-14);
  EXPECT_EQ(FLA_HQRRP_solve(FLA_HQRRP_MINIMUM_NORM, solver, B, X), FLA_SUCCESS);
  EXPECT_LT(distance(X, by_gelsy(A, B, 1e-8)), 1e-12);
  EXPECT_EQ(FLA_HQRRP_solve(FLA_HQRRP_MINIMUM_NORM, solver, B, B), FLA_HQRRP_BAD_SHAPE);
  FLA_HQRRP_free_solver(solver);

  const PivotedQR of_zeros = PivotedQR::without_copy(Matrix(FLA_DOUBLE, 400, 700), to_rank(30, 0));
  EXPECT_EQ(of_zeros.rank(), 0U);
  EXPECT_EQ(frobenius(of_zeros.solve(B)), 0);
  EXPECT_EQ(of_zeros.low_rank().Q.rows(), 400U);
}

TEST(LeftLookingSolvers, KeepTheDigitsOfLightRowsBelowDependentHeavyOnes) {
  constexpr dim_t size = 500, rank = 30;
  for (const double weight : {64.0, 512.0, 4096.0, 1e9}) {
    const Matrix left = gaussian_matrix(FLA_DOUBLE, size, rank, 1);
    for (dim_t i = 0; i < 6; ++i) {
      for (dim_t j = 0; j < rank; ++j) {
        set(left, i, j, i < 3 ? weight * get(left, i, j) : get(left, i - 3, j));
      }
    }
    const Matrix A = product(left, gaussian_matrix(FLA_DOUBLE, rank, size, 2));
    const auto error_of_light_rows = [&](const LowRank& found) {
      const auto light = [&](FLA_Obj X) { return block_of(X, 6, 0, size - 6, n(X)); };
      return distance(product(light(found.Q), found.W), light(A));
    };
    EXPECT_LE(error_of_light_rows(PivotedQR::without_copy(A, to_rank(rank, 0)).low_rank()),
              30 * error_of_light_rows(PivotedQR(A, to_rank(rank, 0)).low_rank()))
        << weight;
  }
}

TEST(LeftLookingSolvers, KeepNoMoreRoundingErrorsThanACopyDoes) {
  const Matrix ones = from_rows(FLA_DOUBLE, std::vector(1000, std::vector{1.0}));
  const Matrix A = product(ones, gaussian_matrix(FLA_DOUBLE, 1, 800, 1));
  const Options options = to_rank(100, 1e-15);
  EXPECT_LE(PivotedQR::without_copy(A, options).rank(), PivotedQR(A, options).rank());
}

TEST(Interpolation, StaysRightWherePivotsAreRoundingErrors) {
  for (int seed = 0; seed < 6; ++seed) {
    const Matrix distinct = gaussian_matrix(FLA_DOUBLE, 500, 7, seed);
    Columns repeated(500);
    for (dim_t j = 0; j < repeated.size(); ++j) repeated[j] = j % 7;
    const Matrix A = columns_of(distinct, repeated);
    const Interpolative id = PivotedQR::without_copy(A, to_rank(60, 0)).interpolative();
    EXPECT_LT(distance(product(columns_of(A, id.columns), id.X), A), 1e-7 * frobenius(A));
  }
}

TEST(LeftLookingSolvers, ScaleOrRefuseAsTheOthersDo) {
  Matrix A = of_rank(FLA_DOUBLE, 500, 500, 10);
  for (const int exponent : {-1000, -500, 500, 1022}) {
    EXPECT_EQ(PivotedQR::without_copy(times_power_of_two(A, exponent), to_rank(20)).rank(), 10U);
  }
  EXPECT_EQ(code_of([&] { PivotedQR::without_copy(A, to_rank(20, NAN)); }), FLA_HQRRP_BAD_OPTION);
  const Matrix U(FLA_DOUBLE, 500, 9), R(FLA_DOUBLE, 9, 500), T(FLA_DOUBLE, 4, 9),
      s(FLA_INT, 500, 1);
  const auto run_to = [&](dim_t rank) {
    return code_of([&] { HQRP_randomized_left(A, U, R, T, s, Control::paper(), {.rank = rank}); });
  };
  EXPECT_EQ(run_to(9), FLA_SUCCESS);
  EXPECT_EQ(run_to(10), FLA_HQRRP_BAD_SHAPE);
  A.at<double>(499, 499) = NAN;
  EXPECT_EQ(run_to(9), FLA_HQRRP_NOT_FINITE);
  EXPECT_EQ(code_of([&] { PivotedQR::without_copy(A, to_rank(20)); }), FLA_HQRRP_NOT_FINITE);
}

}  // namespace
}  // namespace hqrrp::test
