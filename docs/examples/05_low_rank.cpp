// Compress a smooth kernel. With a tolerance, the factorization stops as soon as it is met.
#include <cstdio>
#include <hqrrp.hpp>

int main() try {
  const dim_t n = 500;
  hqrrp::Matrix A(FLA_DOUBLE, n, n);
  for (dim_t j = 0; j < n; ++j) {
    for (dim_t i = 0; i < n; ++i) A.at<double>(i, j) = 1.0 / (1 + i + j);
  }

  hqrrp::Options options;
  options.relative_tolerance = 1e-10;
  const hqrrp::PivotedQR qr(std::move(A), options);  // in place

  const hqrrp::LowRank fine = qr.low_rank();  // A ~ fine.Q fine.W
  const hqrrp::LowRank coarse = qr.low_rank({.rank = 5});
  for (const hqrrp::LowRank* product : {&fine, &coarse}) {
    std::printf("rank %2lu: relative error %.1e\n", product->Q.cols(),
                product->error.relative_norm);
  }
  return fine.Q.cols() < 30 && fine.error.relative_norm < 1e-9 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
