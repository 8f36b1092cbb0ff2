// With exact pivots, every entry of the result is LAPACK's.
#include <gtest/gtest.h>
#include <omp.h>
#include <sys/mman.h>

#include <climits>
#include <functional>

#include "support/lapack.hpp"
#include "support/routes.hpp"

namespace hqrrp::test {
namespace {

using Columns = std::vector<dim_t>;
using Shape = std::pair<dim_t, dim_t>;

struct Pattern {
  const char* name;
  /// Entry (i, j), given a Gaussian one.
  std::function<Complex(dim_t i, dim_t j, Complex x)> entry;
  /// Whether a diagonal entry may cancel to zero, so that rounding chooses its reflector's sign.
  bool cancels = false;
};

Complex away_from_zero(Complex x) { return x + x / std::abs(x); }
Complex falling(dim_t j, Complex x) { return 8 * std::pow(0.995, j) * x / std::abs(x); }

const Pattern kPatterns[] = {
    {"dense", [](dim_t, dim_t, Complex x) { return x; }},
    {"diagonal", [](dim_t i, dim_t j, Complex x) { return i == j ? x : 0; }},
    {"falling_diagonal", [](dim_t i, dim_t j, Complex x) { return i == j ? falling(j, x) : 0; }},
    {"triangular_in_order",
     [](dim_t i, dim_t j, Complex x) { return i == j  ? falling(j, x)
                                              : i < j ? x / 500.0
                                                      : 0; }},
    {"triangular_with_a_real_diagonal",
     [](dim_t i, dim_t j, Complex x) {
       return i == j ? falling(j, x.real()) : i < j ? x / 500.0 : 0;
     }},
    {"upper_triangular",
     [](dim_t i, dim_t j, Complex x) { return i == j  ? away_from_zero(x)
                                              : i < j ? x / 30.0
                                                      : 0; }},
    {"lower_triangular",
     [](dim_t i, dim_t j, Complex x) { return i == j  ? away_from_zero(x)
                                              : i > j ? x / 30.0
                                                      : 0; }},
    {"sparse",
     [](dim_t i, dim_t j, Complex x) {
       return i == j ? away_from_zero(x) : (31 * i + 17 * j + i * j) % 41 == 0 ? x / 3.0 : 0;
     },
     true},
    {"block_diagonal", [](dim_t i, dim_t j, Complex x) { return i / 5 == j / 5 ? x : 0; }, true},
    {"falling_blocks",
     [](dim_t i, dim_t j, Complex x) {
       return i / 50 == j / 50 ? std::pow(0.1, i / 50) * (i == j ? away_from_zero(x) : x / 20.0)
                               : 0;
     }},
    {"zero_columns", [](dim_t, dim_t j, Complex x) { return j % 3 == 1 ? 0 : x; }}};

Matrix with_pattern(const Pattern& pattern, FLA_Datatype type, dim_t rows, dim_t cols) {
  Matrix A = gaussian_matrix(type, rows, cols, rows + cols);
  for (dim_t j = 0; j < cols; ++j) {
    for (dim_t i = 0; i < rows; ++i) set(A, i, j, pattern.entry(i, j, get(A, i, j)));
  }
  return A;
}

LapackResult by_openblas(FLA_Obj input, const Columns& fixed = {}) {
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);  // its threads spin, which is slow on a busy machine
  LapackResult result =
      call_geqp4(input, {.fixed = fixed,
                         .lwork = 66 * (n(input) + 66),
                         .geqp3 = openblas_symbol(letter(datatype(input)) + "geqp3_")});
  omp_set_num_threads(threads);
  return result;
}

LapackResult by_shim(FLA_Obj input, const Columns& fixed = {}) {
  return call_geqp4(input,
                    {.fixed = fixed, .geqp3 = shim_symbol(letter(datatype(input)) + "geqp3_")});
}

// The first way in which ours is not LAPACK's, or "". geqp4rk may have stopped at zero columns.
std::string difference(const LapackResult& ours, const LapackResult& theirs, bool cancels) {
  const FLA_Datatype type = ours.A.datatype();
  const auto at = [](const char* what, dim_t j) { return what + std::to_string(j); };
  const double bound = is_single(type) ? 2e-3 : 1e-10;
  const double bound_in_R = bound * std::ranges::max(diagonal_magnitudes(theirs.A));
  // After a sign that rounding chose, the reflectors are others, and R's rows may be negated.
  dim_t parted = n(ours.A);
  for (dim_t j = 0; j < n(ours.A); ++j) {
    const bool is_step = j < ours.tau.size();
    const Complex ratio = is_step ? get(ours.A, j, j) / get(theirs.A, j, j) : 0;
    if (ours.columns[j] != theirs.columns[j]) {
      const bool tied = is_single(type) && std::abs(std::abs(ratio) - 1) < 30 * roundoff(type);
      return tied ? "" : at("pivot ", j);
    }
    if (j < theirs.tau.size() && j < parted) {
      const Complex tau = is_step ? ours.tau[j] : 0;
      if (cancels && ratio.real() < 0 && std::abs(tau.real() - 1) < 30 * roundoff(type)) {
        parted = j;
      } else if ((tau == 0.0) != (theirs.tau[j] == 0.0) ||
                 !(std::abs(tau - theirs.tau[j]) <= bound)) {
        return at("tau ", j);
      }
    }
    for (dim_t i = 0; i < m(ours.A) && (i <= j || j < parted); ++i) {
      const bool negated =
          i <= j && i >= parted && std::real(get(ours.A, i, i) * get(theirs.A, i, i)) < 0;
      const Complex error = (negated ? -1.0 : 1.0) * get(ours.A, i, j) - get(theirs.A, i, j);
      if (!(std::abs(error) <= (i > j ? bound : bound_in_R)))
        return at("row ", i) + at(", column ", j);
    }
  }
  return "";
}

class StandIn : public testing::TestWithParam<FLA_Datatype> {
 protected:
  const FLA_Datatype type = GetParam();

