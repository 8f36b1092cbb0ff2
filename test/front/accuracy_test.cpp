// Inputs on which a blocked algorithm can lose digits that geqp3 keeps.
#include <gtest/gtest.h>

#include "solvers/solver_checks.hpp"
#include "support/backward_error.hpp"

namespace hqrrp::test {
namespace {

struct Path {
  const char* name;
  int preset;
  int64_t crossover;

  Options options() const {
    Options options;
    options.preset = preset;
    options.crossover = crossover;
    return options;
  }
};

constexpr Path kPaths[] = {{"default", FLA_HQRRP_TUNED, -1},
                           {"classical", FLA_HQRRP_TUNED, INT64_MAX},
                           {"randomized", FLA_HQRRP_TUNED, 0},
                           {"paper", FLA_HQRRP_PAPER, 0},
                           {"exact", FLA_HQRRP_EXACT, 0}};

BackwardError error_of(FLA_Obj input, const Factored& ours) {
  return backward_error(input, ours.A, ours.T, ours.p, ours.result.rank);
}

class Accuracy : public testing::TestWithParam<FLA_Datatype> {
 protected:
  const FLA_Datatype type = GetParam();
};

TEST_P(Accuracy, StiffRowsKeepTheirDigitsAtAnyBlockSize) {
  const double heaviest = is_single(type) ? 1e4 : 1e8;
  const std::vector<double> cases[] = {
      {heaviest}, {40}, {150}, {600}, {heaviest, heaviest / 90, 30}};
  for (const std::vector<double>& weights : cases) {
    const Matrix input = stiff_matrix(type, 60, weights);
    const double bound = 10 * backward_error_of_geqp3(input).by_rows;
    for (const Path& path : kPaths) {
      for (const dim_t b : {7, 11, 24, 60}) {
        EXPECT_LE(error_of(input, Factored(input, path.options(), b)).by_rows, bound)
            << path.name << ", b = " << b << ", weight " << weights.back();
      }
    }
  }
}

TEST_P(Accuracy, StiffLeastSquaresAgreesWithTheConstrainedSolution) {
  const Matrix A = stiff_matrix(type, 100, {is_single(type) ? 1e3 : 1e8});
  const Matrix x = gaussian_matrix(type, 100, 1, 2);
  const Matrix b = converted(product(A, x), type);
  for (const Path& path : kPaths) {
    const Matrix found = PivotedQR(A, path.options()).solve(b, Solution::basic, {.tolerance = 0});
    EXPECT_LE(distance(found, x), 10 * distance(by_gelsy(A, b, 0), x)) << path.name;
  }
}

TEST_P(Accuracy, QIsAppliedToStiffRowsFromEitherSide) {
  const Matrix A = stiff_matrix(type, 40, {is_single(type) ? 1e4 : 1e8});
  const Factored ours(A, {}, 40);
  const Matrix b = converted(product(A, gaussian_matrix(type, 40, 1, 2)), type);
  const Matrix left = Matrix::copy_of(b);
  const Matrix I = identity(type, A.rows(), A.rows());
  const Matrix right = converted(product(b, I, true), type);
  apply_Q(FLA_LEFT, FLA_CONJ_TRANSPOSE, ours.A, ours.T, left);
  apply_Q(FLA_RIGHT, FLA_NO_TRANSPOSE, ours.A, ours.T, right);

  // Q^H b is judged as one more column of the factorization.
  const Matrix input(type, A.rows(), 41), factored(type, A.rows(), 41), p(FLA_INT, 41, 1);
  Copy(FLA_Obj(A), submatrix(input, 0, 0, A.rows(), 40));
  Copy(FLA_Obj(b), submatrix(input, 0, 40, A.rows(), 1));
  Copy(FLA_Obj(ours.A), submatrix(factored, 0, 0, A.rows(), 40));
  for (dim_t j = 0; j < 40; ++j) view<int>(p)[j] = view<int>(ours.p)[j];
  for (const bool from_right : {false, true}) {
    Copy({from_right ? right : left, from_right}, submatrix(factored, 0, 40, A.rows(), 1));
    EXPECT_LE(backward_error(input, factored, ours.T, p, 40).by_rows, 500);
  }
}

TEST_P(Accuracy, LongSumsAreAsGoodAsOpenblasOnes) {
  const dim_t rows = type == FLA_FLOAT ? 1000000 : 100000;
  for (const double spread : {0, 1}) {
    const Matrix input = offset_matrix(type, rows, 3, spread);
    const double bound = 10 * backward_error_of_geqp3(input).by_columns;
    for (const Path& path : kPaths) {
      EXPECT_LE(error_of(input, Factored(input, path.options(), 2)).by_columns, bound)
          << path.name << ", spread " << spread;
    }
  }
}

TEST(LongSums, LeaveARegressionInSinglePrecisionRight) {
  const Matrix A = offset_matrix(FLA_FLOAT, 1000000, 3, 1);
  const Matrix x = from_rows(FLA_FLOAT, {{1}, {2}, {3}});
  const Matrix b = converted(product(A, x), FLA_FLOAT);
  const Matrix found = PivotedQR(A).solve(b, Solution::basic, {.tolerance = 0});
  EXPECT_NEAR(found.at<float>(0), 1, 0.01);
  EXPECT_NEAR(found.at<float>(1), 2, 1e-4);
  EXPECT_EQ(PivotedQR(offset_matrix(FLA_FLOAT, 1000000, 4, 0)).rank(), 1U);
}

TEST_P(Accuracy, AToleranceSeparatesWhatIsKeptFromWhatIsLeft) {
  const Matrix ones(type, 400, 400);
  for (dim_t j = 0; j < 400; ++j) {
    for (dim_t i = j / 100 * 100; i < j / 100 * 100 + 100; ++i) set(ones, i, j, 1);
  }
  const Matrix decaying = of_rank(type, 300, 260, 260, 1e-4);
  const std::pair<const Matrix&, double> cases[] = {{ones, 9 * roundoff(type)}, {decaying, 3e-3}};
  for (const auto& [A, tolerance] : cases) {
    const Matrix b = converted(product(A, gaussian_matrix(type, A.cols(), 1, 1)), type);
    for (const Path& path : kPaths) {
      SCOPED_TRACE(path.name);
      Options options = path.options();
      options.relative_tolerance = tolerance;
      const Factored ours(A, options);
      EXPECT_EQ(ours.faults(A, kEqualTermsSlack), "");
      const double threshold = tolerance * ours.result.longest_column;
      const std::vector<double> pivots = diagonal_magnitudes(ours.A);
      EXPECT_GT(*std::min_element(pivots.begin(), pivots.begin() + ours.result.rank), threshold);
      EXPECT_LE(ours.result.longest_column_left, threshold);

      const Matrix stopped = PivotedQR(A, options).solve(b);
      const Matrix cut = PivotedQR(A, path.options()).solve(b, {}, {.tolerance = tolerance});
      EXPECT_LE(distance(product(A, stopped), b), 100 * tolerance * frobenius(b));
      EXPECT_LE(distance(product(A, cut), b), 100 * tolerance * frobenius(b));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(, Accuracy, testing::ValuesIn(kDatatypes),
                         [](const auto& info) { return letter(info.param); });

}  // namespace
}  // namespace hqrrp::test
