// make demo: find the rank of a large matrix, with randomized and with classical pivoting.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <hqrrp.hpp>
#include <random>

namespace {

constexpr dim_t kRows = 2500, kCols = 2100, kRank = 1750;

// Random columns, but every sixth is a mix of the five before it.
hqrrp::Matrix rank_deficient_matrix() {
  hqrrp::Matrix A(FLA_DOUBLE, kRows, kCols);
  std::mt19937_64 generator(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (dim_t j = 0; j < kCols; j += 6) {
    for (dim_t c = j; c < j + 5; ++c) {
      const double weight = uniform(generator);
      for (dim_t i = 0; i < kRows; ++i) {
        A.at<double>(i, c) = uniform(generator);
        A.at<double>(i, j + 5) += weight * A.at<double>(i, c);
      }
    }
  }
  return A;
}

// ||A P - Q R|| / ||A||
double residual(const hqrrp::Matrix& A, const hqrrp::PivotedQR& qr) {
  hqrrp::Matrix QR = hqrrp::Matrix::copy_of(qr.A());
  for (dim_t j = 0; j < kCols; ++j) {
    for (dim_t i = j + 1; i < kRows; ++i) QR.at<double>(i, j) = 0;
  }
  qr.apply_Q(FLA_LEFT, FLA_NO_TRANSPOSE, QR);
  const std::vector<dim_t> columns = qr.permutation();
  double error = 0, size = 0;
  for (dim_t j = 0; j < kCols; ++j) {
    for (dim_t i = 0; i < kRows; ++i) {
      error += std::pow(A.at<double>(i, columns[j]) - QR.at<double>(i, j), 2);
      size += std::pow(A.at<double>(i, j), 2);
    }
  }
  return std::sqrt(error / size);
}

struct Outcome {
  double seconds;
  bool right;
};

Outcome show(const char* name, const hqrrp::Matrix& A, const hqrrp::Options& options) {
  std::printf("%-20s", name);
  std::fflush(stdout);
  hqrrp::Matrix copy = hqrrp::Matrix::copy_of(A);
  const auto start = std::chrono::steady_clock::now();
  const hqrrp::PivotedQR qr(std::move(copy), options);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  const double error = residual(A, qr);
  std::printf("%6lu %10.1e %9ld %8.2f s\n", qr.rank(), error, qr.result().threads, taken.count());
  return {taken.count(), qr.rank() == kRank && error < 1e-13};
}

}  // namespace

int main() try {
  std::printf("A P = Q R for a %lu x %lu matrix of rank %lu, on BLIS's %s kernel\n\n", kRows, kCols,
              kRank, FLA_HQRRP_kernel());
  const hqrrp::Matrix A = rank_deficient_matrix();
  hqrrp::Options never_sketch;
  never_sketch.crossover = INT64_MAX;

  std::printf("%-20s%6s %10s %9s %10s\n", "pivoting", "rank", "residual", "threads", "time");
  const Outcome randomized = show("randomized (HQRRP)", A, {});
  const Outcome classical = show("classical", A, never_sketch);
  std::printf("\nClassical pivoting took %.1f times as long.\n",
              classical.seconds / randomized.seconds);
  return randomized.right && classical.right ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
