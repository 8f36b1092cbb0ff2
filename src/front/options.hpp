// What every factorization makes of its options, and says of its run.
#pragma once

#include <hqrrp/factor.hpp>

#include "engine/choice.hpp"
#include "loop/checks.hpp"

namespace hqrrp {

void check_options(const Checks& check, const Options& options);

/// The preset's steps, with the options' seed and oversampling.
Control control_of(const Options& options);

/// The threads, and an engine that is chosen.
engine::Means means_for(const Checks& check, const Options& options);

/// Fills in the threads, the engine and the draws of the current session.
void describe_session(Result& result);

}  // namespace hqrrp
