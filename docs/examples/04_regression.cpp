// A regression on a clock, an intercept, and an indicator for each of two groups, which is one too
// many. Fixing the intercept makes sure that an indicator is what gets dropped, and equilibrating
// keeps the clock's large numbers from dwarfing the other columns.
#include <cmath>
#include <cstdio>
#include <hqrrp.hpp>

int main() try {
  const char* names[] = {"intercept", "group a", "group b", "clock"};
  const double noon = 1.7e18, hour = 3.6e12;  // in nanoseconds
  double design[4][4] = {
      {1, 1, 0, noon}, {1, 1, 0, noon + hour}, {1, 0, 1, noon}, {1, 0, 1, noon + hour}};
  double observed[4] = {9, 11, 15, 17};
  const hqrrp::Matrix A = hqrrp::Matrix::over(FLA_DOUBLE, 4, 4, design, 4, 1);
  const hqrrp::Matrix b = hqrrp::Matrix::over(FLA_DOUBLE, 4, 1, observed, 1, 4);

  const dim_t intercept = 0;
  hqrrp::Options options;
  options.fixed_columns = &intercept;
  options.fixed_count = 1;
  options.equilibrate = 1;
  const hqrrp::PivotedQR qr(A, options);

  const hqrrp::Matrix basic = qr.solve(b, hqrrp::Solution::basic);
  const hqrrp::Matrix shortest = qr.solve(b);  // from the same factorization
  for (dim_t j = 0; j < 4; ++j) {
    std::printf("%-10s basic %12.6g   minimum norm %12.6g\n", names[j], basic.at<double>(j),
                shortest.at<double>(j));
  }
  std::printf("dropped: %s\n", names[qr.dependent_columns().at(0)]);
  const double a_less_b = basic.at<double>(1), per_hour = hour * basic.at<double>(3);
  return std::abs(a_less_b + 6) < 1e-6 && std::abs(per_hour - 2) < 1e-6 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
