#include <omp.h>

#include <cstdio>

#include "bench/suites.hpp"
#include "experiments/lapack.hpp"
#include "objects/objects.hpp"

namespace hqrrp::bench {
namespace {

constexpr dim_t kRank = 200;

// Its singular values fall by eight decades over the first 250, so that every norm cancels.
Matrix decaying_matrix(const Shape& shape) {
  constexpr dim_t terms = 250;
  const Matrix left = gaussian_matrix(shape.datatype, shape.m, terms, 1);
  Matrix A(shape.datatype, shape.m, shape.n);
  with_scalar_of(left, [&]<class S>() {
    for (dim_t j = 0; j < terms; ++j) {
      for (dim_t i = 0; i < shape.m; ++i) view<S>(left)(i, j) *= std::pow(1e-8, 1.0 * j / terms);
    }
  });
  Gemm(1, left, gaussian_matrix(shape.datatype, terms, shape.n, 2), 0, A);
  return A;
}

void compare(Timings& timings, const char* input, const Matrix& A, int threads) {
  const Conditions conditions(threads);
  Options options;
  options.max_rank = kRank;
  options.relative_tolerance = default_tolerance(A);
  const char letter = "sdcz"[A.datatype() - FLA_FLOAT];
  Timing left{"truncated", "without_copy", input, letter, A.rows(), A.cols(), threads, HUGE_VAL};
  Timing copying = left, in_place = left;
  copying.method = "copying";
  in_place.method = "in_place";
  const auto error_of = [](Timing& timing, const auto& factor) {
    const double start = omp_get_wtime();
    const double error = factor().low_rank().error.norm;
    timing.seconds = std::min(timing.seconds, omp_get_wtime() - start);
    return error;
  };
  double excess = 0;
  constexpr int rounds = 5;
  for (int round = 0; round < rounds; ++round) {
    const Matrix copy = Matrix::copy_of(A);
    const auto over_copy = [&] {
      return Matrix::over(A.datatype(), A.rows(), A.cols(), FLA_Obj(copy).base->buffer, 1,
                          A.rows());
    };
    error_of(in_place, [&] { return PivotedQR(over_copy(), options); });
    excess = error_of(left, [&] { return PivotedQR::without_copy(A, options); }) /
             error_of(copying, [&] { return PivotedQR(FLA_Obj(A), options); });
    if (excess > 3) throw std::runtime_error("an approximation is poor");
  }
  const double bytes = peak_growth([&] { PivotedQR::without_copy(A, options).low_rank(); });
  std::printf(
      "%c %5lu x %-5lu %d thr  %-9s rank %lu: %.3f s, /copying %.2f, /in_place %.2f; "
      "its error is %.2f times theirs; %.0f MB\n",
      letter, A.rows(), A.cols(), threads, input, kRank, left.seconds,
      left.seconds / copying.seconds, left.seconds / in_place.seconds, excess, bytes / 1e6);
  timings.insert(timings.end(), {left, copying, in_place});
}

}  // namespace

Timings run_truncated(const Settings& settings) {
  Timings timings;
  for (const std::string& text : or_else(settings.shapes, {settings.quick ? "2000" : "8000"})) {
    const Matrix gaussian = Shape(text).gaussian(), decaying = decaying_matrix(Shape(text));
    for (const int threads : settings.threads) {
      compare(timings, "gaussian", gaussian, threads);
      compare(timings, "decaying", decaying, threads);
    }
  }
  return timings;
}

}  // namespace hqrrp::bench
