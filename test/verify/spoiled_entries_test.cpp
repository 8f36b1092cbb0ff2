// Spoils each entry of each operand in turn. The verifier must object just where the worksheet
// defines the entry.
#include <gtest/gtest.h>

#include <hqrrp/steps.hpp>
#include <random>

#include "steps/published/operations.hpp"
#include "support/matrices.hpp"
#include "verify/verifier.hpp"

namespace hqrrp::test {
namespace {

using verification::Verifier;

constexpr dim_t kBlockSize = 3;

// Stands between a loop and its verifier, and shows each spoiled state to a copy of the verifier.
class Spoiler final : public LoopObserver {
 public:
  Spoiler(Worksheet worksheet, const Operands& given, const VerifyOptions& options)
      : sheet_(verification::sheet_of(worksheet)),
        given_(given),
        G_is_ghost_(options.G_is_ghost || sheet_.only_reads_A()),
        verifier_(worksheet, given, options) {}

  bool waits_for(Worksheet worksheet, const FLA_Obj& A) const override {
    return verifier_.waits_for(worksheet, A);
  }
  void begin(const Operands& operands) override { verifier_.begin(operands_ = operands); }
  void repartitioned(const FLA_Obj& A00, const FLA_Obj& A11) override {
    verifier_.repartitioned(A00, A11);
  }
  bool at_guard(const FLA_Obj& ATL, bool guard) override {
    done_ = m(ATL);
    spoil_all([&] {
      Verifier copy = verifier_;
      copy.at_guard(ATL, guard);
      return copy.has_failed();
    });
    return verifier_.at_guard(ATL, guard);
  }

  Verification finish() {
    operands_ = given_;
    has_ended_ = true;
    spoil_all([&] { return !Verifier(verifier_).finish().holds(); });
    return verifier_.finish();
  }

  dim_t objections = 0;

 private:
  using Fails = std::function<bool()>;
  using Defined = std::function<bool(dim_t i, dim_t j)>;

  void spoil_all(const Fails& fails) {
    const dim_t b = m(operands_.T);
    const auto is_to_come = [&](dim_t, dim_t j) { return j >= done_; };
    spoil("A", operands_.A, fails, [](dim_t, dim_t) { return true; });
    spoil("T", operands_.T, fails, [&](dim_t i, dim_t j) { return j < done_ && i <= j % b; });
    spoil("S", operands_.S, fails, [&](dim_t i, dim_t j) { return j < done_ && i <= j % b; });
    spoil("V", operands_.V, fails, [&](dim_t i, dim_t j) { return j < done_ && i > j; });
    const auto is_in_square = [&](dim_t i, dim_t j) { return j < done_ && j - j % b + i < done_; };
    spoil("E", operands_.E, fails, is_in_square);
    spoil("F", operands_.F, fails, is_in_square);
    spoil("U", operands_.U, fails, [&](dim_t, dim_t j) { return j < done_; });
    spoil("R", operands_.R, fails, [&](dim_t i, dim_t) { return i < done_; });
    spoil("v", operands_.v, fails, is_to_come);
    const bool W_counts =
        sheet_.keeps("owed") || (sheet_.keeps("delayed") && done_ < m(operands_.A));
    const dim_t delayed = sheet_.keeps("products") ? done_
                          : W_counts && done_ > 0  ? (done_ - 1) % b + 1
                                                   : 0;
    spoil("W", operands_.W, fails, [&](dim_t i, dim_t j) { return i < delayed && j >= done_; });
    spoil("Y", operands_.Y, fails, is_to_come);
    // Once no column is left, G multiplies nothing.
    const bool G_counts = done_ < n(operands_.A);
    if (!G_is_ghost_) {
      spoil("G", operands_.G, fails, [&](dim_t, dim_t j) { return G_counts && j >= done_; });
    }
    if (sheet_.pivoted) spoil_pivots(fails);
  }

