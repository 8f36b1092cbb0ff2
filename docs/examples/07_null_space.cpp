// Balance a CH4 + b O2 -> c CO2 + d H2O: the coefficients span the null space of the atom counts.
#include <cmath>
#include <cstdio>
#include <hqrrp.hpp>

int main() try {
  double atoms[3][4] = {{1, 0, -1, 0},                                            // carbon
                        {4, 0, 0, -2},                                            // hydrogen
                        {0, 2, -2, -1}};                                          // oxygen
  const hqrrp::PivotedQR qr(hqrrp::Matrix::over(FLA_DOUBLE, 3, 4, atoms, 4, 1));  // in place

  const hqrrp::Matrix N = qr.null_space();
  const auto count = [&N](dim_t species) { return N.at<double>(species) / N.at<double>(0); };
  std::printf("%g CH4 + %g O2 -> %g CO2 + %g H2O\n", count(0), count(1), count(2), count(3));
  return N.cols() == 1 && std::abs(count(1) - 2) < 1e-14 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
