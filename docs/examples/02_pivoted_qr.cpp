// The factorization as an object: pivots, rank and dependent columns.
#include <cstdio>
#include <hqrrp.hpp>

int main() try {
  // The third column is the sum of the first two. Any strides will do: these are by rows.
  double entries[4][3] = {{1, 0, 1}, {2, 1, 3}, {3, 0, 3}, {4, 2, 6}};
  const hqrrp::Matrix A = hqrrp::Matrix::over(FLA_DOUBLE, 4, 3, entries, 3, 1);

  const hqrrp::PivotedQR qr(A);
  const hqrrp::Matrix R = qr.R();
  for (dim_t j = 0; j < R.rows(); ++j) {
    std::printf("step %lu: column %lu, R(j, j) = %.3g\n", j, qr.permutation()[j],
                R.at<double>(j, j));
  }
  std::printf("rank %lu\n", qr.rank());
  for (const dim_t column : qr.dependent_columns()) {
    std::printf("column %lu depends on the others\n", column);
  }
  return qr.rank() == 2 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
