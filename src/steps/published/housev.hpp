#pragma once

#include "objects/objects.hpp"

namespace hqrrp {

/// Housev on views.
template <class T>
void housev(T& chi1, const View<T>& x2, T& tau);

}  // namespace hqrrp
