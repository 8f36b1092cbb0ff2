// Living in someone else's process: threads, memory, and the state that is not ours.
#include <gtest/gtest.h>
#include <omp.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cfenv>
#include <filesystem>
#include <fstream>
#include <thread>

#include "support/failing_allocations.hpp"
#include "support/families.hpp"
#include "support/process.hpp"
#include "support/routes.hpp"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace hqrrp::test {
namespace {

void expect_to_pass_in_new_process(const std::string& tests,
                                   const std::vector<std::string>& environment) {
  const Finished finished = run({built("bin/hqrrp_tests"), "--gtest_brief=1",
                                 "--gtest_also_run_disabled_tests", "--gtest_filter=" + tests},
                                "", environment);
  EXPECT_EQ(finished.exit_code, 0)
      << testing::PrintToString(environment) << finished.output << finished.errors;
  EXPECT_EQ(finished.output.find("0 tests"), std::string::npos);
}

template <class Work>
void on_four_threads(const Work& work) {
  std::vector<std::jthread> threads(4);
  for (int k = 0; k < 4; ++k) threads[k] = std::jthread(work, k);
}

TEST(Threads, CallsAtOnceGiveTheResultsOfCallsInTurn) {
  std::vector<Matrix> inputs(4), products(4);
  std::vector<std::optional<Factored>> at_once(4);
  for (int k = 0; k < 4; ++k) inputs[k] = gaussian_matrix(kDatatypes[k], 260, 240, k);
  on_four_threads([&](int k) { at_once[k].emplace(inputs[k]); });
  for (int k = 0; k < 4; ++k) EXPECT_TRUE(same_bits(at_once[k]->A, Factored(inputs[k]).A));

  const PivotedQR qr(inputs[1]);
  const auto apply = [&](int k) {
    Matrix B = gaussian_matrix(FLA_DOUBLE, 260, 100, k);
    qr.apply_Q(FLA_LEFT, FLA_NO_TRANSPOSE, B);
    return B;
  };
  on_four_threads([&](int k) { products[k] = apply(k); });
  for (int k = 0; k < 4; ++k) EXPECT_TRUE(same_bits(products[k], apply(k)));
}

TEST(Threads, MayMakeTheFirstCallsOfTheProcess) {
  expect_to_pass_in_new_process("Threads.CallsAtOnce*", {});
}

TEST(Threads, MoreAreAskedForThanMayBeGranted) {
  const Matrix input = gaussian_matrix(FLA_DOUBLE, 300, 280, 1);
  for (const int preset : {FLA_HQRRP_TUNED, FLA_HQRRP_PAPER}) {
    Options options;
    options.preset = preset;
    options.threads = 3;
    const Factored factored(input, options, 48);
    EXPECT_EQ(factored.result.threads, std::min(3, omp_get_thread_limit()));
    EXPECT_EQ(factored.faults(input), "");
    EXPECT_TRUE(same_bits(factored.A, Factored(input, options, 48).A));
  }
}

TEST(Threads, UnderOpenMPsLimits) {
  for (const char* setting : {"OMP_THREAD_LIMIT=1", "OMP_THREAD_LIMIT=2", "OMP_DYNAMIC=true"}) {
    expect_to_pass_in_new_process("Threads.MoreAreAsked*", {setting});
  }
}

TEST(Threads, InsideACallersParallelRegion) {
  const Matrix input = gaussian_matrix(FLA_DOUBLE, 300, 280, 1);
  const int levels_before = omp_get_max_active_levels();
  for (const int levels : {1, 2}) {
    omp_set_max_active_levels(levels);
    std::vector<std::optional<Factored>> results(2);
#pragma omp parallel for num_threads(2)
    for (int k = 0; k < 2; ++k) {
      Options options;
      options.preset = k;
      results[k].emplace(input, options, 48);
    }
    for (const auto& result : results) EXPECT_EQ(result->faults(input), "");
  }
  omp_set_max_active_levels(levels_before);
}

TEST(Threads, AreNotWaitedForInAChildOfFork) {
  const Matrix input = gaussian_matrix(FLA_DOUBLE, 300, 280, 1);
  for (const int preset : {FLA_HQRRP_TUNED, FLA_HQRRP_PAPER}) {
    Options options;
    options.preset = preset;
    options.threads = 2;
    const Factored in_parent(input, options, 48);
    const pid_t child = fork();
    ASSERT_GE(child, 0);
    if (child == 0) {
      alarm(60);
      _exit(static_cast<int>(Factored(input, options, 48).result.threads));
    }
    int status = 0;
    waitpid(child, &status, 0);
    EXPECT_TRUE(WIFEXITED(status) && WEXITSTATUS(status) == 1) << status;
  }
}

// Run alone, so that no earlier test has started OpenMP's pool.
TEST(Threads, DISABLED_OneIsOneForQToo) {
  const auto running = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
  };
  const auto before = running();
  Options options;
  options.threads = 1;
  const PivotedQR qr(gaussian_matrix(FLA_DOUBLE, 300, 280, 1), options);
  qr.apply_Q(FLA_LEFT, FLA_CONJ_TRANSPOSE, qr.thin_Q());
  EXPECT_EQ(running(), before);
}

