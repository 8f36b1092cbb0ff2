#include <cstring>

#include "scalapack/on_the_grid.hpp"

namespace hqrrp::test {
namespace {

double longest_column_from(FLA_Obj A, dim_t k) {
  long double longest = 0;
  for (dim_t j = k; j < n(A); ++j) {
    long double sum = 0;
    for (dim_t i = k; i < m(A); ++i) sum += std::norm(std::complex<long double>(get(A, i, j)));
    longest = std::max(longest, sum);
  }
  return static_cast<double>(std::sqrt(longest));
}

void expect_same_everywhere(double value) { EXPECT_EQ(grid->largest(value), value); }

void expect_stopped_in_time(FLA_Obj input, FLA_Obj A, const Limits& limits,
                            const Stopped& stopped) {
  const double longest = longest_column_from(input, 0), left = longest_column_from(A, stopped.k);
  const double error = 20 * roundoff(datatype(A));
  const double spacing = is_single(datatype(A)) ? FLT_TRUE_MIN : DBL_TRUE_MIN;  // of subnormals
  const double relative = left == 0 ? 0 : left / longest;
  EXPECT_NEAR(stopped.norm, left, error * left + 8 * spacing);
  EXPECT_NEAR(stopped.relative_norm, relative, 2 * error * relative + 8 * spacing);

  const double tolerance = std::max({0.0, limits.abstol, limits.reltol * longest});
  EXPECT_LE(stopped.k, limits.kmax);
  EXPECT_TRUE(stopped.k == limits.kmax || left <= tolerance * (1 + error)) << left;
  // So no earlier step could have been the last.
  for (int j = 0; j < stopped.k; ++j)
    EXPECT_GT(std::abs(get(A, j, j)), tolerance * (1 - error)) << j;
}

// Holds the call to its whole contract.
Stopped expect_stopped(FLA_Obj input, const Limits& limits,
                       const Placement& placement = kPlacements[2]) {
  return with_scalar_of(input, [&]<class T>() {
    Problem<T> problem = scattered<T>(input, placement);
    const Stopped stopped = problem.factor_until(limits);
    EXPECT_EQ(stopped.info, 0);
    for (const double value : {1.0 * stopped.k, stopped.norm, stopped.relative_norm})
      expect_same_everywhere(value);
    EXPECT_TRUE(margins_are_intact(problem));
    const Matrix A = gathered(problem);
    std::vector<Complex> tau = gathered(problem, problem.tau, min_m_n(input));
    const std::vector<dim_t> columns = pivots_of(problem);
    if (grid->is_last() && stopped.info == 0) {
      EXPECT_TRUE(
          std::all_of(tau.begin() + stopped.k, tau.end(), [](Complex x) { return x == 0.0; }));
      tau.resize(stopped.k);
      EXPECT_EQ(faults(input, A, tau, columns, kEqualTermsSlack), "");
      expect_stopped_in_time(input, A, limits, stopped);
    }
    return stopped;
  });
}

TEST(Pgeqp4rk, StopsAtAnyRank) {
  size_t turn = 0;
  for (const auto [rows, columns] : {std::array{70, 45}, {45, 101}, {20, 9}}) {
    for (const int kmax : {0, 1, 7, 32, 33, 44, 45, 1000}) {
      const Matrix input = gaussian_matrix(kDatatypes[turn % 4], rows, columns, turn);
      EXPECT_EQ(expect_stopped(input, {kmax}, kPlacements[turn++ % kPlacements.size()]).k,
                std::min({rows, columns, kmax}));
    }
  }
}

TEST(Pgeqp4rk, FindsTheRankThatTheSingularValuesHave) {
  size_t turn = 0;
  for (const FLA_Datatype type : kDatatypes) {
    for (const int rank : {1, 31, 32, 50}) {
      const Matrix input =
          with_phases(matrix_with_singular_values(80, 110, geometric_decay(rank, 0.1), 1), type);
      const Placement& placement = kPlacements[turn++ % kPlacements.size()];
      const Limits limits = turn % 3 == 0 ? Limits{.abstol = 1e-5} : Limits{.reltol = 1e-4};
      EXPECT_EQ(expect_stopped(input, limits, placement).k, rank);
    }
  }
}

TEST(Pgeqp4rk, StopsAboutWhereClassicalPivotingWouldInEachFamily) {
  size_t turn = grid->rows + grid->columns;
  for (const Family& family : families()) {
    const FLA_Datatype type = kDatatypes[turn % 4];
    const double reltol = std::array{0.5, 1e-2, 1e-4}[turn++ % 3];
    SCOPED_TRACE(family.name + ", " + letter(type));
    const Matrix input = with_phases(family.make(100, 1, 30), type);
    const int k = expect_stopped(input, {.reltol = reltol}).k;
    if (!grid->is_first()) continue;
    const std::vector<double> pivots = diagonal_magnitudes(Classical(input).R);
    const auto classical =
        std::ranges::count_if(pivots, [&](double pivot) { return pivot > reltol * pivots[0]; });
    EXPECT_LE(k, 1.1 * classical + 2);
  }
}

// A sketch cannot tell these lengths apart, and orthogonal columns do not shrink.
TEST(Pgeqp4rk, TakesJustTheColumnsThatAreAboveTheTolerance) {
  for (const FLA_Datatype type : kDatatypes) {
    const Matrix input(type, 150, 150);
    for (dim_t j = 0; j < 150; ++j) set(input, j * 7 % 150, j, j % 3 == 1 ? 1.001 : 0.999);
    EXPECT_EQ(expect_stopped(input, {.abstol = 1}).k, 50);
    EXPECT_EQ(expect_stopped(input, {.kmax = 40, .abstol = 1}, kPlain).k, 40);
  }
}

TEST(Pgeqp4rk, StopsOnceNothingIsLeft) {
  const Matrix input(FLA_DOUBLE, 60, 70);
  EXPECT_EQ(expect_stopped(input, {}).k, 0);
  for (dim_t j = 0; j < 70; j += 2) set(input, j / 2, j, 1.0 + j);
  EXPECT_EQ(expect_stopped(input, {}).k, 35);
  EXPECT_EQ(expect_stopped(input, {.reltol = 1}).k, 0);
  EXPECT_EQ(expect_stopped(input, {.abstol = HUGE_VAL}).k, 0);
  EXPECT_EQ(expect_stopped(input, {.abstol = 60, .reltol = 0.1}).k, 5);
}

TEST(Pgeqp4rk, TakesNoStepInAnEmptyMatrix) {
  for (const auto [rows, columns] : {std::array{0, 9}, {9, 0}}) {
    Problem<double> problem(*grid, rows, columns, kPlacements[2]);
    const Stopped stopped = problem.factor_until({});
    EXPECT_TRUE(stopped.info == 0 && stopped.k == 0 && stopped.norm == 0 &&
                stopped.relative_norm == 0);
    const std::vector<dim_t> pivots = pivots_of(problem);
    for (dim_t j = 0; j < pivots.size(); ++j) EXPECT_EQ(pivots[j], j);
  }
}

TEST(Pgeqp4rk, ScalesItsToleranceAndWhatIsLeftAtBothEndsOfTheRange) {
  for (const FLA_Datatype type : kDatatypes) {
    const double largest = is_single(type) ? FLT_MAX : DBL_MAX;
    for (const double scale : {largest / 16, 256 / largest}) {
      const Matrix input = gaussian_matrix(type, 40, 50, 1);
      for (dim_t j = 0; j < 50; ++j) {
        for (dim_t i = 0; i < 40; ++i) set(input, i, j, scale * get(input, i, j));
      }
      const int k = expect_stopped(input, {.abstol = 4 * scale}).k;
      EXPECT_TRUE(k > 10 && k < 40) << k;
    }
  }
}

using FloatCall = Problem<float>;

// After `spoil` on the last process, the call must give this info on all, and write nothing.
void expect_refusal(int info, const std::function<void(FloatCall&, Limits&)>& spoil) {
  FloatCall call = scattered<float>(gaussian_matrix(FLA_FLOAT, 40, 50, 1), kPlacements[2]);
  Limits limits{10, 0.5, 0.25};
  if (grid->is_last()) spoil(call, limits);
  const FloatCall before = call;
  last_complaint = "";
  const Stopped stopped = call.factor_until(limits);
  EXPECT_EQ(stopped.info, info);
  EXPECT_EQ(last_complaint, info < 0 ? "PSGEQP4RK " + std::to_string(-info) : "");
  EXPECT_TRUE(stopped.k == call.kUntouched && stopped.norm == call.kUntouched);
  EXPECT_EQ(std::memcmp(call.a.data(), before.a.data(), call.a.size() * sizeof(float)), 0);
  EXPECT_TRUE(call.ipiv == before.ipiv && call.tau == before.tau);
}

TEST(Pgeqp4rk, TellsEveryProcessOfABadArgumentOnOne) {
  expect_refusal(-1, [](FloatCall& call, Limits&) { call.m = -1; });
  expect_refusal(-2, [](FloatCall& call, Limits&) { call.n = -1; });
  expect_refusal(-3, [](FloatCall&, Limits& limits) { limits.kmax = -1; });
  expect_refusal(-4, [](FloatCall&, Limits& limits) { limits.abstol = NAN; });
  expect_refusal(-5, [](FloatCall&, Limits& limits) { limits.reltol = NAN; });
  expect_refusal(-7, [](FloatCall& call, Limits&) { call.ia = 0; });
  expect_refusal(-8, [](FloatCall& call, Limits&) { call.ja = 0; });
  expect_refusal(-909, [](FloatCall& call, Limits&) { call.desca[8] = 1; });
  expect_refusal(HQRRP_PGEQP4_NOT_FINITE, [](FloatCall& call, Limits&) {
    call.for_each([](float& entry, int, int) { entry = NAN; });
  });
  if (grid->rows * grid->columns > 1) {  // legal on each process, but not together
    expect_refusal(-3, [](FloatCall&, Limits& limits) { limits.kmax = 11; });
    expect_refusal(-4, [](FloatCall&, Limits& limits) { limits.abstol = 0.5000001; });
    expect_refusal(-5, [](FloatCall&, Limits& limits) { limits.reltol = -1; });
  }
}

}  // namespace
}  // namespace hqrrp::test
