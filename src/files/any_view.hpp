#pragma once

#include <variant>

#include "engine/view.hpp"

namespace hqrrp::cli {

/// A matrix, or a block of one, in memory that someone else owns.
using AnyView = std::variant<engine::View<float>, engine::View<double>,
                             engine::View<std::complex<float>>, engine::View<std::complex<double>>>;

}  // namespace hqrrp::cli
