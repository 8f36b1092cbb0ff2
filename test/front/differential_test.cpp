// Seeded random problems, each judged beside LAPACK. HQRRP_DIFFERENTIAL_CASES=N runs more of them,
// and HQRRP_DIFFERENTIAL_SEED=S starts from another; a failure names its seed.
#include <gtest/gtest.h>

#include <random>

#include "engine/elementwise.hpp"
#include "solvers/solver_checks.hpp"
#include "support/backward_error.hpp"

namespace hqrrp::test {
namespace {

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : bits_(seed) {}
  dim_t between(dim_t least, dim_t most) { return least + bits_() % (most - least + 1); }
  double fraction() { return std::ldexp(static_cast<double>(bits_() >> 11), -53); }
  bool one_in(dim_t count) { return between(1, count) == 1; }
  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[between(0, choices.size() - 1)];
  }

 private:
  std::mt19937_64 bits_;
};

template <class Change>
void change_entries(const Matrix& A, const Change& change) {
  const View<Complex> a = view<Complex>(A);
  engine::for_each_entry(a, [&](Index i, Index j) { a(i, j) = change(a(i, j), i, j); });
}

// Row-wise accuracy is promised for rows that are sorted by size.
Matrix with_rows_sorted(const Matrix& A) {
  std::vector<std::pair<double, dim_t>> rows(A.rows());
  for (dim_t i = 0; i < A.rows(); ++i) {
    rows[i].second = i;
    for (dim_t j = 0; j < A.cols(); ++j)
      rows[i].first = std::min(rows[i].first, -std::abs(get(A, i, j)));
  }
  std::sort(rows.begin(), rows.end());
  Matrix sorted(A.datatype(), A.rows(), A.cols());
  change_entries(sorted, [&](Complex, Index i, Index j) { return get(A, rows[i].second, j); });
  return sorted;
}

Matrix random_matrix(Dice& dice, std::ostream& story) {
  const FLA_Datatype type = kDatatypes[dice.between(0, 3)];
  const auto [most_rows, most_cols] = dice.one_of<std::pair<dim_t, dim_t>>(
      {{6, 6}, {50, 50}, {130, 130}, {260, 260}, {4000, 24}, {700, 90}, {40, 900}});
  const dim_t rows = dice.between(1, most_rows), cols = dice.between(1, most_cols);
  const auto gaussian = [&](dim_t m, dim_t n) {
    return gaussian_matrix(type, m, n, dice.between(0, 9999));
  };
  const dim_t rank = dice.one_in(3) ? dice.between(1, std::min(rows, cols)) : 0;
  story << letter(type) << ' ' << rows << 'x' << cols << ", rank " << rank;
  const Matrix A = converted(
      rank > 0 ? product(gaussian(rows, rank), gaussian(rank, cols)) : gaussian(rows, cols),
      FLA_DOUBLE_COMPLEX);

  const auto sometimes = [&](const char* name, const auto& change) {
    if (!dice.one_in(4)) return;
    story << ", " << name;
    change_entries(A, change);
  };
  const auto scales = [&](dim_t count) {
    const double decades = dice.fraction() * (is_single(type) ? 6 : 40);
    const double levels = dice.one_of({2.0, 3.0, 1000.0});
    std::vector<double> found(count);
    for (double& scale : found)
      scale = std::pow(10, decades * std::floor(dice.fraction() * levels) / levels);
    return found;
  };
  const std::vector<double> of_rows = scales(rows), of_cols = scales(cols);
  const Index period = dice.between(2, 9);
  sometimes("integers", [](Complex x, Index, Index) { return std::round(x.real()); });
  sometimes("offset",
            [&](Complex x, Index, Index j) { return x + (j % period == 0 ? 0 : 1000.0); });
  sometimes("zero columns", [&](Complex x, Index, Index j) { return j % period == 1 ? 0 : x; });
  sometimes("equal columns",
            [&](Complex x, Index i, Index j) { return j % period == 1 ? get(A, i, j / 2) : x; });
  sometimes("scaled rows", [&](Complex x, Index i, Index) { return of_rows[i] * x; });
  sometimes("equal rows",
            [&](Complex x, Index i, Index j) { return i % period == 1 ? get(A, i - 1, j) : x; });
  sometimes("scaled columns", [&](Complex x, Index, Index j) { return of_cols[j] * x; });
  const double scale = std::ldexp(1, dice.one_of({-1, 0, 0, 1}) * (is_single(type) ? 60 : 600));
  change_entries(A, [&](Complex x, Index, Index) { return scale * x; });
  story << ", scale " << scale;
  return converted(with_rows_sorted(A), type);
}

Options random_options(Dice& dice, const Matrix& A, std::ostream& story) {
  Options options;
  options.preset =
      dice.one_of({FLA_HQRRP_TUNED, FLA_HQRRP_TUNED, FLA_HQRRP_EXACT, FLA_HQRRP_EXACT});
  options.crossover = dice.one_of<int64_t>({-1, 0, 0, INT64_MAX});
  options.threads = static_cast<int>(dice.between(1, 3));
  options.seed = dice.between(0, 99);
  if (dice.one_in(3))
    options.relative_tolerance = dice.one_of({0.0, 1.0, 10.0, 1e4}) * roundoff(A.datatype());
  if (dice.one_in(8)) options.relative_tolerance = dice.fraction();
  if (dice.one_in(8)) options.max_rank = dice.between(0, min_m_n(A));
  story << "; preset " << options.preset << ", crossover " << options.crossover << ", threads "
        << options.threads << ", tolerance " << options.relative_tolerance << ", max_rank "
        << options.max_rank;
  return options;
}

