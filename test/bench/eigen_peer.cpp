#include "bench/eigen_peer.hpp"

#include <Eigen/QR>

namespace hqrrp::bench {

void eigen_pivoted_qr(double* A, long m, long n) {
  Eigen::Map<Eigen::MatrixXd> matrix(A, m, n);
  const Eigen::ColPivHouseholderQR<Eigen::Ref<Eigen::MatrixXd>> in_place(matrix);
}

const char* eigen_instructions() { return Eigen::SimdInstructionSetsInUse(); }

}  // namespace hqrrp::bench
