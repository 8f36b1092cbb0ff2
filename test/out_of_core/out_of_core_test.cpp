#include <gtest/gtest.h>
#include <malloc.h>
#include <sys/resource.h>

#include <filesystem>
#include <fstream>
#include <numeric>
#include <system_error>
#include <thread>

#include "solvers/solver_checks.hpp"
#include "support/backward_error.hpp"
#include "support/families.hpp"
#include "support/process.hpp"

namespace hqrrp::test {
namespace {

BlockSource source(FLA_Obj A, bool by_rows = false) {
  return {datatype(A), m(A), n(A), by_rows, [=](dim_t i, dim_t j, FLA_Obj block) {
            EXPECT_EQ(by_rows ? block.base->cs : block.base->rs, 1U);
            Copy(submatrix(A, i, j, m(block), n(block)), block);
          }};
}

// Within so many times the least budget.
OutOfCoreQR factored(FLA_Obj A, const Options& options = {}, double times = 1, bool by_rows = false,
                     dim_t sides = 2) {
  const std::size_t least = OutOfCoreQR::least_memory(source(A), options, sides);
  return {source(A, by_rows), {static_cast<std::size_t>(times * least)}, options};
}

using Writer = void (OutOfCoreQR::*)(const BlockSink&) const;

Matrix written(const OutOfCoreQR& qr, Writer write, FLA_Datatype type, dim_t rows, dim_t cols) {
  Matrix result(type, rows, cols);
  dim_t entries = 0;
  (qr.*write)([&](dim_t i, dim_t j, FLA_Obj block) {
    Copy(block, submatrix(result, i, j, m(block), n(block)));
    entries += m(block) * n(block);
  });
  EXPECT_EQ(entries, rows * cols);
  return result;
}

Matrix R_of(const OutOfCoreQR& qr, FLA_Obj A) {
  return written(qr, &OutOfCoreQR::write_R, datatype(A), qr.result().rank, n(A));
}

Matrix random(FLA_Datatype type, dim_t rows, dim_t cols) {
  return with_phases(gaussian_matrix(FLA_DOUBLE, rows, cols, rows + 3 * cols), type);
}

void scale_column(FLA_Obj A, dim_t j, double factor) {
  for (dim_t i = 0; i < m(A); ++i) set(A, i, j, factor * get(A, i, j));
}

void copy_column(FLA_Obj A, dim_t from, dim_t to, double factor = 1) {
  for (dim_t i = 0; i < m(A); ++i) set(A, i, to, factor * get(A, i, from));
}

Options equilibrated(Options options = {}) {
  options.equilibrate = 1;
  return options;
}

void expect_factors_of(FLA_Obj A, const OutOfCoreQR& qr) {
  const double u = roundoff(datatype(A)), size = frobenius(A);
  const dim_t k = qr.result().rank;
  const Columns order = qr.permutation();
  Columns all(n(A));
  std::iota(all.begin(), all.end(), 0);
  ASSERT_TRUE(std::ranges::is_permutation(order, all));
  const Matrix R = R_of(qr, A), Q = written(qr, &OutOfCoreQR::write_thin_Q, datatype(A), m(A), k);
  EXPECT_LT(largest_difference(product(Q, Q, true), identity(datatype(A), k, k)), 200 * u);
  EXPECT_NEAR(distance(product(Q, R), columns_of(A, order)), qr.result().norm_left, 100 * u * size);
  const double left = qr.result().norm_left / size;
  EXPECT_NEAR(qr.estimate_residual(), left, 0.7 * left + 100 * u);
  const std::vector<double> diagonal = qr.diagonal(), norms = qr.column_norms();
  for (dim_t j = 0; j < k; ++j) {
    ASSERT_NEAR(std::abs(diagonal[j] - get(R, j, j)), 0, 8 * u * std::abs(diagonal[j])) << j;
    ASSERT_EQ(frobenius(block_of(R, j + 1, j, k - j - 1, 1)), 0) << j;
    ASSERT_NEAR(norms[j], frobenius(block_of(A, 0, order[j], m(A), 1)), 100 * u * norms[j]) << j;
  }
}

struct Size {
  dim_t rows, cols;
};
// At the least budget: by passes when square, tall and wide; by chunks in one level and in several.
constexpr std::array<Size, 5> kSizes{{{130, 120}, {260, 90}, {40, 500}, {900, 20}, {5000, 3}}};

class OutOfCore : public Solvers {};
INSTANTIATE_TEST_SUITE_P(Datatypes, OutOfCore, ::testing::ValuesIn(kDatatypes),
                         [](const auto& test) { return letter(test.param); });

TEST_P(OutOfCore, FactorsEveryShapeInEitherOrder) {
  for (const auto [rows, cols] : kSizes) {
    SCOPED_TRACE(std::to_string(rows) + " x " + std::to_string(cols));
    const Matrix A = random(type, rows, cols);
    const OutOfCoreQR qr = factored(A, {}, 1, false, 0);
    EXPECT_EQ(qr.rank(), std::min(rows, cols));
    EXPECT_GT(qr.traffic().scratch_written, 0U);
    expect_factors_of(A, qr);
    EXPECT_TRUE(same_bits(R_of(qr, A), R_of(factored(A, {}, 1, true, 0), A)));
  }
}

TEST_P(OutOfCore, SolvesAsGelsyDoes) {
  for (const auto [rows, cols] : kSizes) {
    for (const dim_t rank :
         {std::min(rows, cols), std::min(rows, cols) - 1, std::min(rows, cols) / 3}) {
      const Matrix A = of_rank(type, rows, cols, rank), B = random(type, rows, 3);
      const Matrix expected = by_gelsy(A, B, 1e-3);
      for (const Options& options : {Options(), equilibrated()}) {
        SCOPED_TRACE(std::to_string(rows) + " rows, rank " + std::to_string(rank) +
                     (options.equilibrate ? ", equilibrated" : ""));
        const OutOfCoreQR qr = factored(A, options, 1, false, 3);
        ASSERT_EQ(qr.rank(), rank);
        EXPECT_LT(distance(qr.solve(source(B, true)), expected), 2000 * u * frobenius(expected));
        const Matrix basic = qr.solve(source(B), Solution::basic);
        EXPECT_LT(distance(product(A, basic), product(A, expected)), 2000 * u * frobenius(B));
        for (const dim_t j : qr.dependent_columns()) ASSERT_EQ(get(basic, j, 0), Complex(0));
      }
    }
  }
}

TEST_P(OutOfCore, StopsAtTheVeryStepAndInterpolates) {
  for (const auto [rows, cols] : {kSizes[0], kSizes[2], kSizes[3]}) {
    const Matrix A = of_rank(type, rows, cols, std::min(rows, cols), 1e-4);
    for (int kind = 0; kind < 4; ++kind) {
      SCOPED_TRACE(std::to_string(rows) + " rows, kind " + std::to_string(kind));
      Options options;
      if (kind == 0) options.max_rank = static_cast<int>(std::min(rows, cols) / 2);
      if (kind == 1) options.absolute_tolerance = 1e-3;
      if (kind >= 2) options.relative_tolerance = 1e-2;
      options.equilibrate = kind == 3;
      const OutOfCoreQR qr = factored(A, options);
      expect_factors_of(A, qr);
      const dim_t k = qr.rank();
      ASSERT_EQ(k, qr.result().rank);
      const double last = std::abs(qr.diagonal().back());
      if (kind == 0) {
        EXPECT_EQ(k, std::min(rows, cols) / 2);
      } else if (kind == 1) {
        EXPECT_TRUE(last > 1e-3 && qr.result().longest_column_left <= 1e-3);
      } else {
        EXPECT_LE(qr.error().relative_column, 1e-2);
        EXPECT_GT(last, 1e-2 * (kind == 2 ? qr.result().longest_column : qr.column_norms()[k - 1]));
      }
      Columns kept = qr.permutation();
      kept.resize(k);
      const Matrix X = written(qr, &OutOfCoreQR::write_interpolation, type, k, cols);
      EXPECT_NEAR(distance(product(columns_of(A, kept), X), A), qr.error().norm, 1000 * u);
    }
  }
}

TEST_P(OutOfCore, WorksAtEitherEndOfTheRange) {
  for (const auto [rows, cols] : {kSizes[0], kSizes[2], kSizes[3]}) {
    const Matrix A = of_rank(type, rows, cols, 15), B = random(type, rows, 1);
    const Matrix expected = by_gelsy(A, B, 1e-3);
    for (const int exponent : is_single(type) ? std::array{-110, 120} : std::array{-1000, 1016}) {
      for (const Options& options : {Options(), equilibrated()}) {
        SCOPED_TRACE(std::to_string(rows) + " rows, 2^" + std::to_string(exponent));
        const Matrix far = times_power_of_two(A, exponent), far_B = times_power_of_two(B, exponent);
        const OutOfCoreQR qr = factored(far, options);
        ASSERT_EQ(qr.rank(), 15U);
        EXPECT_LT(qr.estimate_residual(), 200 * u);
        EXPECT_LT(distance(qr.solve(source(far_B)), expected), 2000 * u * frobenius(expected));
      }
    }
  }
}

TEST(OutOfCorePasses, KeepThePivotQualityOfHardMatrices) {
  for (const Family& kind : families()) {
    SCOPED_TRACE(kind.name);
    const Matrix A = kind.make(150, 1, 100);
    const OutOfCoreQR qr = factored(A, {}, 1, false, 0);
    const Matrix R = R_of(qr, A);
    ASSERT_EQ(qr.result().randomized, 1);
    EXPECT_LT(qr.estimate_residual(), 1e-14);
    EXPECT_LE(largest_excess_over_pivot(R, 0, qr.rank()), 1.351);
    const Quality ratios = quality(R, Classical(A).R, kind.graded ? 0 : 100 * roundoff(FLA_DOUBLE));
    EXPECT_LE(ratios.median, 1.1);
    EXPECT_LE(ratios.worst, 3);
  }
}

// Among so many columns, a panel's best is seldom the best of all.
TEST(OutOfCorePasses, KeepThePivotQualityOfAWideDecayingMatrix) {
  const Matrix left = gaussian_matrix(FLA_DOUBLE, 120, 120, 1);
  for (dim_t j = 0; j < 120; ++j) scale_column(left, j, std::pow(0.9, j));
  const Matrix A = product(left, gaussian_matrix(FLA_DOUBLE, 120, 2000, 2));
  const OutOfCoreQR qr(source(A), {1'000'000});
  EXPECT_LE(quality(R_of(qr, A), Classical(A).R, 0).median, 1.1);
}

TEST(OutOfCorePasses, WriteOnlyTheFactorsAtALowRank) {
  const Matrix A = of_rank(FLA_DOUBLE, 300, 400, 10);
  Options by_rank, by_tolerance;
  by_rank.max_rank = 10;
  by_tolerance.relative_tolerance = 1e-10;
  for (const Options& options : {by_rank, by_tolerance}) {
    const OutOfCoreQR qr = factored(A, options);
    EXPECT_EQ(qr.rank(), 10U);
    EXPECT_LE(qr.traffic().scratch_written, 8U * 10 * 701);
    EXPECT_EQ(qr.traffic().input_read, 8U * 2 * 300 * 400);
  }
}

TEST(OutOfCorePasses, RunOnThreadsAndPackedProducts) {
  const Matrix A = random(FLA_DOUBLE, 900, 1100);
  Options options;
  options.threads = 2;
  const OutOfCoreQR qr(source(A, true), {7 << 20}, options);
  EXPECT_GT(qr.traffic().scratch_read, 0U);
  EXPECT_LT(qr.estimate_residual(), 1e-14);
}

TEST(OutOfCoreOptions, FixedColumnsComeFirst) {
  for (const auto [rows, cols] : {kSizes[0], kSizes[3]}) {
    Matrix A = random(FLA_DOUBLE, rows, cols);
    scale_column(A, 7, 1e-20);
    Columns most(cols - 2);
    std::iota(most.rbegin(), most.rend(), 1);
    for (const Columns& fixed : {Columns{7}, Columns{9, 7, 2}, most}) {
      for (const int max_rank : {-1, 2}) {
        Options options = fixing(fixed);
        options.max_rank = max_rank;
        options.equilibrate = fixed.size() == 3;
        const OutOfCoreQR qr = factored(A, options);
        expect_factors_of(A, qr);
        EXPECT_EQ(qr.rank(), max_rank < 0 ? cols : 2);
        EXPECT_TRUE(std::equal(fixed.begin(), fixed.end(), qr.permutation().begin()));
      }
    }
    copy_column(A, 9, 2, 3);
    const Columns twins{9, 2};
    const OutOfCoreQR qr = factored(A, fixing(twins));
    EXPECT_EQ(code_of([&] { qr.rank(); }), FLA_HQRRP_DEPENDENT_COLUMN);
  }
}

// Each unknown is compared at its own scale.
TEST(OutOfCoreOptions, MixedUnitsAndDuplicatesGiveTheSolutionInMemory) {
  for (const auto [rows, cols] : {kSizes[1], Size{70, 400}, kSizes[3]}) {
    SCOPED_TRACE(rows);
    Matrix A = random(FLA_DOUBLE, rows, cols);
    for (dim_t j = 0; j < cols; ++j) scale_column(A, j, std::pow(10.0, 3.0 * (j % 5) - 6));
    copy_column(A, 4, 10);
    copy_column(A, 0, 11, 1e9);
    copy_column(A, 2, 12, 0);
    for (dim_t j = 40; rows < cols && j < cols; ++j) copy_column(A, j % 40, j, 1 + j % 3);
    const Matrix B = random(FLA_DOUBLE, rows, 1);
    const PivotedQR peer(A, equilibrated());
    const OutOfCoreQR qr = factored(A, equilibrated());
    EXPECT_EQ(qr.dependent_columns(), peer.dependent_columns());
    const Matrix X = qr.solve(source(B)), expected = peer.solve(B);
    EXPECT_LT(distance(X, expected), 1e-9 * frobenius(expected));
    for (dim_t j = 0; j < cols; ++j) {
      const double unit = frobenius(block_of(A, 0, j, rows, 1));
      ASSERT_LT(std::abs(get(X, j, 0) - get(expected, j, 0)) * unit, 1e-9) << j;
    }
  }
}

TEST(OutOfCoreOptions, TheShortestSolutionInSinglePrecisionRestsOnTheLongColumns) {
  for (const Size size : {Size{200, 120}, Size{90, 400}}) {
    const Matrix A = of_rank(FLA_FLOAT, size.rows, size.cols, 70);
    for (dim_t j = 0; j < size.cols; ++j) scale_column(A, j, std::pow(10.0, j * 7 % 9 - 4.0));
    const Matrix B = random(FLA_FLOAT, size.rows, 1),
                 expected = PivotedQR(A, equilibrated()).solve(B);
    const Matrix X = factored(A, equilibrated()).solve(source(B));
    EXPECT_LT(distance(X, expected), 1e-3 * frobenius(expected));
    EXPECT_LT(distance(product(A, X), product(A, expected)), 1e-4 * frobenius(B));

    scale_column(A, 0, 1e-25);
    const OutOfCoreQR qr = factored(A, equilibrated());
    EXPECT_EQ(code_of([&] { qr.solve(source(B)); }), FLA_HQRRP_OVERFLOW);
    EXPECT_LT(distance(product(A, qr.solve(source(B), Solution::basic)), product(A, expected)),
              1e-4 * frobenius(B));
  }
}

TEST(OutOfCoreOptions, LightRowsKeepTheirDigits) {
  for (const dim_t cols : {8, 80}) {
    const Matrix A = stiff_matrix(FLA_DOUBLE, cols, {1e10}), X = random(FLA_DOUBLE, cols, 1);
    for (dim_t i = 0; i < m(A) - 300; ++i) set(A, i, 0, 0);
    const Matrix B = product(A, X);
    for (const Options& options : {Options(), equilibrated()}) {
      EXPECT_LT(distance(factored(A, options).solve(source(B)), X), 2e-11) << cols;
    }
  }
}

TEST(OutOfCoreOptions, ChunksHonourWhatPassesRefuse) {
  Options strong, exact;
  strong.strong = 1;
  strong.strong_bound = 1.01;
  strong.max_rank = 10;
  exact.preset = FLA_HQRRP_EXACT;
  const Matrix tall = random(FLA_DOUBLE, 900, 20), square = random(FLA_DOUBLE, 130, 120);
  EXPECT_EQ(factored(tall, exact).permutation(), Classical(tall).columns);
  const Matrix X =
      written(factored(tall, strong), &OutOfCoreQR::write_interpolation, FLA_DOUBLE, 10, 20);
  EXPECT_LE(largest_difference(X, Matrix(FLA_DOUBLE, 10, 20)), 1.01);
  const Budget least{OutOfCoreQR::least_memory(source(square))};
  for (const Options& options : {strong, exact}) {
    EXPECT_EQ(code_of([&] { OutOfCoreQR(source(square), least, options); }), FLA_HQRRP_BAD_OPTION);
    expect_factors_of(square, factored(square, options));
  }
}

TEST(OutOfCoreChunks, FindConstantColumnsInAMillionSingleRows) {
  const auto read = [](dim_t i, dim_t j, FLA_Obj block) {
    for (dim_t c = 0; c < n(block); ++c) {
      float* const column = &entry<float>(block, 0, c);
      for (dim_t r = 0; r < m(block); ++r) column[r] = j + c == 2 ? (i + r) % 7 : 0.3F + j + c;
    }
  };
  const BlockSource A{FLA_FLOAT, 1'000'000, 3, false, read};
  const OutOfCoreQR qr(A, {OutOfCoreQR::least_memory(A)}, equilibrated());
  EXPECT_EQ(qr.dependent_columns(), Columns{1});
  EXPECT_NEAR(qr.result().longest_column, std::sqrt(13 * 1e6), 0.02);
}

TEST(OutOfCoreEdges, EmptyThinAndZeroMatrices) {
  for (const auto [rows, cols] : std::array<Size, 8>{
           {{0, 0}, {0, 5}, {5, 0}, {1, 1}, {1, 3000}, {30000, 1}, {130, 120}, {900, 20}}}) {
    SCOPED_TRACE(std::to_string(rows) + " x " + std::to_string(cols));
    const Matrix zero(FLA_DOUBLE, rows, cols), B = random(FLA_DOUBLE, rows, 2);
    const OutOfCoreQR qr = factored(zero);
    EXPECT_EQ(qr.rank(), 0U);
    EXPECT_EQ(qr.estimate_residual(), 0);
    EXPECT_EQ(frobenius(R_of(qr, zero)), 0);
    EXPECT_EQ(distance(qr.solve(source(B)), Matrix(FLA_DOUBLE, cols, 2)), 0);
    if (std::min(rows, cols) != 1) continue;
    const Matrix A = random(FLA_DOUBLE, rows, cols);
    EXPECT_LT(distance(factored(A).solve(source(B)), by_gelsy(A, B, 1e-9)), 1e-13);
  }
}

double bytes_in_status(const std::string& key) {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != key) continue;
  double kibibytes = 0;
  status >> kibibytes;
  return 1024 * kibibytes;
}

TEST(OutOfCoreMemory, ThePeakStaysWithinTheBudget) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the sanitizer keeps what is freed";
#endif
  if (emulator() != nullptr) GTEST_SKIP() << "the emulator's memory counts too";
  const Matrix entries = gaussian_matrix(FLA_DOUBLE, 1'200'000, 1, 1);
  for (const auto [rows, cols] :
       {Size{1000, 1000}, Size{6000, 200}, Size{20000, 60}, Size{120, 10000}}) {
    const Matrix A = Matrix::over(FLA_DOUBLE, rows, cols, &entry<double>(entries, 0), cols, 1);
    copy_column(A, 0, 1);
    const Matrix B = gaussian_matrix(FLA_DOUBLE, rows, 1, 2);
    constexpr std::size_t budget = 5 << 20;
    const auto run = [&] {
      const OutOfCoreQR qr(source(A, true), {budget}, equilibrated());
      qr.solve(source(B));
      qr.write_thin_Q([](dim_t, dim_t, FLA_Obj) {});
      qr.write_interpolation([](dim_t, dim_t, FLA_Obj) {});
    };
    if (rows == cols) run();  // brings in the code
    malloc_trim(0);
    if (!(std::ofstream("/proc/self/clear_refs") << "5" << std::flush)) GTEST_SKIP();
    const double before = bytes_in_status("VmRSS:");
    run();
    const double peak = bytes_in_status("VmHWM:") - before;
    EXPECT_TRUE(peak > budget / 4.0 && peak < budget) << rows << " rows: " << peak;
  }
}

