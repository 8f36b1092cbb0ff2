// A regression with an intercept and an indicator for each of two groups, which is one too many.
// Fixing the intercept makes sure that an indicator is what gets dropped.
#include <cmath>
#include <cstdio>
#include <hqrrp.hpp>

int main() try {
  const char* names[] = {"intercept", "group a", "group b"};
  double design[4][3] = {{1, 1, 0}, {1, 1, 0}, {1, 0, 1}, {1, 0, 1}};
  double observed[4] = {9, 11, 15, 17};
  const hqrrp::Matrix A = hqrrp::Matrix::over(FLA_DOUBLE, 4, 3, design, 3, 1);
  const hqrrp::Matrix b = hqrrp::Matrix::over(FLA_DOUBLE, 4, 1, observed, 1, 4);

  const dim_t intercept = 0;
  hqrrp::Options options;
  options.fixed_columns = &intercept;
  options.fixed_count = 1;
  const hqrrp::PivotedQR qr(A, options);

  const hqrrp::Matrix basic = qr.solve(b, hqrrp::Solution::basic);
  const hqrrp::Matrix shortest = qr.solve(b);  // from the same factorization
  for (dim_t j = 0; j < 3; ++j) {
    std::printf("%-10s basic %6.2f   minimum norm %6.2f\n", names[j], basic.at<double>(j),
                shortest.at<double>(j));
  }
  std::printf("dropped: %s\n", names[qr.dependent_columns().at(0)]);
  const double mean_of_a = basic.at<double>(0) + basic.at<double>(1);
  return std::abs(mean_of_a - 10) < 1e-13 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
