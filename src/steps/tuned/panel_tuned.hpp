#pragma once

#include "objects/objects.hpp"

namespace hqrrp {

/// steps::panel_tuned on views. A has at least as many rows as columns.
template <class T>
void factor_panel_by_cholesky(const View<T>& A, const View<T>& triangle, const View<int>& swaps);

}  // namespace hqrrp
