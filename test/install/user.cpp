// A user's C++ program, with standard headers and a name of its own on both sides of ours.
#include <algorithm>
#define PACKAGE_NAME "user"
#include <hqrrp.hpp>
//
#include <numeric>
#include <string_view>
#include <utility>

static_assert(std::string_view(PACKAGE_NAME) == "user");

int main() try {
  hqrrp::Matrix A(FLA_DOUBLE, 2, 2);
  A.at<double>(0, 0) = 1;
  A.at<double>(1, 1) = std::max(2.0, std::min(1.0, 3.0));
  const hqrrp::PivotedQR qr(A);
  try {
    hqrrp::HQR_unb(A, hqrrp::Matrix(FLA_FLOAT, 2, 2));
  } catch (const hqrrp::Error& error) {
    return qr.permutation()[0] == 1 && error.code() == FLA_HQRRP_BAD_DATATYPE ? 0 : 1;
  }
  return 1;
} catch (...) {
  return 1;
}