  static void expect_lapacks_result(FLA_Obj input, const Columns& fixed = {},
                                    bool cancels = false) {
    const LapackResult theirs = by_openblas(input, fixed);
    EXPECT_EQ(difference(by_shim(input, fixed), theirs, cancels), "") << "the shim";
    for (const Route& route : routes()) {
      if (!route.as_lapack || (!fixed.empty() && !route.takes_fixed_columns)) continue;
      EXPECT_EQ(difference(route.factor(input, fixed), theirs, cancels), "") << route.name;
    }
  }
};

TEST_P(StandIn, GivesLapacksEntries) {
  const Shape shapes[] = {{1, 1}, {1, 6}, {6, 1}, {7, 7}, {70, 70}, {130, 25}, {25, 130}};
  for (const Pattern& pattern : kPatterns) {
    for (const auto& [rows, cols] : shapes) {
      SCOPED_TRACE(testing::Message() << pattern.name << ' ' << rows << 'x' << cols);
      expect_lapacks_result(with_pattern(pattern, type, rows, cols), {}, pattern.cancels);
    }
  }
}

TEST_P(StandIn, GivesLapacksEntriesOfLargeMatrices) {
  for (const Pattern& pattern : kPatterns) {
    for (const auto& [rows, cols] : {Shape{260, 260}, {600, 70}, {70, 600}}) {
      const Matrix input = with_pattern(pattern, type, rows, cols);
      EXPECT_EQ(difference(by_shim(input), by_openblas(input), pattern.cancels), "")
          << pattern.name << ' ' << rows << 'x' << cols;
    }
  }
}

TEST_P(StandIn, GivesLapacksEntriesWithFixedColumns) {
  for (const Pattern& pattern : {kPatterns[0], kPatterns[4], kPatterns[10]}) {
    for (const auto& [rows, cols] : {Shape{2, 12}, {12, 12}, {90, 70}, {50, 120}}) {
      for (const Columns& fixed : {Columns{0, 1}, Columns{1, 5, 6, 11}}) {
        SCOPED_TRACE(testing::Message() << pattern.name << ' ' << rows << 'x' << cols);
        expect_lapacks_result(with_pattern(pattern, type, rows, cols), fixed);
      }
    }
  }
}

TEST_P(StandIn, TakesTheFirstOfEqualColumns) {
  expect_lapacks_result(identity(type, 70, 90));
  expect_lapacks_result(Matrix(type, 40, 50));
}

TEST_P(StandIn, ReadsTheSignOfAZero) {
  for (const double zero : {0.0, -0.0}) {
    for (const dim_t size : {2, 90, 240}) {
      const Matrix input = gaussian_matrix(type, size, size, 1);
      set(input, 0, 0, zero);
      set(input, 1, 0, 100);
      expect_lapacks_result(input);
    }
  }
}

TEST_P(StandIn, TakesNoNeedlessReflectorWithEitherKindOfPivots) {
  // Each column is a tenth of the one before, so that a sketch too keeps the order.
  const Matrix input = gaussian_matrix(type, 24, 23, 1);
  for (dim_t j = 0; j < 20; ++j) {
    for (dim_t i = 0; i < 24; ++i) {
      const Complex x = i == j ? std::pow(-1, j / 2) : i < j ? get(input, i, j) / 20.0 : 0;
      set(input, i, j, std::pow(0.1, j) * x);
    }
  }
  for (const char* crossover : {"0", "1000"}) {
    const Setting path("HQRRP_CROSSOVER", crossover), block("HQRRP_BLOCK_SIZE", "8");
    const FLA_Obj without_B = submatrix(input, 0, 0, 24, 20);
    EXPECT_EQ(call_geqp4(without_B).tau, std::vector<Complex>(20));
    for (long allocations = -1; allocations < 12; ++allocations) {
      for (const int kmax : {11, 20}) {
        const LapackResult result =
            call_geqp4(input, {.allocations = allocations, .kmax = kmax, .nrhs = 3});
        EXPECT_EQ(result.tau, std::vector<Complex>(kmax));
        EXPECT_LT(largest_difference(result.A, input), 100 * roundoff(type));
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(, StandIn, testing::ValuesIn(kDatatypes),
                         [](const auto& info) { return letter(info.param); });

TEST(Pivoting, FollowsTheRoutineThenTheOlderVariablesThenItsOwn) {
  const Matrix input = gaussian_matrix(FLA_DOUBLE, 200, 200, 1);
  const Columns exact = by_openblas(input).columns;
  const auto kinds = [&] {
    std::string found;
    for (const LapackResult& result :
         {by_shim(input), call_geqp4(input), call_geqp4(input, {.kmax = 200})}) {
      found += result.columns == exact ? 'e' : 'r';
    }
    return found;
  };
  const auto kinds_with = [&](const char* name, const char* value) {
    const Setting setting(name, value);
    return kinds();
  };
  EXPECT_EQ(kinds(), "err");
  EXPECT_EQ(kinds_with("HQRRP_PIVOTING", "EXACT"), "eee");
  EXPECT_EQ(kinds_with("HQRRP_PIVOTING", "randomized"), "rrr");
  EXPECT_EQ(kinds_with("HQRRP_PIVOTING", "nonsense"), "err");
  EXPECT_EQ(kinds_with("HQRRP_BLOCK_SIZE", "7"), "err");
  EXPECT_EQ(kinds_with("HQRRP_CROSSOVER", "50"), "err");
  EXPECT_EQ(kinds_with("HQRRP_CROSSOVER", "0"), "err");
  EXPECT_EQ(kinds_with("HQRRP_SEED", "5"), "err");
  const Setting chosen("HQRRP_PIVOTING", "exact"), seed("HQRRP_SEED", "5");
  EXPECT_EQ(kinds_with("HQRRP_CROSSOVER", "0"), "eee");
}

// wide_host.c tests how the width is found.
TEST(WideIntegers, AreReadWhole) {
  const Setting width("HQRRP_LAPACK_INTEGERS", "64");
  using I = std::int64_t;
  constexpr I far = (I{1} << 32) + 2;
  void* sparse = mmap(nullptr, (far + 2) * sizeof(float), PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (sparse == MAP_FAILED) GTEST_SKIP() << "this system does not grant a sparse mapping";
  auto* const a = static_cast<float*>(sparse);
  std::vector<I> pivots{0, 0};
  float tau[2], work[7];
  const auto info_of = [&](I m, I n, I lda, I lwork) {
    I info = far;
    reinterpret_cast<void (*)(I*, I*, float*, I*, I*, float*, float*, I*, I*)>(
        shim_symbol("sgeqp3_"))(&m, &n, a, &lda, pivots.data(), tau, work, &lwork, &info);
    return info;
  };
  EXPECT_EQ(info_of(far, INT_MAX, far, -1), 0);
  EXPECT_GE(static_cast<I>(work[0]), 3 * I{INT_MAX} + 1);
  EXPECT_EQ(info_of(2 - (I{1} << 32), 2, 2, 7), -1);
  EXPECT_EQ(info_of(2, far, 2, -1), -2);
  EXPECT_EQ(info_of(far, 2, 2, 7), -4);
  EXPECT_EQ(info_of(2, 2, 2, -1 - (I{1} << 32)), -8);

  a[1] = 1, a[far] = 5;
  EXPECT_EQ(info_of(2, 2, far, I{1} << 32), 0);
  EXPECT_EQ(pivots, (std::vector<I>{2, 1}));
  EXPECT_EQ((std::vector{a[0], a[1], a[far], a[far + 1]}), (std::vector<float>{5, 0, 0, 1}));
  pivots = {0, I{1} << 32};
  EXPECT_EQ(info_of(2, 2, far, 7), 0);
  EXPECT_EQ(pivots, (std::vector<I>{2, 1})) << "the shorter column is fixed";
  munmap(sparse, (far + 2) * sizeof(float));
}

}  // namespace
}  // namespace hqrrp::test