template <class Action>
std::string message_of(const Action& action) {
  try {
    action();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

TEST(OutOfCoreErrors, ASmallBudgetIsRefusedBeforeAnyReading) {
  const BlockSource A{FLA_DOUBLE, 20000, 10000, false, [](dim_t, dim_t, FLA_Obj) { FAIL(); }};
  const std::size_t least = OutOfCoreQR::least_memory(A);
  EXPECT_LT(least, 6e6);
  const auto refused = [&] { OutOfCoreQR(A, {least - 4096}); };
  EXPECT_EQ(code_of(refused), FLA_HQRRP_OUT_OF_MEMORY);
  EXPECT_NE(message_of(refused).find(std::to_string(least) + " bytes"), std::string::npos);

  const Matrix small = random(FLA_DOUBLE, 130, 120), B = random(FLA_DOUBLE, 130, 200);
  EXPECT_EQ(code_of([&] { factored(small).solve(source(B)); }), FLA_HQRRP_OUT_OF_MEMORY);
  const Matrix X = factored(small, {}, 1, false, 200).solve(source(B));
  EXPECT_LT(distance(X, by_gelsy(small, B, 1e-9)), 1e-10);
}

TEST(OutOfCoreErrors, BadInputIsNamed) {
  for (const auto [rows, cols] : {kSizes[0], kSizes[3]}) {
    const Matrix A = random(FLA_DOUBLE, rows, cols), B = random(FLA_DOUBLE, rows, 2);
    const OutOfCoreQR qr = factored(A);
    const std::string row = std::to_string(rows - 2);
    set(B, rows - 2, 1, HUGE_VAL);
    EXPECT_EQ(message_of([&] { qr.solve(source(B)); }),
              "OutOfCoreQR: B(" + row + ", 1) is NaN or infinite");
    EXPECT_EQ(code_of([&] { qr.solve(source(block_of(B, 0, 0, 5, 1))); }), FLA_HQRRP_BAD_SHAPE);
    const Columns beyond{cols};
    EXPECT_EQ(code_of([&] { factored(A, fixing(beyond)); }), FLA_HQRRP_BAD_OPTION);
    EXPECT_NE(message_of([&] {
                OutOfCoreQR(source(A), {600 << 10, "/no/such"});
              }).find("/no/such"),
              std::string::npos);
    set(A, rows - 2, 17, NAN);
    EXPECT_EQ(message_of([&] { factored(A); }),
              "OutOfCoreQR: A(" + row + ", 17) is NaN or infinite");
    for (dim_t i = 0; i < rows; ++i) set(A, i, 17, 2e307);
    EXPECT_EQ(code_of([&] { factored(A); }), FLA_HQRRP_OVERFLOW);
  }
}

std::ptrdiff_t open_files() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
}

TEST(OutOfCoreErrors, ExceptionsReachTheCallerAndLeaveNoFiles) {
  for (const auto [rows, cols] : {Size{2500, 100}, Size{9000, 50}}) {
    const Matrix A = random(FLA_DOUBLE, rows, cols), B = random(FLA_DOUBLE, rows, 1);
    copy_column(A, 0, 1);
    const std::ptrdiff_t files = open_files();
    const std::thread::id caller = std::this_thread::get_id();
    std::atomic<bool> read_meanwhile = false;
    int failures = 0;
    for (int allowed = 0;; allowed += 1 + allowed, ++failures) {
      std::atomic<int> calls = 0;
      const auto count = [&] {
        if (calls++ == allowed) throw std::runtime_error("enough");
      };
      BlockSource failing = source(A);
      failing.read = [&](dim_t i, dim_t j, FLA_Obj block) {
        count();
        read_meanwhile = read_meanwhile || std::this_thread::get_id() != caller;
        source(A).read(i, j, block);
      };
      std::string phase;
      double share = 0;
      const auto progress = [&](const char* name, double done) {
        EXPECT_EQ(std::this_thread::get_id(), caller);
        EXPECT_TRUE(phase == name ? done >= share - 1e-12 : phase.empty() || share == 1) << name;
        phase = name;
        share = done;
        count();
      };
      const std::string message = message_of([&] {
        const OutOfCoreQR qr(failing, {OutOfCoreQR::least_memory(failing, {}, 1), "", progress});
        qr.write_R([&](dim_t, dim_t, FLA_Obj) { count(); });
        qr.write_thin_Q([&](dim_t, dim_t, FLA_Obj) { count(); });
        qr.solve(source(B));
        qr.estimate_residual();
      });
      ASSERT_EQ(open_files(), files);
      if (message.empty()) break;
      ASSERT_EQ(message, "enough");
    }
    EXPECT_GT(failures, 5);
    EXPECT_TRUE(read_meanwhile);
  }
}

TEST(OutOfCoreErrors, AFullDiskIsAnErrorAndEarlyIfItCanBeForeseen) {
  const auto code_from = [](const auto& action) {
    try {
      action();
    } catch (const std::system_error& error) {
      return error.code().value();
    }
    return 0;
  };
  const auto unread = [](dim_t, dim_t, FLA_Obj) { throw std::logic_error("it was read"); };
  for (const dim_t cols : {100, 1'000'000}) {
    const BlockSource huge{FLA_DOUBLE, 1'000'000'000'000'000 / cols / 1000 * 1000, cols, false,
                           unread};
    EXPECT_EQ(code_from([&] { OutOfCoreQR(huge, {OutOfCoreQR::least_memory(huge)}); }), ENOSPC);
  }

  const Matrix A = random(FLA_DOUBLE, 130, 120);
  Options options;
  options.max_rank = 5;
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{5000, before.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  const int early = code_from([&] { factored(A); }),
            late = code_from([&] { factored(A, options); });
  setrlimit(RLIMIT_FSIZE, &before);
  EXPECT_EQ(early, EFBIG);
  EXPECT_EQ(late, EFBIG);
}

}  // namespace
}  // namespace hqrrp::test
