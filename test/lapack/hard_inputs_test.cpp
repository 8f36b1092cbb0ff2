// Inputs on which other pivoted QR codes fail, through every route and in every datatype.
#include <gtest/gtest.h>
#include <hqrrp_lapack.h>
#include <sys/mman.h>

#include <set>

#include "support/families.hpp"
#include "support/routes.hpp"

namespace hqrrp::test {
namespace {

using Columns = std::vector<dim_t>;

class HardInput : public testing::TestWithParam<std::tuple<size_t, FLA_Datatype>> {
 protected:
  const Route& route = routes()[std::get<0>(GetParam())];
  const FLA_Datatype type = std::get<1>(GetParam());

  LapackResult factored(FLA_Obj input, const Columns& fixed = {}) const {
    LapackResult result = route.factor(input, fixed);
    EXPECT_EQ(result.faults(input), "");
    return result;
  }

  // Checks the small matrix by itself, and in the corner of a larger one. The larger one's other
  // block is Gaussian, and shorter than any pivot expected, so that the answer stays the same.
  void expect_answer(const std::vector<std::vector<double>>& rows,
                     const std::vector<double>& diagonal, const Columns& columns = {}) const {
    const Matrix small = with_phases(from_rows(FLA_DOUBLE, rows), type);
    constexpr dim_t size = 70;
    const Matrix large = gaussian_matrix(type, size, size, 1);
    for (dim_t j = 0; j < size; ++j) {
      for (dim_t i = 0; i < size; ++i) {
        const bool top = i < small.rows(), left = j < small.cols();
        set(large, i, j,
            top && left   ? get(small, i, j)
            : top || left ? 0
                          : 1e-3 * diagonal.back() * get(large, i, j));
      }
    }
    for (const FLA_Obj input : {FLA_Obj(small), FLA_Obj(large)}) {
      const LapackResult result = factored(input);
      for (dim_t j = 0; j < diagonal.size(); ++j) {
        EXPECT_NEAR(std::abs(get(result.A, j, j)) / diagonal[j], 1, 100 * roundoff(type)) << j;
      }
      EXPECT_EQ(Columns(result.columns.begin(), result.columns.begin() + columns.size()), columns);
    }
  }
};

TEST_P(HardInput, NearOverflow) {
  const double huge = is_single(type) ? 2e38 : 1e308;
  expect_answer({{1.2 * huge, 1}, {0.5 * huge, 2}}, {1.3 * huge, 19.0 / 13});
  expect_answer({{1.2 * huge, 0.5 * huge}, {0.5 * huge, huge}}, {1.3 * huge, 0.95 / 1.3 * huge});
}

TEST_P(HardInput, RoundingDoesNotOverflow) {
  const double most =
      is_single(type) ? std::numeric_limits<float>::max() : std::numeric_limits<double>::max();
  const double norm = most * (1 - 2 * roundoff(type));
  for (int k = 1; k < 200; ++k) {
    const double x = norm * std::cos(k), y = norm * std::sin(k);
    const LapackResult result = route.factor(from_rows(type, {{x, x}, {y, y}}), {});
    EXPECT_TRUE(std::isfinite(std::real(get(result.A, 0, 1)))) << k;
  }
}

TEST_P(HardInput, LargeAndSmallScales) {
  for (const int sign : {1, -1}) {
    const double scale = std::ldexp(1, sign * (is_single(type) ? 80 : 600));
    expect_answer({{3 * scale, scale}, {4 * scale, 2 * scale}}, {5 * scale, 0.4 * scale});
  }
}

TEST_P(HardInput, Subnormal) {
  const double tiny = is_single(type) ? 0x1p-140 : 0x1p-1060;
  const LapackResult result =
      route.factor(from_rows(type, {{15 * tiny, 5 * tiny}, {20 * tiny, 10 * tiny}}), {});
  EXPECT_EQ(diagonal_magnitudes(result.A), (std::vector{25 * tiny, 2 * tiny}));
}

TEST_P(HardInput, ZeroLeadingEntry) { expect_answer({{0, 0, 2}, {0, 3, 0}, {5, 0, 0}}, {5, 3, 2}); }

TEST_P(HardInput, CancellingNorms) {
  expect_answer({{2, 1, 1, 1}, {0, 1e-11, 0, 0}, {0, 0, 1e-9, 0}, {0, 0, 0, 1e-10}},
                {2, 1e-9, 1e-10, 1e-11}, {0, 2, 3, 1});
}

TEST_P(HardInput, Empty) {
  for (const auto& [rows, cols] : {std::pair<dim_t, dim_t>{0, 0}, {0, 5}, {5, 0}}) {
    factored(Matrix(type, rows, cols));
    if (cols > 0 && route.takes_fixed_columns) {
      EXPECT_EQ(factored(Matrix(type, rows, cols), {3}).columns.at(0), 3U);
    }
  }
}

TEST_P(HardInput, Graded) {
  for (const char* name : {"graded_rows", "scaled_columns"}) {
    const Matrix input = with_phases(family(name).make(160, 2, is_single(type) ? 30 : 60), type);
    const Quality ratio = quality(factored(input).A, Classical(input).R, 0);
    EXPECT_LE(ratio.median, 1.1) << name;
    EXPECT_LE(ratio.worst, 3) << name;
  }
}

TEST_P(HardInput, WideAroundTheBlockSize) {
  for (const dim_t rows : {7, 8, 9, 15, 16, 17}) {
    for (const double magnitude :
         diagonal_magnitudes(factored(gaussian_matrix(type, rows, 3 * rows, rows)).A)) {
      EXPECT_GT(magnitude, 0.05);
    }
  }
}

TEST_P(HardInput, FixedColumns) {
  if (!route.takes_fixed_columns) return;
  const LapackResult result =
      factored(from_rows(type, {{1, 3, 0}, {1, 3, 0}, {1, 0, 2}, {1, 0, 2}}), {0});
  EXPECT_EQ(result.columns, (Columns{0, 1, 2}));
  EXPECT_NEAR(std::abs(get(result.A, 1, 1)), 3, 20 * roundoff(type));
  EXPECT_LT(std::abs(get(result.A, 2, 2)), 20 * roundoff(type));

  // Half of them fixed, in the least workspace: LAPACK 3.11 writes past it.
  Columns half(150);
  for (dim_t j = 0; j < half.size(); ++j) half[j] = j;
  const Columns columns = factored(gaussian_matrix(type, 300, 300, 1), half).columns;
  EXPECT_EQ(Columns(columns.begin(), columns.begin() + 150), half);
}

TEST_P(HardInput, NotFinite) {
  for (const dim_t size : {3, 70}) {
    for (const int kind : {0, 1, 2}) {
      const Matrix input = gaussian_matrix(type, size, size, 1);
      for (dim_t k = 0; k < size * size; ++k) {
        if (kind == 2 || k == size + 2) set(input, k % size, k / size, kind == 1 ? HUGE_VAL : NAN);
      }
      if (route.name.starts_with("FLA")) {
        EXPECT_THROW(route.factor(input, {}), Error);
        continue;
      }
      const LapackResult result = route.factor(input, {});
      const int reported = kind == 0 ? 2 : kind == 1 ? static_cast<int>(size) + 2 : 1;
      EXPECT_EQ(result.info, route.takes_fixed_columns ? 0 : reported);
      EXPECT_EQ(largest_difference(result.A, result.A), HUGE_VAL)
          << "the result must not look right";
      EXPECT_EQ(std::set(result.columns.begin(), result.columns.end()).size(), size);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(, HardInput,
                         testing::Combine(testing::Range<size_t>(0, routes().size()),
                                          testing::ValuesIn(kDatatypes)),
                         [](const auto& info) {
                           return routes()[std::get<0>(info.param)].name + "_" +
                                  letter(std::get<1>(info.param));
                         });

TEST(LargeOffsets, GiveTheResultOfATightMatrix) {
  constexpr int rows = 60, cols = 40, lda = (1 << 30) + 8;
  for (const FLA_Datatype type : kDatatypes) {
    const size_t bytes = size_t{lda} * cols * element_size(type);
    void* sparse = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (sparse == MAP_FAILED) GTEST_SKIP() << "this system does not grant a sparse mapping";
    const Matrix input = gaussian_matrix(type, rows, cols, 1);
    const Matrix A = Matrix::over(type, rows, cols, sparse, 1, lda);
    const auto refill = [&] {
      for (dim_t k = 0; k < dim_t{rows} * cols; ++k)
        set(A, k % rows, k / rows, get(input, k % rows, k / rows));
    };
    for (const bool randomized : {false, true}) {
      const Factored tight(input, on_path(randomized), 8);
      const Matrix T(type, 8, cols), p(FLA_INT, cols, 1);
      refill();
      factor(A, T, p, on_path(randomized));
      EXPECT_TRUE(same_bits(A, tight.A) && same_bits(T, tight.T) && same_bits(p, tight.p));
    }
    if (type == FLA_DOUBLE) {
      std::vector<int> pivots(cols);
      std::vector<double> tau(cols), work(3 * cols + 1);
      const int lwork = work.size();
      int info = -1;
      refill();
      dgeqp4_(&rows, &cols, static_cast<double*>(sparse), &lda, pivots.data(), tau.data(),
              work.data(), &lwork, &info);
      EXPECT_TRUE(same_bits(A, call_geqp4(input).A));
    }
    munmap(sparse, bytes);
  }
}

}  // namespace
}  // namespace hqrrp::test
