// How much is lost by cutting a pivoted QR factorization after k steps: e_k = |R(k:, k:)|.
#pragma once

#include <hqrrp/matrix.hpp>
#include <string>
#include <vector>

namespace hqrrp::cli {

/// One method's results on one matrix. Entry k belongs to the cut after k steps.
struct Curves {
  std::string method;
  std::vector<double> spectral;  ///< NaN at the ranks that were not sampled
  std::vector<double> frobenius;
  std::vector<double> diagonal;  ///< |R(k, k)|
};

/// Ranks below `count`, in order: `samples` evenly spaced from the first to the last; and, as e_k
/// can fall steeply at both ends, the powers of two before the second, and the last but one.
std::vector<dim_t> sampled_ranks(dim_t count, dim_t samples);

/// The least e_k of any approximation of rank k, with the singular values as the diagonal.
Curves optimum(const std::vector<double>& singular_values);

/// From a factored A. The spectral norm is taken at the given ranks only.
Curves measure(const std::string& method, FLA_Obj A, const std::vector<dim_t>& ranks);

/// A row for each k, and three columns for each method.
std::string quality_csv(const std::vector<Curves>& methods);

/// Each curve, above its ratio to that of the second method, classical pivoting.
std::string quality_svg(const std::string& title, const std::vector<Curves>& methods);

/// For each method after the first, which is the optimum: the median and range of its ratios to the
/// second. Errors below `floor` times e_0 are rounding noise, and left out.
std::string quality_summary(const std::vector<Curves>& methods, double floor);

}  // namespace hqrrp::cli
