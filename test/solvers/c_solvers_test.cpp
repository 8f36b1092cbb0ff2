#include "solvers/solver_checks.hpp"
#include "support/failing_allocations.hpp"

namespace hqrrp::test {
namespace {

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

}  // namespace
}  // namespace hqrrp::test
