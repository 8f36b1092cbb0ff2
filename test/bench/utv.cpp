#include <omp.h>

#include <cstdio>
#include <hqrrp/utv.hpp>

#include "bench/suites.hpp"
#include "experiments/lapack.hpp"
#include "experiments/spectrum.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp::bench {
namespace {

// Square operands, in memory that has been touched.
struct Problem {
  explicit Problem(dim_t size) : input(gaussian_matrix(FLA_DOUBLE, size, size, 1)) {}

  double seconds_of_UTV(const UTVOptions& options, bool with_factors) const {
    Copy(input, A);
    const double start = omp_get_wtime();
    with_factors ? factor_UTV(A, U, V, options) : factor_UTV(A, {}, {}, options);
    const double seconds = omp_get_wtime() - start;
    if (with_factors) check_product();
    return seconds;
  }

  double seconds_of_gesdd() const {
    Copy(input, A);
    const int size = experiments::lapack_int(A.rows());
    std::vector<double> values(size), work(1);
    std::vector<int> integers(8 * values.size());
    const auto call = [&](int length) {
      constexpr std::size_t one_letter = 1;  // Fortran's hidden length of a string
      int info = 0;
      experiments::call_lapack<double>("gesdd", "A", &size, &size, view<double>(A).data, &size,
                                       values.data(), view<double>(U).data, &size,
                                       view<double>(V).data, &size, work.data(), &length,
                                       integers.data(), &info, one_letter);
      experiments::require_success("gesdd", info);
    };
    call(-1);
    work.resize(static_cast<std::size_t>(work[0]));
    const double start = omp_get_wtime();
    call(experiments::lapack_int(work.size()));
    return omp_get_wtime() - start;
  }

  double extra_bytes(const UTVOptions& options) const {
    Copy(input, A);
    return peak_growth([&] { factor_UTV(A, U, V, options); });
  }

  // U T V^H x against A x, for a random x.
  void check_product() const {
    const Matrix x = gaussian_matrix(FLA_DOUBLE, A.rows(), 1, 2);
    const Matrix y(FLA_DOUBLE, A.rows(), 1), z(FLA_DOUBLE, A.rows(), 1);
    Gemm(1, H(V), x, 0, y);
    Gemm(1, A, y, 0, z);
    Gemm(1, input, x, 0, y);
    const double size = experiments::frobenius_norm(y);
    Gemm(-1, U, z, 1, y);
    if (!(experiments::frobenius_norm(y) <= 1e-13 * size)) {
      throw std::runtime_error("UTV's factors do not give A");
    }
  }

  const Matrix input;
  const Matrix A = Matrix::copy_of(input), U = Matrix::copy_of(input), V = Matrix::copy_of(input);
};

}  // namespace

Timings run_utv(const Settings& settings) {
  Timings timings;
  const Names usual = settings.quick ? Names{"1000"} : Names{"3000", "4000"};
  for (const std::string& text : or_else(settings.shapes, usual)) {
    const Shape shape(text);
    if (!shape.suits_the_families()) {
      std::printf("  leaves out %s: it takes square matrices of doubles\n", text.c_str());
      continue;
    }
    const Problem problem(shape.n);
    for (const int threads : settings.threads) {
      const Conditions conditions(threads);
      UTVOptions whole;
      whole.threads = threads;
      UTVOptions stopped = whole;
      stopped.max_rank = static_cast<int64_t>(shape.n / 20);
      const std::pair<const char*, std::function<double()>> runs[]{
          {"UTV", [&] { return problem.seconds_of_UTV(whole, true); }},
          {"gesdd", [&] { return problem.seconds_of_gesdd(); }},
          {"UTV to rank n/20", [&] { return problem.seconds_of_UTV(stopped, true); }},
          {"UTV without U and V", [&] { return problem.seconds_of_UTV(whole, false); }}};
      std::array<double, std::size(runs)> least{HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL};
      constexpr int rounds = 2;
      for (int round = 0; round < rounds; ++round) {
        for (std::size_t i = 0; i < least.size(); ++i)
          least[i] = std::min(least[i], runs[i].second());
      }
      for (std::size_t i = 0; i < least.size(); ++i) {
        timings.push_back(
            {"utv", runs[i].first, "gaussian", 'd', shape.m, shape.n, threads, least[i]});
      }
      std::printf(
          "d %5lu x %-5lu %d thr  UTV %.3f s, %.2f times as fast as gesdd; of that time, rank %ld "
          "takes %.3f and T alone %.2f; extra memory %.1f MB\n",
          shape.m, shape.n, threads, least[0], least[1] / least[0], stopped.max_rank,
          least[2] / least[0], least[3] / least[0], problem.extra_bytes(whole) / 1e6);
    }
  }
  return timings;
}

}  // namespace hqrrp::bench