  void spoil(const char* name, const FLA_Obj& X, const Fails& fails, const Defined& is_defined) {
    for (dim_t j = 0; j < n(X); ++j) {
      for (dim_t i = 0; i < m(X); ++i) {
        const Complex right = get(X, i, j);
        const bool defined = is_defined(i, j);
        const double step =
            (1 + std::uniform_real_distribution()(random_)) * (is_single(datatype(X)) ? 0.2 : 1e-3);
        std::vector<Complex> wrongs{NAN, 1e20};
        if (defined) wrongs.push_back(right + step);
        if (defined && is_complex(datatype(X))) wrongs.push_back(right + Complex(0, step));
        if (defined && std::abs(right) > step) wrongs.push_back(-right);
        for (const Complex wrong : wrongs) {
          set(X, i, j, wrong);
          expect(fails(), defined, name, i, j, wrong);
        }
        set(X, i, j, right);
      }
    }
  }

  void spoil_pivots(const Fails& fails) {
    const bool all = sheet_.keeps("indices") || done_ == min_m_n(operands_.A);
    const int count = static_cast<int>(n(operands_.A));
    for (dim_t j = 0; j < n(operands_.A); ++j) {
      int& pivot = view<int>(operands_.s)[static_cast<Index>(j)];
      const int right = pivot;
      for (pivot = -1; pivot <= count; ++pivot) {
        if (pivot != right) expect(fails(), all || j < done_, "s", j, 0, pivot);
      }
      pivot = right;
    }
  }

  void expect(bool failed, bool defined, const char* name, dim_t i, dim_t j, Complex wrong) {
    objections += failed ? 1 : 0;
    EXPECT_EQ(failed, defined) << name << '(' << i << ", " << j << ") = " << wrong << " after "
                               << done_ << (has_ended_ ? " columns, at the end" : " columns");
  }

