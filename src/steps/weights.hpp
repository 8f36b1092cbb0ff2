// The column norms that classical pivoting keeps. See ComputeWeights for the layout of v.
#pragma once

#include <hqrrp/steps.hpp>

namespace hqrrp {

/// sigma := the index of the first of the largest weights.
void DeterminePivot(const FLA_Obj& v, const FLA_Obj& sigma);

/// Takes the finished row a12t out of the weights of the columns below it, A22. A weight that has
/// lost half its digits is computed afresh.
void DowndateWeights(const FLA_Obj& a12t, const FLA_Obj& A22, const FLA_Obj& v2);

/// The same where the columns are A22 - U W. A column whose weight is computed afresh gets its
/// delayed update first, and its column of W becomes zero, so that A22 - U W stays what it was.
void DowndateWeights(const FLA_Obj& a12t, const FLA_Obj& A22, const FLA_Obj& U, const FLA_Obj& W,
                     const FLA_Obj& v2);

/// Whether no column of A is longer than the tolerance, by their true norms. False if it is
/// negative.
bool IsNegligible(const FLA_Obj& A, double tolerance);

}  // namespace hqrrp