// The two may part only at a tie, or where rounding errors are all that is left.
void expect_lapacks_pivots(const Matrix& input, FLA_Obj A, FLA_Obj p, const Result& result) {
  const Classical theirs(input);
  const std::vector<dim_t> ours = permutation(p);
  const dim_t k = std::ranges::mismatch(ours, theirs.columns).in1 - ours.begin();
  if (k >= result.rank) return;
  const double u = roundoff(input.datatype()), pivot = std::abs(get(theirs.R, k, k));
  const auto noise = [&](FLA_Obj R, dim_t j) {
    double norm = 0;
    for (dim_t i = 0; i <= j; ++i) norm = std::hypot(norm, std::abs(get(R, i, j)));
    return 100 * u * std::sqrt(k + 1) * norm;
  };
  double doubt = 0;  // about the earlier reflectors
  for (dim_t j = 0; j < k; ++j) doubt = std::max(doubt, noise(A, j) / std::abs(get(A, j, j)));
  if (!(doubt < 0.1)) return;
  EXPECT_NEAR(std::abs(get(A, k, k)), pivot,
              (doubt + std::sqrt(u)) * pivot + noise(A, k) + noise(theirs.R, k))
      << "step " << k;
}

void expect_tolerance_met(FLA_Obj A, const Options& options, const Result& result) {
  if (options.relative_tolerance < 0) return;
  const double threshold = options.relative_tolerance * result.longest_column;
  for (dim_t j = 0; j < result.rank; ++j)
    ASSERT_GT(std::abs(get(A, j, j)), threshold) << "step " << j;
  if (static_cast<int64_t>(result.rank) == options.max_rank) return;
  EXPECT_LE(result.longest_column_left, threshold * (1 + 1e4 * roundoff(datatype(A))));
}

// b is in A's range, so any rank that is not too low leaves a residual at rounding level.
void expect_a_fit(Dice& dice, const Matrix& A, Options options) {
  const double u = roundoff(A.datatype());
  options.max_rank = -1;
  options.relative_tolerance = 1000 * u;
  const PivotedQR qr(A, options);
  if (qr.rank() == 0) return;
  const Matrix scaled = times_power_of_two(A, -std::ilogb(qr.result().longest_column));
  const Matrix b =
      converted(product(scaled, gaussian_matrix(A.datatype(), A.cols(), 1, 1)), A.datatype());
  const Matrix x =
      times_power_of_two(qr.solve(b, dice.one_of({Solution::basic, Solution::minimum_norm})),
                         std::ilogb(qr.result().longest_column));
  EXPECT_LE(distance(product(scaled, x), b), 1e4 * u * A.cols());
}

void run_case(std::uint64_t seed) {
  Dice dice(seed);
  std::ostringstream story;
  const Matrix input = random_matrix(dice, story);
  const Options options = random_options(dice, input, story);
  const dim_t b = dice.one_in(2) ? create_T(input).rows() : dice.between(1, 70);
  const Layout layout = kLayouts[dice.between(0, kLayouts.size() - 1)];
  SCOPED_TRACE("seed " + std::to_string(seed) + ": " + story.str() + ", b " + std::to_string(b) +
               ", layout " + std::to_string(static_cast<int>(layout)));

  const LaidOut A(input, layout), T(Matrix(input.datatype(), b, min_m_n(input)), layout);
  const Matrix p(FLA_INT, input.cols(), 1);
  const Result result = factor(A, T, p, options);
  EXPECT_TRUE(A.surroundings_intact() && T.surroundings_intact());
  EXPECT_EQ(faults(input, A, T, p, result.rank, kEqualTermsSlack), "");

  constexpr double least = 8;  // LAPACK is at times exact, by luck
  const BackwardError ours = backward_error(input, A, T, p, result.rank);
  const BackwardError theirs = backward_error_of_geqp3(input);
  EXPECT_LE(ours.by_columns, 10 * std::max(least, theirs.by_columns));
  EXPECT_LE(ours.by_rows, 10 * std::max(least, theirs.by_rows));
  if (result.randomized == 0) expect_lapacks_pivots(input, A, p, result);
  expect_tolerance_met(A, options, result);
  expect_a_fit(dice, input, options);
}

std::uint64_t from_environment(const char* name, std::uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stoull(text) : otherwise;
}

TEST(Differential, AgreesWithLapackOnRandomProblems) {
  const std::uint64_t first = from_environment("HQRRP_DIFFERENTIAL_SEED", 0);
  const std::uint64_t cases = from_environment("HQRRP_DIFFERENTIAL_CASES", 300);
  for (std::uint64_t seed = first; seed < first + cases; ++seed) {
    EXPECT_NO_THROW(run_case(seed)) << "seed " << seed;
  }
}

}  // namespace
}  // namespace hqrrp::test
