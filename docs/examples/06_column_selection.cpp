// Of 200 sensors along a rod, choose the few from which the others' readings follow.
#include <cmath>
#include <cstdio>
#include <hqrrp.hpp>

int main() try {
  const dim_t times = 100, sensors = 200;
  hqrrp::Matrix A(FLA_DOUBLE, times, sensors);
  for (dim_t j = 0; j < sensors; ++j) {
    for (dim_t i = 0; i < times; ++i) {
      const double position = 1.0 * j / sensors, time = 0.05 + 0.01 * i;
      A.at<double>(i, j) = std::exp(-position * position / time) / std::sqrt(time);
    }
  }

  hqrrp::Options options;
  options.relative_tolerance = 1e-8;
  options.strong = 1;  // no coefficient above 2, so that no sensor's noise is blown up
  const hqrrp::Interpolative id = hqrrp::PivotedQR(A, options).interpolative();
  std::printf("sensors:");
  for (const dim_t column : id.columns) std::printf(" %lu", column);

  // A ~ A(:, columns) X
  const dim_t time = 40, sensor = 77;
  double estimate = 0;
  for (dim_t k = 0; k < id.columns.size(); ++k) {
    estimate += A.at<double>(time, id.columns[k]) * id.X.at<double>(k, sensor);
  }
  const double reading = A.at<double>(time, sensor);
  std::printf("\nsensor %lu reads %.9f; the chosen ones give %.9f\n", sensor, reading, estimate);
  return std::abs(estimate - reading) < 1e-6 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
