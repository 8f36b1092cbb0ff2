#include <numeric>

#include "solvers/solver_checks.hpp"

namespace hqrrp::test {
namespace {

std::vector<double> by_gesvd(FLA_Obj A) {
  const Matrix copy = converted(A, FLA_DOUBLE_COMPLEX);
  const int rows = m(A), cols = n(A), one = 1, lwork = 64 * (rows + cols);
  std::vector<double> values(min_m_n(A)), real_work(5 * min_m_n(A));
  if (values.empty()) return values;
  std::vector<Complex> work(lwork);
  int info = 0;
  call_lapack<Complex>("gesvd", "N", "N", &rows, &cols, view<Complex>(copy).data, &rows,
                       values.data(), work.data(), &one, work.data(), &one, work.data(), &lwork,
                       real_work.data(), &info, size_t{1}, size_t{1});
  EXPECT_EQ(info, 0);
  return values;
}

// `copies` of Kahan's matrix on the diagonal. Columns shrink a little, so that pivoting moves none.
Matrix kahan(FLA_Datatype type, dim_t order, double cosine, dim_t copies = 1) {
  const Matrix A(FLA_DOUBLE, order * copies, order * copies);
  for (dim_t j = 0; j < n(A); ++j) {
    for (dim_t i = j / order * order; i <= j; ++i) {
      const double row = std::pow(1 - cosine * cosine, (i % order) / 2.0);
      set(A, i, j, row * (i == j ? 1 : -cosine) * std::pow(0.999, j % order));
    }
  }
  return with_phases(A, type);
}

double largest_entry(FLA_Obj X) { return largest_difference(X, Matrix(datatype(X), m(X), n(X))); }

Options strong(Options options, int64_t max_rank, double tolerance = -1, double bound = 2) {
  options.strong = 1;
  options.strong_bound = bound;
  options.max_rank = max_rank;
  options.relative_tolerance = tolerance;
  return options;
}

void expect_strong(FLA_Obj A, const Interpolative& id, double f) {
  const dim_t k = id.columns.size();
  const std::vector<double> sigma = by_gesvd(A);
  const double u = roundoff(datatype(A)), noise = 100 * u * sigma[0];
  EXPECT_LE(largest_entry(id.X), std::max(f, 1 + 1e4 * u));
  const double factor = std::sqrt(1 + f * f * k * (n(A) - k));
  const Matrix skeleton = columns_of(A, id.columns);
  const std::vector<double> kept = by_gesvd(skeleton);
  for (dim_t i = 0; i < k; ++i) EXPECT_GE(kept[i] + noise, sigma[i] / factor) << i;
  const Matrix E = converted(product(skeleton, id.X), FLA_DOUBLE_COMPLEX);
  Axpy(-1, FLA_Obj(converted(A, FLA_DOUBLE_COMPLEX)), E);
  const std::vector<double> left = by_gesvd(E);
  for (dim_t i = k; i < sigma.size(); ++i) EXPECT_LE(left[i - k], sigma[i] * factor + noise) << i;
  EXPECT_NEAR(frobenius(E), id.error.norm, 10 * noise);
}

// The factors are sound, and no exchange would gain more than f.
void expect_strong(FLA_Obj A, const PivotedQR& qr, double f) {
  EXPECT_EQ(faults(A, qr.A(), qr.T(), qr.p(), qr.rank(), 4), "");
  expect_strong(A, qr.interpolative(), f);
}

TEST_P(Solvers, StrongBoundsHoldOnKahansMatrix) {
  const Matrix A = kahan(type, 40, 0.3);
  EXPECT_GT(largest_entry(PivotedQR(A).interpolative({.rank = 39}).X), 1000);
  for (const Options& path : on_every_path()) {
    for (const int64_t k : {1, 20, 39}) {
      const PivotedQR qr(A, strong(path, k));
      EXPECT_EQ(qr.rank(), k);
      expect_strong(A, qr, 2);
    }
  }
  const PivotedQR whole(A, strong({}, -1, 0));
  for (const dim_t k : {39, 20}) {
    const Interpolative id = whole.interpolative({.rank = k});
    expect_strong(A, id, 2);
    const LowRank product_form = whole.low_rank({.rank = k});
    EXPECT_NEAR(distance(product(product_form.Q, product_form.W), A), id.error.norm, 200 * u);
    const Matrix x = whole.solve(gaussian_matrix(type, 40, 1, 1), Solution::basic, {.rank = k});
    for (const dim_t j : whole.dependent_columns({.rank = k})) {
      EXPECT_EQ(std::ranges::count(id.columns, j), 0);
      EXPECT_EQ(get(x, j, 0), 0.0);
    }
    EXPECT_LT(frobenius(product(A, whole.null_space({.rank = k}))), id.error.norm + 200 * u);
  }
}

TEST_P(Solvers, StrongRevealsKahansRank) {
  constexpr double tolerance = 1e-3;
  for (const dim_t copies : {1, 3}) {
    const Matrix A = kahan(type, 60, 0.25, copies);
    const std::vector<double> sigma = by_gesvd(A);
    ASSERT_GT(sigma[59 * copies - 1], 100 * tolerance);
    ASSERT_LT(sigma[59 * copies], tolerance / 100);
    EXPECT_EQ(PivotedQR(A, on_path(false)).rank({.tolerance = tolerance}), 60 * copies);
    for (const Options& path : on_every_path()) {
      const PivotedQR qr(A, strong(path, -1, tolerance));
      EXPECT_EQ(qr.rank(), 59 * copies);
      EXPECT_LE(qr.result().longest_column_left, tolerance);
      expect_strong(A, qr, 2);
    }
    EXPECT_EQ(PivotedQR(A, strong({}, -1, 0)).rank({.tolerance = tolerance}), 59 * copies);
    const Options options = strong(on_path(false), -1, tolerance);
    Result result = FLA_HQRRP_empty_result();
    ASSERT_EQ(FLA_HQRRP_rank(A, &options, nullptr, &result), FLA_SUCCESS);
    EXPECT_EQ(result.rank, 59 * copies);
  }
}

TEST(Strong, CopesWithAnInverseThatOverflows) {
  const Matrix A = kahan(FLA_FLOAT, 700, 0.14);
  for (const int64_t most : {-1, 699}) {
    const PivotedQR qr(A, strong(on_path(false), most, 1e-5));
    EXPECT_EQ(qr.rank(), 699U);
    EXPECT_LE(largest_entry(qr.interpolative().X), 2);
  }
}

TEST_P(Solvers, StrongKeepsTheToleranceAndReachesALocalMaximumOfTheVolume) {
  for (const auto& [height, width] : {std::pair{30, 90}, {70, 40}}) {
    const Matrix A = of_rank(type, height, width, 30, 1e-3);
    for (const Options& path : on_every_path()) {
      for (const double tolerance : {0.3, 0.1, 0.02}) {
        const PivotedQR qr(A, strong(path, -1, tolerance, 1));
        expect_strong(A, qr, 1);
        EXPECT_LE(qr.interpolative().error.relative_column, tolerance);
      }
    }
    const auto volume = [&](const Columns& columns) {
      const std::vector<double> sigma = by_gesvd(columns_of(A, columns));
      return std::accumulate(sigma.begin(), sigma.end(), 1.0, std::multiplies());
    };
    const PivotedQR qr(A, strong(on_path(true), 6, -1, 1));
    const Columns best = qr.interpolative().columns;
    for (const dim_t other : qr.dependent_columns()) {
      for (dim_t i = 0; i < best.size(); ++i) {
        Columns neighbour = best;
        neighbour[i] = other;
        EXPECT_LE(volume(neighbour), (1 + 1e3 * u) * volume(best));
      }
    }
  }
}

TEST_P(Solvers, StrongEndsOnTiesAndNoise) {
  Columns repeated(60);
  for (dim_t j = 0; j < 60; ++j) repeated[j] = j % 12;
  const Matrix copies = columns_of(gaussian_matrix(type, 30, 12, 1), repeated);
  const Matrix ones = from_rows(type, std::vector(30, std::vector(40, 1.0)));
  const Matrix low = of_rank(type, 40, 60, 5), zero(type, 5, 4);
  for (const Matrix* A : {&copies, &ones, &low, &zero}) {
    for (const Options& path : on_every_path()) {
      for (const double tolerance : {-1.0, 0.0}) {
        for (const double f : {1, 2}) {
          expect_strong(*A, PivotedQR(*A, strong(path, 20, tolerance, f)), f);
        }
      }
    }
  }
}

TEST_P(Solvers, StrongWorksAtAnyScaleAndKeepsFixedColumns) {
  const Matrix A = kahan(type, 40, 0.3);
  const int most = is_single(type) ? 126 : 1022;
  for (const int exponent : {most, 10 - most}) {
    const PivotedQR qr(times_power_of_two(A, exponent), strong(on_path(false), -1, 1e-3));
    Interpolative id = qr.interpolative();
    EXPECT_EQ(qr.rank(), 39U);
    id.error.norm = std::ldexp(id.error.norm, -exponent);
    expect_strong(A, id, 2);
  }
  const Columns fixed{0, 1};
  const Interpolative id = PivotedQR(A, strong(fixing(fixed), 39)).interpolative();
  EXPECT_EQ(Columns(id.columns.begin(), id.columns.begin() + 2), fixed);
  EXPECT_LE(largest_entry(block_of(id.X, 2, 0, 37, 40)), 2);
}

TEST_P(Solvers, StrongChangesNothingWhereNoExchangeIsNeeded) {
  const Matrix A = of_rank(type, 200, 180, 150);
  const Options options = strong({}, -1, 1e-4, 10);
  Options plain = options;
  plain.strong = 0;
  EXPECT_TRUE(
      same_bits(PivotedQR(A, options).interpolative().X, PivotedQR(A, plain).interpolative().X));
}

TEST(Strong, IsCheckedAndNeverIgnored) {
  const Matrix A = gaussian_matrix(FLA_DOUBLE, 4, 3, 1);
  for (const double bound : {0.99, -2.0, std::nan("")}) {
    const Options options = strong({}, -1, -1, bound);
    EXPECT_EQ(FLA_HQRRP_rank(A, &options, nullptr, nullptr), FLA_HQRRP_BAD_OPTION);
  }
  EXPECT_EQ(code_of([&] { Factored(A, strong({}, 2)); }), FLA_HQRRP_BAD_OPTION);
}

}  // namespace
}  // namespace hqrrp::test
