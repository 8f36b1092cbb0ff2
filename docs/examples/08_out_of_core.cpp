// Fit a polynomial to a million points, within 4 MB. Its matrix of 48 MB is never held whole.
#include <cmath>
#include <cstdio>
#include <hqrrp.hpp>

int main() try {
  constexpr dim_t m = 1'000'000, n = 6;
  // A program would read its blocks from a file. This one computes them.
  const auto source = [](dim_t cols, auto value) {
    const auto read = [=](dim_t first_row, dim_t first_column, FLA_Obj block) {
      for (dim_t j = 0; j < block.n; ++j) {
        for (dim_t i = 0; i < block.m; ++i) {
          hqrrp::entry<double>(block, i, j) = value(1.0 * (first_row + i) / m, first_column + j);
        }
      }
    };
    return hqrrp::BlockSource{.datatype = FLA_DOUBLE, .rows = m, .cols = cols, .read = read};
  };
  const auto powers = source(n, [](double t, dim_t j) { return std::pow(t, j); });
  const auto data = source(1, [](double t, dim_t) { return 2 - 3 * t * t; });

  const hqrrp::OutOfCoreQR qr(powers, {.memory = 4'000'000});
  const hqrrp::Matrix x = qr.solve(data);
  for (dim_t j = 0; j < n; ++j) std::printf("t^%lu: %9.6f\n", j, x.at<double>(j));
  std::printf("rank %lu, %.0f MB of scratch\n", qr.rank(), 1e-6 * qr.traffic().scratch_written);
  return qr.rank() == n && std::abs(x.at<double>(2) + 3) < 1e-9 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
