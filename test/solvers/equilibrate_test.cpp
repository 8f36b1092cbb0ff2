#include <random>

#include "solvers/solver_checks.hpp"

namespace hqrrp::test {
namespace {

using Scales = std::vector<double>;

Scales random_scales(dim_t count, double decades, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> exponent(-decades, decades);
  Scales scales(count);
  for (double& scale : scales) scale = std::pow(10, exponent(random));
  return scales;
}

Matrix in_units(FLA_Obj A, const Scales& scales) {
  Matrix scaled = Matrix::copy_of(A);
  for (dim_t j = 0; j < n(A); ++j) {
    for (dim_t i = 0; i < m(A); ++i) set(scaled, i, j, get(A, i, j) * scales[j]);
  }
  return scaled;
}

Options equilibrated(Options options = {}, double tolerance = -1) {
  options.equilibrate = 1;
  options.relative_tolerance = tolerance;
  return options;
}

double residual(FLA_Obj A, FLA_Obj x, FLA_Obj b) { return distance(product(A, x), b); }

// Spans of units, the last beyond the exponent range.
std::vector<double> decades_for(FLA_Datatype type) {
  return {0.3, 6, is_single(type) ? 25. : 200.};
}

TEST_P(Solvers, EquilibratedFactorsAreInTheCallersUnits) {
  const Matrix plain = of_rank(type, 90, 70, 70, 1e-3);
  const Matrix A = in_units(plain, random_scales(70, is_single(type) ? 15 : 100, 1));
  const Columns fixed{5, 2, 9};
  for (Options options : on_every_path()) {
    options.fixed_columns = fixed.data();
    options.fixed_count = fixed.size();
    EXPECT_EQ(Factored(A, equilibrated(options)).faults(A), "");
    const PivotedQR whole(A, equilibrated(options));
    for (const double tolerance : {1.0, 0.5, 0.2, 0.1, 0.05, 0.02}) {
      const Factored stopped(A, equilibrated(options, tolerance), 4);
      EXPECT_EQ(stopped.faults(A), "");
      const dim_t k = stopped.result.rank;
      const Columns order = permutation(stopped.p);
      EXPECT_EQ(order, permutation(Factored(plain, equilibrated(options, tolerance), 4).p));

      // The tolerance holds at k, and not a step sooner.
      const auto worst_left = [&](dim_t rank) {
        const Matrix basis = columns_of(plain, {order.begin(), order.begin() + Index(rank)});
        const Matrix fit = product(basis, by_gelsy(basis, plain, 0));
        double worst = 0;
        for (dim_t j = 0; j < 70; ++j) {
          const Matrix column = columns_of(plain, {j});
          worst = std::max(worst, distance(columns_of(fit, {j}), column) / frobenius(column));
        }
        return worst;
      };
      EXPECT_LE(worst_left(k), tolerance);
      EXPECT_TRUE(k == fixed.size() || worst_left(k - 1) > tolerance);

      const LowRank low = whole.low_rank({.tolerance = tolerance});
      EXPECT_LE(low.error.relative_column, tolerance);
      EXPECT_GT(low.error.relative_column, tolerance / 2);
      EXPECT_NEAR(distance(product(low.Q, low.W), A), low.error.norm, 200 * u * frobenius(A));
    }
  }
}

// With groups of multiples of one column, the shortest solution has a closed form.
TEST_P(Solvers, UnitsChangeNeitherRankNorDroppedColumnsNorResidual) {
  constexpr dim_t height = 110, rank = 40, width = 100;
  const Matrix basis = gaussian_matrix(type, height, rank, 1),
               b = gaussian_matrix(type, height, 1, 2);
  const Matrix beta = by_gelsy(basis, b, 0);
  const double least_residual = residual(basis, beta, b);
  Columns groups(width), later;
  for (dim_t j = 0; j < width; ++j) groups[j] = j % rank;
  for (dim_t j = rank; j < width; ++j) later.push_back(j);
  for (const double decades : decades_for(type)) {
    Scales scales = random_scales(width, decades, 3);
    scales.back() = 0;
    const Matrix A = in_units(columns_of(basis, groups), scales);
    for (const Options& path : on_every_path()) {
      SCOPED_TRACE(::testing::Message() << decades << " decades, preset " << path.preset);
      const PivotedQR qr(A, equilibrated(path));
      EXPECT_EQ(qr.dependent_columns(), later);
      EXPECT_NEAR(residual(A, qr.solve(b, Solution::basic), b), least_residual, 500 * u);
      const Matrix x = qr.solve(b);
      EXPECT_NEAR(residual(A, x, b), least_residual, 500 * u);
      const double largest_of_x = largest_difference(x, Matrix(type, width, 1));
      for (dim_t j = 0; j + 1 < width; ++j) {
        double norm = 0;
        for (dim_t i = groups[j]; i < width; i += rank) norm = std::hypot(norm, scales[i]);
        const Complex expected = get(beta, groups[j], 0) * (scales[j] / norm) / norm;
        const double error = std::abs(get(x, j, 0) - expected);
        EXPECT_LT(error, 500 * u * std::min(1 / scales[j], largest_of_x)) << j;
      }
      const Matrix N = qr.null_space();
      expect_orthonormal(N);
      EXPECT_LT(largest_difference(product(N, x, true), Matrix(type, width - rank, 1)),
                100 * u * largest_of_x);
    }
  }
}

TEST_P(Solvers, EquilibratedMinimumNormIsGelsysOnDenseDependence) {
  for (const auto& [height, width, rank] : {std::array<dim_t, 3>{80, 60, 35}, {30, 90, 30}}) {
    const Matrix plain = of_rank(type, height, width, rank),
                 b = gaussian_matrix(type, height, 2, 1);
    const double least_residual = residual(plain, by_gelsy(plain, b, 1e-4), b);
    for (const double decades : decades_for(type)) {
      const Matrix A = in_units(plain, random_scales(width, decades, 2));
      const PivotedQR qr(A, equilibrated());
      EXPECT_EQ(qr.rank(), rank);
      EXPECT_NEAR(residual(A, qr.solve(b), b), least_residual, 1e5 * u) << decades;
    }
    const Matrix A = in_units(plain, random_scales(width, 1, 3));
    const Matrix expected = by_gelsy(A, b, 3e-5);
    EXPECT_LT(distance(PivotedQR(A, equilibrated()).solve(b), expected),
              1e4 * u * frobenius(expected));
  }
}

TEST_P(Solvers, AClockBesideAnInterceptIsKept) {
  constexpr dim_t count = 5000;
  const Matrix A(type, count, 6), b(type, count, 1), z = gaussian_matrix(FLA_DOUBLE, count, 3, 1);
  for (dim_t i = 0; i < count; ++i) {
    const double clock = 1.7e12 + 6e4 * i, wait = 1e6 * std::round(20 + 3 * get(z, i, 2).real());
    const std::array<Complex, 6> row{1, clock, get(z, i, 0), clock / 1000, wait, clock + wait};
    for (dim_t j = 0; j < 6; ++j) set(A, i, j, row[j]);
    set(b, i, 0, 2 + 6e-4 * i + 3.0 * get(z, i, 0) + 0.1 * get(z, i, 1));
  }
  const Columns intercept{0};
  for (const dim_t width : {3, 4, 6}) {
    const FLA_Obj design = block_of(A, 0, 0, count, width);
    const PivotedQR qr(design, equilibrated(fixing(intercept)));
    EXPECT_EQ(qr.rank(), width == 6 ? 4U : 3U);
    for (const Solution solution : {Solution::basic, Solution::minimum_norm}) {
      const Matrix x = qr.solve(b, solution);
      EXPECT_NEAR(get(x, 2, 0).real(), 3, 0.01);
      EXPECT_NEAR(residual(design, x, b), 0.1 * std::sqrt(count), 0.5) << width;
      if (width == 4 && solution == Solution::minimum_norm) {
        EXPECT_NEAR(std::abs(get(x, 1, 0) / get(x, 3, 0)), 1000, 1);
      }
    }
  }
}

TEST(Equilibrated, KeepsAClockHoweverLongTheTable) {
  constexpr dim_t count = 200000;
  Matrix A(FLA_DOUBLE, count, 2);
  for (dim_t i = 0; i < count; ++i) {
    A.at<double>(i, 0) = 1;
    A.at<double>(i, 1) = 1.7e15 + i;
  }
  EXPECT_EQ(PivotedQR(A, equilibrated()).rank(), 2U);
}

TEST(Equilibrated, DropsTheSameColumnsWhereTheRankEndsWithinABlock) {
  for (const dim_t rank : {15, 29, 46, 63, 79}) {
    const Matrix A = of_rank(FLA_DOUBLE, 300, 250, rank);
    const Columns dropped = PivotedQR(A, equilibrated()).dependent_columns();
    EXPECT_EQ(dropped.size(), 250 - rank);
    for (unsigned seed = 0; seed < 6; ++seed) {
      const Matrix scaled = in_units(A, random_scales(250, 3, seed));
      EXPECT_EQ(PivotedQR(scaled, equilibrated()).dependent_columns(), dropped);
    }
  }
}

TEST_P(Solvers, EquilibrationKeepsTheDigitsOfStiffRows) {
  const double w = is_single(type) ? 1e4 : 1e12;
  const Matrix A =
      from_rows(type, {{0, w, w, 0}, {2, 1, 5, 2}, {1, 2, 3, 1}, {1, 1, 0, 1}, {1, 0, 1, 1}});
  const Matrix b = from_rows(type, {{2 * w}, {8}, {6}, {2}, {2}});
  const double bound = 50 * roundoff(type);
  const Matrix full_rank = PivotedQR(block_of(A, 0, 0, 5, 3), equilibrated()).solve(b);
  EXPECT_LE(distance(full_rank, from_rows(type, {{1}, {1}, {1}})), bound);
  const PivotedQR qr(A, equilibrated());
  EXPECT_LE(distance(qr.solve(b, Solution::basic), from_rows(type, {{1}, {1}, {1}, {0}})), bound);
  const Matrix shortest = qr.solve(b);
  EXPECT_LE(std::abs(get(shortest, 0, 0) + get(shortest, 3, 0) - 1.0), bound);
  EXPECT_NEAR(get(shortest, 3, 0).real(), 0.5, 0.01);
}

TEST_P(Solvers, ConstantsAndIndicatorsAreDependentAtAnyLength) {
  for (const dim_t count : {12, 100, 1000, 4000, 30000}) {
    const Matrix A(type, count, 5);
    for (dim_t i = 0; i < count; ++i) {
      set(A, i, 0, 1);
      set(A, i, 1 + 3 * i / count, 1);
      set(A, i, 4, 0.7);
    }
    EXPECT_EQ(PivotedQR(A, equilibrated()).rank(), 3U) << count;
  }
}

TEST_P(Solvers, AColumnDroppedByARankLimitTakesNoPartInAnEquilibratedFit) {
  const Matrix A = in_units(gaussian_matrix(type, 20, 4, 1), {1, 1e6, 1e-3, 1e9});
  const Matrix b = gaussian_matrix(type, 20, 1, 2);
  const PivotedQR qr(A, equilibrated());
  EXPECT_TRUE(same_bits(qr.solve(b, Solution::minimum_norm, {.rank = 2}),
                        qr.solve(b, Solution::basic, {.rank = 2})));
  const Matrix W = qr.low_rank({.rank = 2}).W;
  EXPECT_LT(frobenius(product(W, qr.null_space({.rank = 2}))), 100 * u * frobenius(W));
}

TEST_P(Solvers, StrongAndEquilibratedBoundsCoefficientsInTheColumnsOwnNorms) {
  const Matrix plain = of_rank(type, 40, 80, 40, 1e-2);
  const Matrix A = in_units(plain, random_scales(80, 8, 1));
  for (const Options& path : on_every_path()) {
    Options options = equilibrated(path, 0.2);
    options.strong = 1;
    options.strong_bound = 1.01;
    const Interpolative id = PivotedQR(A, options).interpolative();
    EXPECT_EQ(id.columns, PivotedQR(plain, options).interpolative().columns);
    const Matrix fit = product(columns_of(A, id.columns), id.X);
    for (dim_t j = 0; j < 80; ++j) {
      const double norm = frobenius(columns_of(A, {j}));
      EXPECT_LE(distance(columns_of(fit, {j}), columns_of(A, {j})), 0.2 * norm);
      for (dim_t i = 0; i < id.columns.size(); ++i) {
        EXPECT_LE(std::abs(get(id.X, i, j)) * frobenius(columns_of(A, {id.columns[i]})),
                  1.0101 * norm);
      }
    }
  }
}

TEST_P(Solvers, EquilibrationCopesWithBothEndsOfTheRangeAndWithNothing) {
  const double huge = is_single(type) ? 0x1p125 : 0x1p1021,
               tiny = is_single(type) ? 0x1p-140 : 0x1p-1060;
  const Matrix A =
      rows({{3 * tiny, 0, 3 * huge, 3 * huge}, {4 * tiny, 0, 0, 0}, {0, 0, 4 * huge, 4 * huge}});
  const PivotedQR qr(A, equilibrated());
  EXPECT_EQ(qr.dependent_columns(), (Columns{1, 3}));
  EXPECT_EQ(std::abs(get(qr.R(), 0, 0)), 5 * tiny);
  EXPECT_NEAR(get(qr.solve(rows({{3 * tiny}, {4 * tiny}, {0}})), 0, 0).real(), 1, 1e-3);
  for (const auto& [height, width] : {std::pair{0, 0}, {0, 2}, {2, 0}, {2, 2}}) {
    Options options = equilibrated();
    options.strong = 1;
    const PivotedQR nothing(Matrix(type, height, width), options);
    EXPECT_EQ(frobenius(nothing.solve(gaussian_matrix(type, height, 1, 1))), 0);
    EXPECT_EQ(distance(nothing.null_space(), identity(type, width, width)), 0);
  }
}

TEST_P(Solvers, ARefusalLeavesAMatrixUnequilibrated) {
  const Matrix A = rows({{3, 1}, {4, 2}}), T = create_T(A), p(FLA_INT, 2, 1);
  Options options = equilibrated();
  options.absolute_tolerance = 1;
  EXPECT_EQ(FLA_HQRRP_expert(A, T, p, &options, nullptr), FLA_HQRRP_BAD_OPTION);
  set(A, 1, 1, HUGE_VAL);
  options = equilibrated();
  EXPECT_EQ(FLA_HQRRP_expert(A, T, p, &options, nullptr), FLA_HQRRP_NOT_FINITE);
  EXPECT_TRUE(same_bits(A, rows({{3, 1}, {4, HUGE_VAL}})));
}

}  // namespace
}  // namespace hqrrp::test
