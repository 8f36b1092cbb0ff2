#include <gtest/gtest.h>

#include <numbers>

#include "experiments/quality.hpp"
#include "experiments/spectrum.hpp"
#include "experiments/svg_plot.hpp"
#include "support/judge.hpp"
#include "support/lapack.hpp"

namespace hqrrp::test {
namespace {

constexpr double kPi = std::numbers::pi;

std::vector<double> lapack_singular_values(FLA_Obj input) {
  const Matrix A = converted(input, FLA_DOUBLE_COMPLEX);
  const int rows = m(A), cols = n(A), one = 1, length = 64 * (rows + cols);
  std::vector<double> values(min_m_n(A)), real_work(5 * values.size());
  std::vector<Complex> work(length);
  int info = -1;
  call_lapack<Complex>("gesvd", "N", "N", &rows, &cols, view<Complex>(A).data, &rows, values.data(),
                       work.data(), &one, work.data(), &one, work.data(), &length, real_work.data(),
                       &info, std::size_t{1}, std::size_t{1});
  EXPECT_EQ(info, 0);
  return values;
}

void expect_same_spectrum(const std::vector<double>& found, const std::vector<double>& expected) {
  ASSERT_EQ(found.size(), expected.size());
  for (std::size_t j = 0; j < found.size(); ++j) {
    EXPECT_NEAR(found[j], expected[j], 1e-13 * expected[0]) << "value " << j;
  }
}

TEST(TestMatrices, TheFirstTwoHaveTheStatedSpectra) {
  expect_same_spectrum(lapack_singular_values(cli::fast_decay_matrix(61, 1)), cli::fast_decay(61));
  EXPECT_NEAR(cli::fast_decay(61)[12], 0.1, 1e-15);
  EXPECT_NEAR(cli::fast_decay(61)[60], 1e-5, 1e-19);
  const std::vector<double> s_shape = cli::s_shaped_decay(61);
  expect_same_spectrum(lapack_singular_values(cli::s_shaped_matrix(61, 1)), s_shape);
  EXPECT_NEAR(s_shape[0], 1, 1e-7);
  EXPECT_NEAR(s_shape[30], 1e-3, 1e-15);
  EXPECT_NEAR(s_shape[60], 1e-6, 1e-12);
}

// Row i of A times the samples of f.
template <class Function>
double apply_row(const Matrix& A, dim_t i, const Function& f) {
  double sum = 0;
  for (dim_t j = 0; j < A.cols(); ++j) sum += A.at<double>(i, j) * f(2 * kPi * j / A.cols());
  return sum;
}

TEST(TestMatrices, AlpertsRuleConvergesAtSixthOrderToAKnownIntegral) {
  // On the unit circle, row 0 is the integral of log(2 |sin(t/2)|) f(t) over -2 pi.
  const auto error = [](dim_t points) {
    const Matrix A = cli::single_layer_matrix(points, 1, 0);
    return std::abs(-2 * kPi * apply_row(A, 0, [](double t) { return std::cos(3 * t); }) + kPi / 3);
  };
  EXPECT_LT(error(64), 1e-9);
  EXPECT_LT(error(128), error(64) / 50);
}

TEST(TestMatrices, TheSingleLayerOnTheStarObeysGreensIdentity) {
  // For u = x on the curve: S du/dn = u / 2 + D u, where the double layer D has a smooth kernel.
  const auto z = [](double t) { return std::polar(1 + 0.3 * std::cos(5 * t), t); };
  const auto dz = [&](double t) {
    return Complex(0, 1) * z(t) - 1.5 * std::sin(5 * t) * std::polar(1.0, t);
  };
  constexpr dim_t points = 400;
  const Matrix A = cli::single_layer_matrix(points);
  for (const dim_t i : {0, 37, 399}) {
    const Complex x = z(2 * kPi * i / points);
    double expected = x.real() / 2;
    for (dim_t j = 0; j < points; ++j) {
      const double t = 2 * kPi * (j + 0.5) / points;
      expected -= (dz(t) / (z(t) - x)).imag() * z(t).real() / points;
    }
    EXPECT_NEAR(apply_row(A, i, [&](double t) { return dz(t).imag() / std::abs(dz(t)); }), expected,
                1e-8);
  }
}

TEST(TestMatrices, KahansIsTriangularWithUnitColumns) {
  const Matrix A = cli::kahan_matrix(50);
  const Matrix gram = product(A, A, true);
  for (dim_t j = 0; j < 50; ++j) EXPECT_NEAR(get(gram, j, j).real(), 1, 1e-13);
  EXPECT_NEAR(A.at<double>(2, 2), 0.9999800001, 1e-15);
  EXPECT_NEAR(A.at<double>(0, 7), -0.004472124774, 1e-11);
  EXPECT_EQ(A.at<double>(3, 2), 0);
}

TEST(Spectrum, SingularValuesAreLapacks) {
  for (const FLA_Datatype type : kDatatypes) {
    for (const auto& [rows, cols] :
         {std::pair{1, 1}, {1, 5}, {5, 1}, {2, 2}, {70, 70}, {90, 20}, {33, 50}}) {
      const Matrix A = gaussian_matrix(type, rows, cols, 1);
      expect_same_spectrum(cli::singular_values(A), lapack_singular_values(A));
    }
  }
  for (const Matrix& A :
       {cli::kahan_matrix(150), cli::single_layer_matrix(150), Matrix(FLA_DOUBLE, 6, 4),
        identity(FLA_DOUBLE_COMPLEX, 5, 5),
        from_rows(FLA_DOUBLE, {{0, 1, 1}, {0, 1, 1}, {0, 1, 1}}),
        with_phases(from_rows(FLA_DOUBLE, {{0, 1, 2}, {3, 0, 1}, {1, 1, 0}}), FLA_DOUBLE_COMPLEX),
        from_rows(FLA_DOUBLE, {{1e300, 2e300}, {3e300, 1e299}}),
        from_rows(FLA_DOUBLE, {{1e-300, 2e-300}, {3e-300, 1e-301}})}) {
    expect_same_spectrum(cli::singular_values(A), lapack_singular_values(A));
  }
}

TEST(Quality, ErrorsAreTheNormsOfTheTrailingBlocks) {
  for (const Matrix& input : {cli::s_shaped_matrix(90, 1), cli::kahan_matrix(60),
                              gaussian_matrix(FLA_COMPLEX, 30, 300, 1),
                              gaussian_matrix(FLA_DOUBLE, 50, 20, 1), identity(FLA_DOUBLE, 9, 9)}) {
    const Factored factored(input);
    const dim_t steps = min_m_n(input);
    const std::vector<dim_t> ranks = cli::sampled_ranks(steps, 7);
    const cli::Curves curves = cli::measure("tuned", factored.A, ranks);
    const cli::Curves best = cli::optimum(lapack_singular_values(input));
    Matrix R = converted(submatrix(factored.A, 0, 0, steps, n(input)), FLA_DOUBLE_COMPLEX);
    for (dim_t j = 0; j < steps; ++j) {
      for (dim_t i = j + 1; i < steps; ++i) set(R, i, j, 0);
    }
    for (const dim_t k : ranks) {
      const cli::Curves exact = cli::optimum(lapack_singular_values(trailing_of(R, k)));
      EXPECT_NEAR(curves.spectral[k] / exact.spectral[0], 1, 5e-3) << k;
      EXPECT_NEAR(curves.frobenius[k] / exact.frobenius[0], 1, 1e-12) << k;
      EXPECT_GE(curves.frobenius[k], best.frobenius[k] * (1 - 1e-5)) << k;
      EXPECT_DOUBLE_EQ(curves.diagonal[k], std::abs(get(R, k, k)));
    }
  }
}

TEST(Quality, SampledRanksRunFromFirstToLast) {
  EXPECT_EQ(cli::sampled_ranks(21, 3), (std::vector<dim_t>{0, 1, 2, 4, 8, 10, 19, 20}));
  EXPECT_EQ(cli::sampled_ranks(3, 50), (std::vector<dim_t>{0, 1, 2}));
  EXPECT_EQ(cli::sampled_ranks(1, 50), (std::vector<dim_t>{0}));
}

TEST(Quality, ALongCurveIsDrawnByItsCornersAlone) {
  cli::Series spike{"spike", {}};
  for (int k = 0; k <= 1000; ++k) spike.points.push_back({1.0 * k, k == 500 ? 2.0 : 1.0});
  const std::string svg = cli::render_svg({{"", {}, {}, {spike}}});
  EXPECT_EQ(std::ranges::count(svg, ','), 5) << svg;
}

TEST(Quality, TheTableAndTheSummaryHoldTheCurves) {
  const std::vector<cli::Curves> methods{cli::optimum({4, 3}),
                                         {"classical", {4, NAN}, {5, 6}, {2, 6}}};
  EXPECT_EQ(cli::quality_csv(methods),
            "k,svd_spectral,svd_frobenius,svd_diagonal,classical_spectral,classical_frobenius,"
            "classical_diagonal\n0,4,5,4,4,5,2\n1,3,3,3,,6,6\n");
  EXPECT_TRUE(cli::quality_summary(methods, 0)
                  .ends_with("classical / svd     1.00 (1.00 to 1.00)           2.00 (1.00 to "
                             "2.00)           1\n"));
}

}  // namespace
}  // namespace hqrrp::test
