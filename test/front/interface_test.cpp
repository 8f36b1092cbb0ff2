// The C and C++ interfaces: results, errors, and working beside libflame.
#include <gtest/gtest.h>

#include <cfenv>
#include <numeric>
#include <random>
#include <set>

#include "support/judge.hpp"

namespace hqrrp::test {
namespace {

class Interface : public testing::TestWithParam<FLA_Datatype> {
 protected:
  static void SetUpTestSuite() {
    FLA_Init();
    std::fesetenv(FE_DFL_ENV);  // FLA_Init turns on flush-to-zero
  }
  const FLA_Datatype type = GetParam();
  const double tolerance = 1000 * roundoff(type);
};

TEST_P(Interface, LibflamesRoutinesWorkOnTheOutput) {
  for (const auto& [rows, cols] :
       {std::pair<dim_t, dim_t>{40, 50}, {50, 40}, {170, 230}, {230, 170}}) {
    const Matrix input = gaussian_matrix(type, rows, cols, 1);
    FLA_Obj A, T, p, W;
    FLA_Obj_create_copy_of(FLA_NO_TRANSPOSE, input, &A);
    FLA_Obj_create(FLA_INT, cols, 1, 0, 0, &p);
    ASSERT_EQ(FLA_HQRRP_create_T(A, &T), FLA_SUCCESS);
    ASSERT_EQ(FLA_HQRRP(A, T, p), FLA_SUCCESS);

    const Matrix R = Matrix::copy_of(A);
    FLA_Triangularize(FLA_UPPER_TRIANGULAR, FLA_NONUNIT_DIAG, R);
    const Matrix AP = Matrix::copy_of(input);
    FLA_Apply_pivots(FLA_RIGHT, FLA_TRANSPOSE, p, AP);
    const Matrix Q(type, rows, rows);
    FLA_QR_UT_form_Q(A, T, Q);
    EXPECT_LT(largest_difference(product(Q, R), AP), tolerance);

    FLA_Apply_Q_UT_create_workspace(T, AP, &W);
    FLA_Apply_Q_UT(FLA_LEFT, FLA_CONJ_TRANSPOSE, FLA_FORWARD, FLA_COLUMNWISE, A, T, W, AP);
    EXPECT_LT(largest_difference(R, AP), tolerance);
    for (FLA_Obj* object : {&A, &T, &p, &W}) FLA_Obj_free(object);
  }
}

TEST_P(Interface, AppliesAndFormsQ) {
  for (const auto& [rows, cols, vectors] :
       {std::array<dim_t, 3>{23, 11, 1}, {11, 23, 4}, {210, 180, 150}}) {
    const Matrix input = gaussian_matrix(type, rows, cols, 1);
    const PivotedQR qr(input);
    const Matrix Q = qr.full_Q();
    const Matrix I = identity(type, rows, rows);
    const Matrix adjoint = product(Q, I, true);
    EXPECT_LT(largest_difference(product(Q, Q, true), I), tolerance);
    const Matrix QR = product(qr.thin_Q(), qr.R());
    const Matrix columns(FLA_INT, 1, cols);
    ASSERT_EQ(FLA_HQRRP_get_permutation(qr.p(), columns), FLA_SUCCESS);
    for (dim_t j = 0; j < cols; ++j) {
      EXPECT_LT(largest_difference(submatrix(QR, 0, j, rows, 1),
                                   submatrix(input, 0, columns.at<int>(0, j), rows, 1)),
                tolerance);
    }

    for (const Layout layout : kLayouts) {
      for (const FLA_Side side : {FLA_LEFT, FLA_RIGHT}) {
        for (const FLA_Trans trans : {FLA_NO_TRANSPOSE, FLA_CONJ_TRANSPOSE}) {
          const Matrix B = side == FLA_LEFT ? gaussian_matrix(type, rows, vectors, 2)
                                            : gaussian_matrix(type, vectors, rows, 2);
          const Matrix& factor = trans == FLA_NO_TRANSPOSE ? Q : adjoint;
          const LaidOut result(B, layout);
          ASSERT_EQ(FLA_HQRRP_apply_Q(side, trans, LaidOut(qr.A(), layout), qr.T(), result),
                    FLA_SUCCESS);
          EXPECT_LT(largest_difference(result,
                                       side == FLA_LEFT ? product(factor, B) : product(B, factor)),
                    tolerance);
          EXPECT_TRUE(result.surroundings_intact());
        }
      }
    }
  }
}

TEST_P(Interface, IgnoresStalePivotsAndTakesAWideT) {
  const Matrix input = gaussian_matrix(type, 20, 45, 1);
  const Factored fresh(input, {}, 8);
  const Matrix A = Matrix::copy_of(input);
  const Matrix T = gaussian_matrix(type, 8, 45, 2);
  Matrix p(FLA_INT, 1, 45);
  for (dim_t j = 0; j < 45; ++j) p.at<int>(0, j) = 1000;
  ASSERT_EQ(FLA_HQRRP(A, T, p), FLA_SUCCESS);
  EXPECT_TRUE(same_bits(A, fresh.A));
  EXPECT_EQ(permutation(p), permutation(fresh.p));
}

TEST_P(Interface, ASquareMatrixStoredByRowsComesBackStoredByRows) {
  for (const dim_t size : {1, 7, 128, 261}) {
    const Matrix input = gaussian_matrix(type, size, size, 1), p(FLA_INT, size, 1);
    const Matrix T = create_T(input);
    const LaidOut A(input, Layout::rows);
    ASSERT_EQ(FLA_HQRRP(A, T, p), FLA_SUCCESS);
    EXPECT_EQ(faults(input, A, T, p, size), "");
    EXPECT_TRUE(A.surroundings_intact());

    set(input, size - 1, 0, NAN);
    const LaidOut refused(input, Layout::rows);
    EXPECT_EQ(FLA_HQRRP(refused, T, p), FLA_HQRRP_NOT_FINITE);
    EXPECT_TRUE(same_bits(refused, input));
  }
}

TEST_P(Interface, SmallMatricesGetLapacksPivots) {
  const Matrix input = gaussian_matrix(type, 60, 50, 3);
  const Factored ours(input);
  EXPECT_EQ(ours.result.randomized, 0);
  EXPECT_EQ(ours.result.threads, 1);
  EXPECT_EQ(permutation(ours.p), Classical(input).columns);
  EXPECT_EQ(Factored(gaussian_matrix(type, 200, 200, 3)).result.randomized, 1);
}

TEST_P(Interface, RefusesBadArgumentsAndLeavesAAlone) {
  const Matrix input = gaussian_matrix(type, 6, 5, 1);
  const Matrix A = Matrix::copy_of(input), T(type, 2, 5), p(FLA_INT, 5, 1);
  const FLA_Datatype other = type == FLA_DOUBLE ? FLA_FLOAT : FLA_DOUBLE;
  EXPECT_EQ(FLA_HQRRP(FLA_Obj{}, T, p), FLA_HQRRP_NULL_ARGUMENT);
  EXPECT_EQ(FLA_HQRRP(Matrix::over(type, 6, 5, nullptr, 1, 6), T, p), FLA_HQRRP_NULL_ARGUMENT);
  EXPECT_EQ(FLA_HQRRP_create_T(A, nullptr), FLA_HQRRP_NULL_ARGUMENT);
  EXPECT_EQ(FLA_HQRRP(Matrix(FLA_INT, 6, 5), T, p), FLA_HQRRP_BAD_DATATYPE);
  EXPECT_EQ(FLA_HQRRP(FLA_ONE, T, p), FLA_HQRRP_BAD_DATATYPE);
  EXPECT_EQ(FLA_HQRRP(A, Matrix(other, 2, 5), p), FLA_HQRRP_BAD_DATATYPE);
  EXPECT_EQ(FLA_HQRRP(A, Matrix(type, 2, 4), p), FLA_HQRRP_BAD_T);
  EXPECT_EQ(FLA_HQRRP(A, Matrix(type, 0, 5), p), FLA_HQRRP_BAD_T);
  EXPECT_EQ(FLA_HQRRP(A, T, Matrix(FLA_INT, 4, 1)), FLA_HQRRP_BAD_PIVOTS);
  EXPECT_EQ(FLA_HQRRP(A, T, Matrix(FLA_INT, 5, 2)), FLA_HQRRP_BAD_PIVOTS);
  EXPECT_EQ(FLA_HQRRP(A, T, Matrix(type, 5, 1)), FLA_HQRRP_BAD_PIVOTS);
  EXPECT_EQ(FLA_HQRRP(A, submatrix(A, 4, 0, 2, 5), p), FLA_HQRRP_OVERLAP);
  EXPECT_EQ(FLA_HQRRP(Matrix::over(type, 6, 5, FLA_Obj(A).base->buffer, 1, 5), T, p),
            FLA_HQRRP_OVERLAP);
  EXPECT_EQ(FLA_HQRRP_form_Q(A, T, A), FLA_HQRRP_OVERLAP);
  EXPECT_EQ(FLA_HQRRP_form_Q(A, T, Matrix(type, 6, 7)), FLA_HQRRP_BAD_SHAPE);
  EXPECT_EQ(FLA_HQRRP_apply_Q(FLA_RIGHT, FLA_NO_TRANSPOSE, A, T, Matrix(type, 6, 2)),
            FLA_HQRRP_BAD_SHAPE);
  EXPECT_EQ(FLA_HQRRP_apply_Q(FLA_TOP, FLA_NO_TRANSPOSE, A, T, Matrix(type, 6, 6)),
            FLA_HQRRP_BAD_OPTION);
  EXPECT_THROW(HQR_unb(A, T), Error);
  EXPECT_THROW(HQRP_randomized_blk(A, T, p, Control{}), Error);

  const auto with = [&](void (*change)(Options&)) {
    Options options;
    change(options);
    return FLA_HQRRP_expert(A, T, p, &options, nullptr);
  };
  static constexpr dim_t columns[] = {1, 1, 5};
  EXPECT_EQ(with([](Options& o) { o.size = 0; }), FLA_HQRRP_BAD_OPTION);
  EXPECT_EQ(with([](Options& o) { o.preset = 9; }), FLA_HQRRP_BAD_OPTION);
  EXPECT_EQ(with([](Options& o) { o.threads = -1; }), FLA_HQRRP_BAD_OPTION);
  EXPECT_EQ(with([](Options& o) { o.oversampling = INT64_MAX; }), FLA_HQRRP_BAD_OPTION);
  EXPECT_EQ(with([](Options& o) { o.relative_tolerance = NAN; }), FLA_HQRRP_BAD_OPTION);
  EXPECT_EQ(with([](Options& o) { o.fixed_count = 1; }), FLA_HQRRP_BAD_OPTION);
  EXPECT_EQ(with([](Options& o) { o.fixed_columns = columns, o.fixed_count = 2; }),
            FLA_HQRRP_BAD_OPTION);
  EXPECT_EQ(with([](Options& o) { o.fixed_columns = columns + 2, o.fixed_count = 1; }),
            FLA_HQRRP_BAD_OPTION);
  EXPECT_TRUE(same_bits(A, input));
}

TEST_P(Interface, NamesTheEntryThatIsNotFinite) {
  for (const Layout layout : kLayouts) {
    for (const double bad : {double{NAN}, -HUGE_VAL}) {
      const Matrix input = gaussian_matrix(type, 210, 200, 1);
      set(input, 207, 198, is_complex(type) ? Complex(1, bad) : bad);
      const LaidOut A(input, layout);
      try {
        factor(A, create_T(A), Matrix(FLA_INT, 200, 1));
        ADD_FAILURE();
      } catch (const Error& error) {
        EXPECT_EQ(error.code(), FLA_HQRRP_NOT_FINITE);
        EXPECT_STREQ(error.what(), "FLA_HQRRP: A(207, 198) is NaN or infinite");
      }
      EXPECT_THROW(HQR_blk(A, create_T(A)), Error);
      EXPECT_TRUE(same_bits(A, input));
    }
  }
  const double huge = is_single(type) ? 3e38 : 1.7e308;
  const Matrix A = from_rows(type, {{huge}, {huge}});
  EXPECT_EQ(FLA_HQRRP(A, create_T(A), Matrix(FLA_INT, 1, 1)), FLA_HQRRP_OVERFLOW);
}

INSTANTIATE_TEST_SUITE_P(, Interface, testing::ValuesIn(kDatatypes));

TEST(ErrorStrings, DifferForEveryCode) {
  std::set<std::string> strings{FLA_HQRRP_error_string(FLA_SUCCESS), FLA_HQRRP_error_string(12345)};
  for (int code = FLA_HQRRP_OUT_OF_MEMORY; code <= FLA_HQRRP_NULL_ARGUMENT; ++code) {
    EXPECT_TRUE(strings.insert(FLA_HQRRP_error_string(code)).second) << code;
  }
}

TEST(Steps, ThatChooseOutOfRangeOrThrowReachTheCaller) {
  const Matrix A = gaussian_matrix(FLA_DOUBLE, 200, 200, 1), T = create_T(A), p(FLA_INT, 200, 1);
  Control control = Control::tuned();
  control.determine_pivots = [](FLA_Obj, FLA_Obj, FLA_Obj, FLA_Obj s, SketchState&) {
    entry<int>(s, 0) = 200;
  };
  EXPECT_THROW(factor(A, T, p, control), Error);
  control.sketch = [](FLA_Obj, FLA_Obj, FLA_Obj, SketchState&) { throw std::logic_error("mine"); };
  EXPECT_THROW(factor(A, T, p, control), std::logic_error);
}

// Where a tolerance stops it, no column may be left above it, and one step less must leave one.
void expect_tight_stop(const Factored& factored, const Options& options) {
  const dim_t k = factored.result.rank;
  const double tolerance = options.relative_tolerance * factored.result.longest_column;
  long double frobenius = 0;
  double longest = 0, longest_before = k > 0 ? std::abs(get(factored.A, k - 1, k - 1)) : 0;
  for (dim_t j = k; j < factored.A.cols(); ++j) {
    long double square = 0;
    for (dim_t i = k; i < factored.A.rows(); ++i)
      square += std::norm(std::complex<long double>(get(factored.A, i, j)));
    frobenius += square;
    longest = std::max<double>(longest, std::sqrt(square));
    if (k > 0)
      longest_before = std::max<double>(
          longest_before, std::hypot(std::sqrt(square), std::abs(get(factored.A, k - 1, j))));
  }
  EXPECT_NEAR(factored.result.norm_left, std::sqrt(frobenius), 1e-5 * std::sqrt(frobenius));
  EXPECT_NEAR(factored.result.longest_column_left, longest, 1e-5 * longest);
  const dim_t most = std::min<dim_t>(min_m_n(factored.A), options.max_rank);
  EXPECT_LE(k, most);
  if (k < most) {
    EXPECT_LE(longest, 1.001 * tolerance);
  }
  if (k > options.fixed_count) {
    EXPECT_GE(longest_before, 0.999 * tolerance);
  }
}

TEST(Property, AnyShapeStrideRankScaleAndOption) {
  for (unsigned seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    std::mt19937 bits(seed);
    const auto below = [&](dim_t limit) { return bits() % limit; };
    const FLA_Datatype type = kDatatypes[below(4)];
    const dim_t size = seed % 10 == 0 ? 330 : 70;
    const dim_t rows = 1 + below(size), cols = 1 + below(size), rank = 1 + below(size);
    const Matrix input = converted(
        product(gaussian_matrix(type, rows, rank, seed), gaussian_matrix(type, rank, cols, ~seed)),
        type);
    const int range = below(3) * (is_single(type) ? 25 : 240);
    const int shift = static_cast<int>(below(2 * range + 1)) - range;
    for (dim_t j = 0; j < cols; ++j) {
      const double scale =
          below(20) == 0 ? 0 : std::ldexp(1, shift + static_cast<int>(below(range + 1)));
      for (dim_t i = 0; i < rows; ++i) set(input, i, j, scale * get(input, i, j));
    }

    std::vector<dim_t> fixed(cols);
    std::iota(fixed.begin(), fixed.end(), 0);
    std::shuffle(fixed.begin(), fixed.end(), bits);
    fixed.resize(below(3) == 0 ? below(cols + 1) : 0);
    Options options;
    options.preset = below(2) == 0 ? FLA_HQRRP_TUNED : static_cast<int>(below(3));
    options.crossover = std::array<int64_t, 4>{-1, 0, 0, INT64_MAX}[below(4)];
    options.threads = static_cast<int>(below(5));
    options.seed = seed;
    options.oversampling = below(2) == 0 ? -1 : static_cast<int64_t>(below(12));
    options.fixed_columns = fixed.data();
    options.fixed_count = fixed.size();
    if (below(4) == 0) options.max_rank = static_cast<int64_t>(below(size));
    if (below(3) == 0) options.relative_tolerance = std::pow(10.0, -0.1 * below(100));
    const dim_t b = 1 + below(40);

    const LaidOut A(input, kLayouts[below(4)]);
    Factored factored(Matrix(type, 0, 0));
    factored.T = gaussian_matrix(type, b, std::min(rows, cols), 1);
    factored.p = Matrix(FLA_INT, cols, 1);
    factored.result = factor(A, factored.T, factored.p, options);
    factored.A = Matrix::copy_of(A);
    ASSERT_EQ(factored.faults(input), "");
    ASSERT_TRUE(A.surroundings_intact());
    ASSERT_TRUE(std::equal(fixed.begin(), fixed.end(), permutation(factored.p).begin()));
    expect_tight_stop(factored, options);
  }
}

TEST(Release, IsRefusedForACallersBuffer) {
  double entry = 1;
  EXPECT_THROW(Matrix::over(FLA_DOUBLE, 1, 1, &entry, 1, 1).release(), Error);
}

TEST(Overflow, IsRefusedOrAvoidedAtTheVeryLimit) {
  int successes = 0;
  for (int k = 1; k < 200; ++k) {
    Matrix A(FLA_DOUBLE, 2, 2);
    for (const dim_t j : {0, 1}) {
      A.at<double>(0, j) = std::numeric_limits<double>::max() * std::cos(k);
      A.at<double>(1, j) = std::numeric_limits<double>::max() * std::sin(k);
    }
    if (FLA_HQRRP(A, create_T(A), Matrix(FLA_INT, 2, 1)) != FLA_SUCCESS) continue;
    ++successes;
    EXPECT_TRUE(std::isfinite(A.at<double>(0, 0)) && std::isfinite(A.at<double>(0, 1))) << k;
  }
  EXPECT_GT(successes, 0);
}

}  // namespace
}  // namespace hqrrp::test
