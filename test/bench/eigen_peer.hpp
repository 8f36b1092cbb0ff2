// Eigen, in a file of its own because it is built for this CPU.
#pragma once

namespace hqrrp::bench {

void eigen_pivoted_qr(double* A, long m, long n);
const char* eigen_instructions();

}  // namespace hqrrp::bench