TEST(Threads, OfAFactorizationAlsoFormAndApplyItsQ) {
  expect_to_pass_in_new_process("Threads.DISABLED_*", {"OMP_NUM_THREADS=2"});
}

TEST(Threads, FollowTheOptionThenBlisThenOpenMP) {
  const Matrix input = gaussian_matrix(FLA_DOUBLE, 200, 200, 1);
  if (std::getenv("BLIS_NUM_THREADS") != nullptr) GTEST_SKIP() << "BLIS_NUM_THREADS is set";
  const int before = omp_get_max_threads();
  EXPECT_EQ(Factored(input).result.threads, before);
  const Setting threads("BLIS_NUM_THREADS", "3");
  EXPECT_EQ(Factored(input).result.threads, 3);
  Options options;
  options.threads = 1;
  EXPECT_EQ(Factored(input, options).result.threads, 1);
  EXPECT_EQ(omp_get_max_threads(), before);
}

TEST(FloatingPointMode, NeitherAffectsUsNorIsChanged) {
  const Matrix input = family("scaled_columns").make(200, 1, 610);
  const Factored usual(input);
  std::fesetround(FE_UPWARD);
  std::feclearexcept(FE_ALL_EXCEPT);
#ifdef __x86_64__
  constexpr unsigned flush_to_zero = 0x8040;
  const unsigned mode = _mm_getcsr() | flush_to_zero;
  _mm_setcsr(mode);
#endif
  const Factored in_another_mode(input);
#ifdef __x86_64__
  EXPECT_EQ(_mm_getcsr() & ~_MM_EXCEPT_INEXACT, mode);
#endif
  EXPECT_EQ(std::fegetround(), FE_UPWARD);
  std::fesetenv(FE_DFL_ENV);
  EXPECT_TRUE(same_bits(usual.A, in_another_mode.A));
}

// Each allocation fails in turn. The call either succeeds, or says so and leaves A alone.
void expect_clean_failures(FLA_Obj input, Layout layout, const Options& options, dim_t b) {
  const Matrix T(datatype(input), b, min_m_n(input)), p(FLA_INT, n(input), 1);
  int refusals = 0;
  for (long successes = 0; successes == 0 || FailingAllocations::happened(); ++successes) {
    const LaidOut A(input, layout);
    FLA_Error code = 0;
    {
      const FailingAllocations failing(successes, 1);
      code = FLA_HQRRP_expert(A, T, p, &options, nullptr);
    }
    refusals += code == FLA_HQRRP_OUT_OF_MEMORY;
    if (code != FLA_SUCCESS) {
      ASSERT_EQ(code, FLA_HQRRP_OUT_OF_MEMORY);
      ASSERT_TRUE(same_bits(A, input)) << "allocation " << successes << " came after a write";
    } else if (successes < 8) {
      ASSERT_EQ(faults(input, A, T, p, min_m_n(input), kEqualTermsSlack), "");
    } else {
      break;  // the rest are BLIS's, which it retries
    }
  }
  EXPECT_GT(refusals, 0);
}

