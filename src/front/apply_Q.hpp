#pragma once

#include "steps/block_reflector.hpp"
#include "steps/objects.hpp"

namespace hqrrp {

/// What a session needs to apply Q to so many vectors.
engine::Resources resources_to_apply(const FLA_Obj& A, const FLA_Obj& T, dim_t vectors);

/// apply_Q for the first `steps` reflectors, unchecked, within an open session.
void apply_reflectors(FLA_Side side, Apply apply, const FLA_Obj& A, const FLA_Obj& T, dim_t steps,
                      const FLA_Obj& B);

}  // namespace hqrrp
