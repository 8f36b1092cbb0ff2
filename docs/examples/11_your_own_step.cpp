// Plug in a sketch of your own, verify it, and compare its pivots with the paper's.
#include <hqrrp.hpp>
#include <hqrrp/verify.hpp>
#include <iostream>
#include <random>

using hqrrp::entry;

// A sparse sketch: each row of A is added to two rows of Y, with random signs. For double only.
void sparse_sketch(FLA_Obj A, FLA_Obj G, FLA_Obj Y, hqrrp::SketchState& state) {
  std::mt19937_64 random(state.next_seed());
  FLA_Set(FLA_ZERO, G);
  FLA_Set(FLA_ZERO, Y);
  for (dim_t i = 0; i < 2 * A.m; ++i) {
    const dim_t row = random() % G.m;
    const double weight = (random() % 2 == 0 ? 1 : -1) / std::sqrt(2);
    entry<double>(G, row, i / 2) += weight;
    for (dim_t j = 0; j < A.n; ++j) entry<double>(Y, row, j) += weight * entry<double>(A, i / 2, j);
  }
}

// What is left of A after 40 steps in blocks of 10, in the Frobenius norm.
double error_at_rank_40(FLA_Obj input, const hqrrp::Control& control) {
  const hqrrp::Matrix A = hqrrp::Matrix::copy_of(input);
  const hqrrp::Matrix T(FLA_DOUBLE, 10, A.cols()), p(FLA_INT, A.cols(), 1);
  hqrrp::Options options;
  options.max_rank = 40;
  return hqrrp::factor(A, T, p, control, options).norm_left;
}

int main() try {
  FLA_Init();
  hqrrp::Matrix A(FLA_DOUBLE, 120, 100);  // the columns shrink towards the front
  FLA_Random_matrix(A);
  for (dim_t j = 0; j < A.cols(); ++j) {
    for (dim_t i = 0; i < A.rows(); ++i) A.at<double>(i, j) *= std::pow(1.1, j);
  }

  hqrrp::VerifyOptions mine;
  mine.block_size = 10;
  mine.control.sketch = sparse_sketch;
  const auto verification = hqrrp::verify(hqrrp::Worksheet::HQRP_randomized_blk, A, mine);
  const double ratio =
      error_at_rank_40(A, mine.control) / error_at_rank_40(A, hqrrp::Control::paper());
  std::cout << verification.verdict() << "\ne_40 is " << ratio << " times the paper's\n";
  FLA_Finalize();
  return verification.holds() && ratio < 2 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
