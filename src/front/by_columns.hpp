// Swaps and the update are slow unless a matrix's columns are contiguous.
#pragma once

#include "engine/function_ref.hpp"
#include "objects/objects.hpp"

namespace hqrrp {

/// Whether with_contiguous_columns takes a copy of A from the session's scratch.
bool needs_copy_by_columns(const FLA_Obj& A);

/// Runs `body` on A's entries, stored by columns unless that would cost too much memory. A gets
/// what the body makes of them. If the body throws before it writes, A is as it was.
void with_contiguous_columns(const FLA_Obj& A, engine::FunctionRef<const FLA_Obj&> body);

}  // namespace hqrrp
