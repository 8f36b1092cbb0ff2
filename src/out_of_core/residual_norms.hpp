#pragma once

#include <hqrrp/out_of_core.hpp>

namespace hqrrp {

/// The norm of each column of B - A X, from one read of A and B through about budget.memory bytes.
std::vector<double> residual_norms(const BlockSource& A, const BlockSource& B, const FLA_Obj& X,
                                   const Budget& budget, int threads = 0);

}  // namespace hqrrp