TEST(Memory, EveryFailedAllocationLeavesAUntouched) {
  const dim_t fixed[] = {4, 2, 7};
  for (const char* name : {"gaussian", "hilbert", "all_ones", "a_decade_per_row"}) {
    const Matrix square = with_phases(family(name).make(300, 1, 60), FLA_DOUBLE_COMPLEX);
    for (const auto& [rows, cols, b] : {std::array<dim_t, 3>{30, 20, 4},
                                        {300, 40, 40},
                                        {40, 300, 8},
                                        {170, 160, 1000},
                                        {200, 190, 32}}) {
      for (const int variation : {0, 1, 2, 3}) {
        SCOPED_TRACE(name + (" " + std::to_string(rows)) + ", variation " +
                     std::to_string(variation));
        if (variation > 1 && name != std::string("gaussian")) continue;
        Options options = variation == 0 ? Options() : on_path(variation != 3);
        options.preset = variation == 2 ? FLA_HQRRP_PAPER : FLA_HQRRP_TUNED;
        options.fixed_columns = fixed;
        options.fixed_count = variation == 1 ? 3 : 0;
        expect_clean_failures(submatrix(square, 0, 0, rows, cols), kLayouts[variation], options, b);
      }
    }
  }
}

#ifndef __SANITIZE_ADDRESS__
// Run alone, so that BLIS and OpenMP have yet to allocate their buffers and stacks.
TEST(Memory, DISABLED_UnderAnAddressSpaceLimit) {
  const Matrix input = gaussian_matrix(FLA_DOUBLE, 400, 400, 1), T(FLA_DOUBLE, 64, 400),
               p(FLA_INT, 400, 1);
  const Matrix A = Matrix::copy_of(input);
  Options options;
  options.preset = FLA_HQRRP_PAPER;
  rlimit unlimited{};
  getrlimit(RLIMIT_AS, &unlimited);
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  int refusals = 0;
  for (rlim_t room = 0;; room += 1 << 20, ++refusals) {
    const rlimit tight{pages * getpagesize() + room, unlimited.rlim_max};
    setrlimit(RLIMIT_AS, &tight);
    const FLA_Error code = FLA_HQRRP_expert(A, T, p, &options, nullptr);
    setrlimit(RLIMIT_AS, &unlimited);
    if (code == FLA_SUCCESS) break;
    ASSERT_EQ(code, FLA_HQRRP_OUT_OF_MEMORY);
    ASSERT_TRUE(same_bits(A, input));
  }
  EXPECT_GT(refusals, 0);
  EXPECT_EQ(faults(input, A, T, p, 400), "");
}

TEST(Memory, RunningOutForRealNeverAborts) {
  expect_to_pass_in_new_process("Memory.DISABLED_*", {});
}
#endif

#ifdef __x86_64__
TEST(Kernels, OfOlderCpusWorkToo) {
  if (!__builtin_cpu_supports("avx2")) GTEST_SKIP() << "this CPU has no AVX2";
  // BLIS's numbers for haswell, sandybridge (whose micro-kernel is turned as skx's is) and generic.
  for (const char* setting : {"BLIS_ARCH_TYPE=3", "BLIS_ARCH_TYPE=4", "BLIS_ARCH_TYPE=25"}) {
    expect_to_pass_in_new_process("Variants.FactorMatricesLarge*tuned*:Gemm.*", {setting});
  }
}

TEST(Kernels, CanBeOverriddenBeforeBlisHasStarted) {
  const Finished finished =
      run({built("bin/hqrrp"), "factor", "-"}, "1 2\n3 4\n", {"BLIS_ARCH_TYPE=25"});
  EXPECT_EQ(finished.exit_code, 0) << finished.errors;
  EXPECT_NE(finished.output.find("generic"), std::string::npos) << finished.output;
}
#endif

}  // namespace
}  // namespace hqrrp::test