  const verification::Sheet& sheet_;
  const Operands& given_;
  bool G_is_ghost_;
  Verifier verifier_;
  Operands operands_;
  dim_t done_ = 0;
  bool has_ended_ = false;
  std::mt19937 random_{1};
};

void spoil_each_entry(Worksheet worksheet, const Matrix& input, const VerifyOptions& options) {
  SCOPED_TRACE(std::string(name_of(worksheet)) + " on " + std::to_string(input.rows()) + " x " +
               std::to_string(input.cols()));
  const dim_t k = min_m_n(input);
  const Matrix A = Matrix::copy_of(input);
  const Matrix T(A.datatype(), verification::sheet_of(worksheet).blocked ? kBlockSize : k, k);
  const Matrix s(FLA_INT, A.cols(), 1);
  const Operands given{.A = A, .T = T, .s = s};
  Spoiler spoiler(worksheet, given, options);
  {
    const AwaitedLoop awaited(spoiler);
    verification::library_loop(worksheet, options.control)(A, T, s);
  }
  const Verification unspoiled = spoiler.finish();
  EXPECT_TRUE(unspoiled.holds()) << unspoiled.verdict();
  EXPECT_GT(spoiler.objections, 3 * A.rows() * A.cols());
}

class SpoiledEntries : public testing::TestWithParam<FLA_Datatype> {};

TEST_P(SpoiledEntries, FailJustWhereTheWorksheetDefinesThem) {
  for (const auto& [rows, cols] : {std::pair{7, 5}, {4, 6}}) {
    const Matrix A = gaussian_matrix(GetParam(), rows, cols, 7);
    for (const Worksheet worksheet : kWorksheets) spoil_each_entry(worksheet, A, {});
    spoil_each_entry(Worksheet::HQRP_randomized_blk, A,
                     {.control = Control::basic(), .observe = {}});
    spoil_each_entry(Worksheet::HQRP_randomized_blk, A,
                     {.control = Control::tuned(), .G_is_ghost = true, .observe = {}});
  }
}

INSTANTIATE_TEST_SUITE_P(Types, SpoiledEntries, testing::ValuesIn(kDatatypes),
                         [](const auto& type) { return letter(type.param); });

void expect_verdict(const Verification& found, const std::string& words) {
  EXPECT_FALSE(found.holds());
  EXPECT_NE(found.verdict().find(words), std::string::npos) << found.verdict();
}

TEST(SpoiledOperands, AnImaginaryPartOnTheDiagonalIsNamed) {
  VerifyOptions options;
  options.control.factor_panel = [](FLA_Obj A, FLA_Obj T, FLA_Obj s) {
    steps::panel_pivoted(A, T, s);
    if (m(A) == 6) entry<Complex>(A, 1, 1) += Complex(0, 0.5);
  };
  const Matrix A = gaussian_matrix(FLA_DOUBLE_COMPLEX, 9, 8, 1);
  expect_verdict(verify(Worksheet::HQRP_randomized_blk, A, options),
                 "step 7 of iteration 2: realdiag(R_00, R_11), but A(5, 5), in A_11, is");
}

TEST(SpoiledOperands, AGOfLowRankSketchesNothing) {
  for (const FLA_Datatype type : kDatatypes) {
    for (dim_t rank = 0; rank <= kBlockSize; ++rank) {
      for (const Control& control : {Control::paper(), Control::tuned()}) {
        VerifyOptions options{.control = control, .observe = {}};
        options.control.sketch = [&](FLA_Obj A, FLA_Obj G, FLA_Obj Y, SketchState&) {
          const Matrix left = gaussian_matrix(type, m(G), rank, 2);
          const Matrix right = gaussian_matrix(type, rank, n(G), 3);
          Gemm(1, FLA_Obj(left), FLA_Obj(right), 0, G);
          Gemm(1, G, A, 0, Y);
        };
        const Verification found =
            verify(Worksheet::HQRP_randomized_blk, gaussian_matrix(type, 12, 9, 1), options);
        if (rank < kBlockSize) {
          expect_verdict(found, "step 2 of iteration 0: rank(G_R)");
        } else {
          EXPECT_TRUE(found.holds()) << found.verdict();
        }
      }
    }
  }
  VerifyOptions options;
  options.control.downdate = [](FLA_Obj, FLA_Obj, FLA_Obj G, FLA_Obj Y, SketchState&) {
    SetToZero(G);
    SetToZero(Y);
  };
  expect_verdict(
      verify(Worksheet::HQRP_randomized_blk, gaussian_matrix(FLA_DOUBLE, 9, 8, 1), options),
      "step 7 of iteration 1: rank(G_2)");
}

// After two steps, scales the last column of W, and makes up for that in A.
Verification with_W_scaled(const Matrix& input, double factor) {
  VerifyOptions options;
  options.observe = [&](const LoopState& state) {
    if (state.columns_done != 2) return;
    const FLA_Obj A = state.operands.A;
    const FLA_Obj w = block_of(state.operands.W, 0, n(A) - 1, 2, 1);
    const FLA_Obj U = block_of(A, 2, 0, m(A) - 2, 2);
    const FLA_Obj a = block_of(A, 2, n(A) - 1, m(U), 1);
    Gemm(-1, U, w, 1, a);
    for (dim_t i = 0; i < 2; ++i) set(w, i, 0, factor * get(w, i, 0));
    Gemm(1, U, w, 1, a);
  };
  return verify(Worksheet::HQRP_unb_var3, input, options);
}

TEST(SpoiledOperands, AWThatIsOnlyConsistentWithAFails) {
  const Matrix A = gaussian_matrix(FLA_DOUBLE_COMPLEX, 9, 6, 1);
  EXPECT_TRUE(with_W_scaled(A, 1).holds());
  for (const double factor : {0.0, 1.001, -1.0}) {
    expect_verdict(with_W_scaled(A, factor), "step 6 of iteration 3: (w_01 | W_02) .=");
  }

  // Columns that have cancelled may be brought up to date, and no more than that.
  for (dim_t j = 2; j < A.cols(); ++j) {
    for (dim_t i = 0; i < A.rows(); ++i) {
      set(A, i, j, 0.3 * (get(A, i, 0) + get(A, i, 1)) + 0.033 * get(A, i, j));
    }
  }
  EXPECT_TRUE(with_W_scaled(A, 0).holds());
  expect_verdict(with_W_scaled(A, 0.5), "(w_01 | W_02) .=");
}

}  // namespace
}  // namespace hqrrp::test
