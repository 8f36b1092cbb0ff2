// Pivot quality: a condition of every speed-up.
#include <gtest/gtest.h>

#include "support/families.hpp"
#include "support/judge.hpp"

namespace hqrrp::test {
namespace {

class PivotQuality : public testing::TestWithParam<size_t> {
 protected:
  static void expect_good(FLA_Datatype type, dim_t size, dim_t block_size, int seeds) {
    const Family& family = families()[GetParam()];
    // Rows may span less than columns: a Householder vector holds the ratio of two of them.
    const double usable = !is_single(type) ? 610 : family.name == "scaled_columns" ? 70 : 34;
    const Matrix input = with_phases(family.make(size, 1, usable), type);
    const Classical reference(input);
    for (int seed = 0; seed < seeds; ++seed) {
      SCOPED_TRACE(letter(type) + ", n = " + std::to_string(size) + ", seed " +
                   std::to_string(seed));
      Options options = on_path(true);
      options.seed = seed;
      const Factored ours(input, options, block_size);
      const Quality ratio = quality(ours.A, reference.R, family.graded ? 0 : 100 * roundoff(type));
      EXPECT_LE(ratio.median, 1.1);
      EXPECT_LE(ratio.worst, 3);
      // Norms keep half their digits, here as in LAPACK, so a near tie may go either way.
      EXPECT_LE(largest_rise_within_blocks(ours.A, ours.T.rows()),
                1 + 4 * std::sqrt(roundoff(type)));
      if (seed == 0) {
        EXPECT_EQ(
            ours.faults(input,
                        family.name == "all_ones" || family.name == "kahan" ? kEqualTermsSlack : 1),
            "");
      }
      RecordProperty(letter(type) + std::to_string(size) + "_seed_" + std::to_string(seed),
                     std::to_string(ratio.median) + " " + std::to_string(ratio.worst));
    }
  }
};

TEST_P(PivotQuality, InDouble) {
  expect_good(FLA_DOUBLE, 600, 0, 4);
  expect_good(FLA_DOUBLE, 400, 128, 3);
}

TEST_P(PivotQuality, InTheOtherDatatypes) {
  for (const FLA_Datatype type : {FLA_FLOAT, FLA_COMPLEX, FLA_DOUBLE_COMPLEX}) {
    expect_good(type, 250, 0, 3);
  }
}

INSTANTIATE_TEST_SUITE_P(, PivotQuality, testing::Range<size_t>(0, families().size()),
                         [](const auto& info) { return families()[info.param].name; });

TEST(SteepDecay, GetsGoodPivotsWhereverTheBlockEnds) {
  const Matrix input = family("hilbert").make(300, 1, 0);
  const Classical reference(input);
  for (const dim_t block_size : {12, 16, 20, 24}) {
    Options options = on_path(true);
    for (options.seed = 0; options.seed < 8; ++options.seed) {
      const Quality ratio =
          quality(Factored(input, options, block_size).A, reference.R, 100 * roundoff(FLA_DOUBLE));
      EXPECT_LE(ratio.median, 1.1) << "b = " << block_size << ", seed " << options.seed;
      EXPECT_LE(ratio.worst, 3) << "b = " << block_size << ", seed " << options.seed;
    }
  }
}

TEST(StaleSketch, SpoilsThePapersPivotsButNotTheTunedOnes) {
  const Matrix input = family("graded_rows").make(1200, 1, 60);
  const Classical reference(input);
  Options paper;
  paper.preset = FLA_HQRRP_PAPER;
  EXPECT_GT(quality(Factored(input, paper).A, reference.R, 0).worst, 3);
  const Quality tuned = quality(Factored(input).A, reference.R, 0);
  EXPECT_LE(tuned.median, 1.1);
  EXPECT_LE(tuned.worst, 3);
}

TEST(StaleSketch, IsNotSuspectedOfAGaussianMatrix) {
  for (const FLA_Datatype type : kDatatypes) {
    Control control = Control::tuned();
    int draws = 0;
    control.sketch = [&](FLA_Obj A, FLA_Obj G, FLA_Obj Y, SketchState& state) {
      ++draws;
      steps::sketch_tuned(A, G, Y, state);
    };
    const Matrix A = gaussian_matrix(type, 500, 500, 1);
    factor(A, create_T(A), Matrix(FLA_INT, 500, 1), control);
    EXPECT_EQ(draws, 1);
  }
}

}  // namespace
}  // namespace hqrrp::test
