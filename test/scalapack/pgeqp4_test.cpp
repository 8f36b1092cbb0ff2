// Run as: mpirun -np ROWS*COLUMNS hqrrp_mpi_tests ROWS COLUMNS.
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstring>
#include <fstream>

#include "engine/elementwise.hpp"
#include "scalapack/on_the_grid.hpp"
#include "support/backward_error.hpp"

using FormQRoutine = void(const int* m, const int* n, const int* k, void* A, const int* ia,
                          const int* ja, const int* desca, void* tau, void* work, const int* lwork,
                          int* info);
extern "C" FormQRoutine psorgqr_, pdorgqr_, pcungqr_, pzungqr_;

namespace hqrrp::test {
namespace {

// Factors the input, judges the result on the last process, and returns it.
Matrix expect_factored(FLA_Obj input, const Placement& placement, double slack = 1) {
  return with_scalar_of(input, [&]<class T>() {
    Problem<T> problem = scattered<T>(input, placement);
    EXPECT_EQ(problem.factor(), 0);
    EXPECT_TRUE(margins_are_intact(problem));
    Matrix A = gathered(problem);
    const std::vector<Complex> tau = gathered(problem, problem.tau, min_m_n(input));
    const std::vector<dim_t> columns = pivots_of(problem);
    if (grid->is_last()) {
      EXPECT_EQ(faults(input, A, tau, columns, slack), "");
    }
    return A;
  });
}

void expect_good_pivots(FLA_Obj input, FLA_Obj R, double floor) {
  if (!grid->is_first()) return;
  const Quality ratio = quality(R, Classical(input).R, floor);
  EXPECT_LE(ratio.median, 1.1);
  EXPECT_LE(ratio.worst, 3);
  constexpr dim_t block_size = 32;  // of matrices as small as these
  EXPECT_LE(largest_rise_within_blocks(R, block_size), 1 + 4 * std::sqrt(roundoff(datatype(R))));
}

TEST(Pgeqp4, FactorsAnyShapeInAnyPlacement) {
  const std::vector<std::array<dim_t, 2>> shapes{{1, 1},   {1, 9},   {9, 1},   {2, 3},
                                                 {33, 33}, {32, 70}, {97, 41}, {45, 101}};
  size_t turn = 0;
  for (const auto [rows, columns] : shapes) {
    for (size_t place = 0; place < kPlacements.size(); ++place) {
      SCOPED_TRACE("placement " + std::to_string(place));
      expect_factored(gaussian_matrix(kDatatypes[turn++ % 4], rows, columns, place),
                      kPlacements[place]);
    }
  }
}

TEST(Pgeqp4, FactorsAZeroMatrix) { expect_factored(Matrix(FLA_DOUBLE, 70, 80), kPlacements[2]); }

TEST(Pgeqp4, ChoosesGoodPivotsInEachFamily) {
  size_t turn = grid->rows + grid->columns;  // so that the grids try different combinations
  for (const Family& family : families()) {
    const FLA_Datatype other = std::array{FLA_FLOAT, FLA_COMPLEX, FLA_DOUBLE_COMPLEX}[turn % 3];
    const Placement& placement = kPlacements[turn++ % kPlacements.size()];
    for (const FLA_Datatype type : {FLA_DOUBLE, other}) {
      SCOPED_TRACE(family.name + ", " + letter(type));
      const double decades = !is_single(type) ? 610 : family.name == "scaled_columns" ? 70 : 34;
      const Matrix input = with_phases(family.make(200, 1, decades), type);
      const bool equal_terms = family.name == "all_ones" || family.name == "kahan";
      const Matrix R = expect_factored(input, placement, equal_terms ? kEqualTermsSlack : 1);
      expect_good_pivots(input, R, family.graded ? 0 : 100 * roundoff(type));
    }
  }
}

// Column j is make(j, G), for a Gaussian G. Each process column has more than it can nominate.
template <class Make>
void expect_good_pivots_in_each_type(const Make& make) {
  constexpr dim_t rows = 70, columns = 480;
  const Matrix G = gaussian_matrix(FLA_DOUBLE, rows, 2 * columns, 5), A(FLA_DOUBLE, rows, columns);
  for (dim_t j = 0; j < columns; ++j) {
    for (dim_t i = 0; i < rows; ++i)
      set(A, i, j, make(j, [&](dim_t column) { return G.at<double>(i, column); }));
  }
  for (const FLA_Datatype type : kDatatypes) {
    SCOPED_TRACE(letter(type));
    const Matrix input = with_phases(A, type);
    expect_good_pivots(input, expect_factored(input, kPlain), 100 * roundoff(type));
  }
}

TEST(Pgeqp4, FindsGoodColumnsThatAllLieInOneProcessColumn) {
  for (const int owner : {0, grid->columns - 1}) {
    // The others are longer, but span only three directions.
    expect_good_pivots_in_each_type([&](int j, const auto& G) {
      const bool good = j / kPlain.column_block % grid->columns == owner;
      return good ? std::pow(0.99, j) * G(j) : 10 * G(500 + j % 3) + 1e-4 * G(j);
    });
  }
}

TEST(Pgeqp4, LooksPastLongColumnsThatAreNearlyParallel) {
  // Each of seven groups fills a round's candidates, and is spread over the process columns.
  expect_good_pivots_in_each_type([](int j, const auto& G) {
    const int group = j % 8;
    return group == 7 ? 0.01 * G(j) : std::pow(0.6, group) * G(500 + group) + 1e-4 * G(j);
  });
}

TEST(Pgeqp4, TellsApartTwinsAtTheSamePlaceInEachProcessColumn) {
  // They differ by less than a sketch in single precision shows, and some far more than others.
  expect_good_pivots_in_each_type([](int j, const auto& G) {
    return G(500 + j % kPlain.column_block) + (j % 7 == 0 ? 1e-8 : 1e-11) * G(j);
  });
}

TEST(Pgeqp4, DoesNotMagnifyTheErrorsInSumsOfEqualTerms) {
  const Matrix ones = family("all_ones").make(400, 1, 0);
  for (const FLA_Datatype type : {FLA_FLOAT, FLA_DOUBLE}) {
    expect_factored(converted(submatrix(ones, 0, 0, 400, 70), type), kPlain, 2);
  }
}

void expect_as_accurate_as_geqp3(FLA_Obj input, double BackwardError::*measure) {
  with_scalar_of(input, [&]<class T>() {
    Problem<T> problem = scattered<T>(input, kPlain);
    EXPECT_EQ(problem.factor(), 0);
    const Matrix A = gathered(problem);
    const std::vector<Complex> tau = gathered(problem, problem.tau, min_m_n(input));
    const std::vector<dim_t> columns = pivots_of(problem);
    if (!grid->is_last()) return;
    EXPECT_LE(backward_error(input, A, tau, columns).*measure,
              10 * backward_error_of_geqp3(input).*measure)
        << letter(datatype(input)) << ", " << m(input) << " x " << n(input);
  });
}

TEST(Pgeqp4, KeepsTheDigitsOfStiffRows) {
  for (const FLA_Datatype type : kDatatypes) {
    expect_as_accurate_as_geqp3(stiff_matrix(type, 60, {1e6, 1e4, 100}), &BackwardError::by_rows);
    for (const double weight : {10., 30., 100., 300., 1e3, 1e4, 1e6, 1e8}) {
      SCOPED_TRACE(weight);
      expect_as_accurate_as_geqp3(stiff_matrix(type, 60, {weight}), &BackwardError::by_rows);
    }
  }
}

TEST(Pgeqp4, KeepsTheDigitsOfLongSums) {
  for (const double spread : {0, 1}) {
    SCOPED_TRACE(spread);
    for (const auto [rows, columns] : {std::array{500000, 3}, {20000, 40}}) {
      expect_as_accurate_as_geqp3(offset_matrix(FLA_FLOAT, rows, columns, spread),
                                  &BackwardError::by_columns);
    }
  }
}

TEST(Pgeqp4, ChoosesGoodPivotsInTallAndWideMatrices) {
  const Matrix square = family("graded_rows").make(200, 2, 30);
  for (const FLA_Obj part : {submatrix(square, 0, 0, 200, 90), submatrix(square, 0, 0, 90, 200)}) {
    expect_good_pivots(part, expect_factored(part, kPlacements[2]), 0);
  }
}

TEST(Pgeqp4, ReachesBothEndsOfTheExponentRange) {
  for (const FLA_Datatype type : kDatatypes) {
    const double largest = is_single(type) ? FLT_MAX : DBL_MAX;
    for (const double scale : {largest / 16, 256 / largest}) {
      const Matrix input = gaussian_matrix(type, 40, 50, 1);
      for (dim_t j = 0; j < 50; ++j) {
        for (dim_t i = 0; i < 40; ++i) set(input, i, j, scale * get(input, i, j));
      }
      expect_factored(input, kPlacements[2]);
    }
  }
}

template <class T>
void expect_usable_by_scalapack() {
  const Matrix input = gaussian_matrix(datatype_of<T>(), 60, 45, 3);
  const double tolerance = 100 * roundoff(datatype_of<T>());
  Problem<T> p = scattered<T>(input, kPlacements[2]);
  EXPECT_EQ(p.factor(), 0);
  const std::vector<dim_t> columns = pivots_of(p);
  const Matrix QR = gathered(p.multiplied_out());
  for (dim_t j = 0; j < columns.size(); ++j) {
    EXPECT_LE(
        largest_difference(submatrix(QR, 0, j, 60, 1), submatrix(input, 0, columns[j], 60, 1)),
        tolerance);
  }

  const Matrix R = Matrix::copy_of(submatrix(gathered(p), 0, 0, 45, 45));
  engine::keep_upper(view<T>(R));
  p.with_workspace([&](T* work, int lwork, int* info) {
    for_type<T>(psorgqr_, pdorgqr_, pcungqr_, pzungqr_)(&p.m, &p.n, &p.n, p.a.data(), &p.ia, &p.ja,
                                                        p.desca.data(), p.tau.data(), work, &lwork,
                                                        info);
  });
  EXPECT_LE(largest_difference(product(gathered(p), R), QR), tolerance);
}

TEST(Pgeqp4, LeavesAQThatScalapackCanApplyAndForm) {
  for (const FLA_Datatype type : kDatatypes) {
    with_scalar_of(Matrix(type, 1, 1), []<class T>() { expect_usable_by_scalapack<T>(); });
  }
}

TEST(Pgeqp4, NumbersItsPivotsAsPgeqpfDoes) {
  const Matrix input(FLA_DOUBLE, 50, 50);
  for (dim_t j = 0; j < 50; ++j) set(input, j, j, std::pow(10.0, j * 7 % 50));
  Problem<double> ours = scattered<double>(input, {4, 4, /*above*/ 6, /*left*/ 6});
  Problem<double> theirs = ours;
  EXPECT_EQ(ours.factor(), 0);
  EXPECT_EQ(theirs.factor(Routine::geqpf), 0);
  EXPECT_EQ(ours.ipiv, theirs.ipiv);
}

TEST(Pgeqp4, GivesTheSameBitsEachTime) {
  Problem<double> first = scattered<double>(gaussian_matrix(FLA_DOUBLE, 70, 70, 1), kPlain);
  Problem<double> second = first;
  EXPECT_EQ(first.factor() + second.factor(), 0);
  EXPECT_TRUE(first.a == second.a && first.ipiv == second.ipiv);
}

TEST(Pgeqp4, AsksForPgeqpfsWorkspace) {
  for (const Placement& placement : kPlacements) {
    Problem<float> real(*grid, 83, 61, placement);
    EXPECT_EQ(real.query(Routine::geqp4), real.query(Routine::geqpf));
    Problem<Complex> complex(*grid, 83, 61, placement);
    EXPECT_EQ(complex.query(Routine::geqp4), complex.query(Routine::geqpf));
  }
}

using Call = Problem<Complex>;
using Lengths = std::array<int, 2>;

// After `spoil`, the call must give this info on every process, and write nothing.
void expect_info(int info, const std::function<void(Call&, Lengths&)>& spoil) {
  Call call = scattered<Complex>(gaussian_matrix(FLA_DOUBLE_COMPLEX, 40, 50, 1), kPlacements[2]);
  Lengths lengths = call.query(Routine::geqp4);
  spoil(call, lengths);
  const Call before = call;
  last_complaint = "";
  EXPECT_EQ(call.call(Routine::geqp4, lengths[0], lengths[1]), info);
  EXPECT_EQ(last_complaint, info < 0 ? "PZGEQP4 " + std::to_string(-info) : "");
  EXPECT_EQ(std::memcmp(call.a.data(), before.a.data(), call.a.size() * sizeof(Complex)), 0);
  EXPECT_TRUE(call.ipiv == before.ipiv && call.tau == before.tau);
}

TEST(Pgeqp4, WritesNothingForAQueryOrAnEmptyMatrix) {
  expect_info(0, [](Call&, Lengths& lengths) { lengths[0] = -1; });
  expect_info(0, [](Call&, Lengths& lengths) { lengths[1] = -1; });
  expect_info(0, [](Call& call, Lengths&) { call.m = 0; });
  expect_info(0, [](Call& call, Lengths&) { call.n = 0; });
}

TEST(Pgeqp4, TellsEveryProcessOfABadArgumentOnOne) {
  const auto on_last = [](int& argument, int value) {
    argument = grid->is_last() ? value : argument;
  };
  expect_info(-1, [&](Call& call, Lengths&) { on_last(call.m, -1); });
  expect_info(-2, [&](Call& call, Lengths&) { on_last(call.n, -1); });
  expect_info(-4, [&](Call& call, Lengths&) { on_last(call.ia, 0); });
  expect_info(-5, [&](Call& call, Lengths&) { on_last(call.ja, 0); });
  expect_info(-601, [&](Call& call, Lengths&) { on_last(call.desca[0], 5); });
  expect_info(-605, [&](Call& call, Lengths&) { on_last(call.desca[4], 0); });
  expect_info(-606, [&](Call& call, Lengths&) { on_last(call.desca[5], 0); });
  expect_info(-607, [&](Call& call, Lengths&) { on_last(call.desca[6], grid->rows); });
  expect_info(-609, [&](Call& call, Lengths&) { on_last(call.desca[8], 1); });
  expect_info(-10, [&](Call&, Lengths& lengths) { on_last(lengths[0], lengths[0] - 1); });
  expect_info(-12, [&](Call&, Lengths& lengths) { on_last(lengths[1], lengths[1] - 1); });
  expect_info(-602, [&](Call& call, Lengths&) { call.desca[1] = -1; });
  if (grid->rows * grid->columns > 1) {  // legal on each process, but not together
    expect_info(-2, [&](Call& call, Lengths&) { on_last(call.n, call.n - 1); });
    expect_info(-10, [&](Call&, Lengths& lengths) { on_last(lengths[0], -1); });
  }
}

TEST(Pgeqp4, TellsEveryProcessOfAnEntryThatIsNotFinite) {
  for (const Complex bad : {Complex(NAN, 0), Complex(0, NAN), Complex(-HUGE_VAL, 0)}) {
    for (const int k : {0, 22, 39}) {
      expect_info(HQRRP_PGEQP4_NOT_FINITE, [&](Call& call, Lengths&) {
        call.for_each(
            [&](Complex& entry, int i, int j) { entry = i == k && j == k ? bad : entry; });
      });
    }
  }
  // On two process rows, only the whole column's norm overflows.
  expect_info(HQRRP_PGEQP4_NOT_FINITE, [&](Call& call, Lengths&) {
    call.for_each([&](Complex& entry, int, int j) { entry = j == 9 ? DBL_MAX / 6 : entry; });
  });
}

TEST(Pgeqp4, TellsEveryProcessThatOneIsOutOfMemory) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "AddressSanitizer cannot run in a limited address space";
#endif
  Problem<double> problem(*grid, 600, 600, kPlain);
  const Problem<double> before = problem;
  rlimit usual{};
  getrlimit(RLIMIT_AS, &usual);
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const rlimit tight{pages * getpagesize() + (4 << 20), usual.rlim_max};
  if (grid->is_last()) setrlimit(RLIMIT_AS, &tight);
  const int info = problem.factor();
  setrlimit(RLIMIT_AS, &usual);
  EXPECT_EQ(info, HQRRP_PGEQP4_OUT_OF_MEMORY);
  EXPECT_TRUE(problem.a == before.a && problem.ipiv == before.ipiv);
}

TEST(Pgeqp4, NeedsOnlyTheProcessesOfItsGrid) {
  const ProcessGrid top_row(1, grid->columns);
  if (top_row.row < 0) return;
  Problem<double> problem(top_row, 50, 50, kPlain);
  problem.for_each([](double& entry, int i, int j) { entry = i == j ? 3 : 0; });
  EXPECT_EQ(problem.factor(), 0);
  problem.for_each([](double entry, int i, int j) {
    EXPECT_TRUE(i != j || std::abs(std::abs(entry) - 3) < 1e-14);
  });
}

}  // namespace
}  // namespace hqrrp::test

// Takes the place of ScaLAPACK's, which prints.
extern "C" [[gnu::visibility("default")]] void pxerbla_(const int*, const char* name,
                                                        const int* position, std::size_t length) {
  hqrrp::test::last_complaint = std::string(name, length) + " " + std::to_string(*position);
}

int main(int argc, char** argv) {
  // Or malloc keeps what large tests have freed, and a limit on the address space does not bite.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  testing::InitGoogleTest(&argc, argv);
  int rank = 0;
  int ranks = 0;
  Cblacs_pinfo(&rank, &ranks);
  int status = 2;
  if (argc != 3 || std::atoi(argv[1]) < 1 || std::atoi(argv[1]) * std::atoi(argv[2]) != ranks) {
    std::fputs("usage: mpirun -np ROWS*COLUMNS hqrrp_mpi_tests ROWS COLUMNS\n", stderr);
  } else {
    const hqrrp::test::ProcessGrid grid(std::atoi(argv[1]), std::atoi(argv[2]));
    hqrrp::test::grid = &grid;
    status = static_cast<int>(grid.largest(RUN_ALL_TESTS()));
  }
  Cblacs_exit(0);
  return status;
}
