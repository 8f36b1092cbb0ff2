// The column norms that classical pivoting keeps. See ComputeWeights for the layout of v.
#pragma once

#include <hqrrp/steps.hpp>

#include "objects/objects.hpp"

namespace hqrrp {

/// How far a weight may fall within one block, and still decide between columns.
template <class T>
constexpr double kMostFallInBlock = std::is_same_v<Real<T>, float> ? 16 : 1024;

/// The length of a column of so many rows that underflow alone can leave, and no reflector shorten.
template <class T>
double underflow_noise(Index rows) {
  return static_cast<double>(rows) * std::numeric_limits<Real<T>>::denorm_min();
}

/// sigma := the index of the first of the largest weights.
void DeterminePivot(const FLA_Obj& v, const FLA_Obj& sigma);

/// Takes the finished row a12t out of the weights of the columns below it, A22. A weight that has
/// fallen by kMostCancellation is computed afresh.
void DowndateWeights(const FLA_Obj& a12t, const FLA_Obj& A22, const FLA_Obj& v2);

/// The same for a block of rows.
void DowndateWeightsByBlock(const FLA_Obj& A12, const FLA_Obj& A22, const FLA_Obj& v2);

/// The same for one row, where the columns are A22 - U W. A column whose weight is computed afresh
/// gets its delayed update first, and its column of W becomes zero, so that A22 - U W stays what it
/// was.
void DowndateWeights(const FLA_Obj& a12t, const FLA_Obj& A22, const FLA_Obj& U, const FLA_Obj& W,
                     const FLA_Obj& v2);

/// Whether no column of A is longer than the tolerance, by their true norms. False if it is
/// negative.
bool IsNegligible(const FLA_Obj& A, double tolerance);

}  // namespace hqrrp
