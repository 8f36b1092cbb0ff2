#pragma once

#include "cli/command_line.hpp"

namespace hqrrp::cli {

/// verify, trace and quality.
void add_teaching_commands(Command& program);

}  // namespace hqrrp::cli
