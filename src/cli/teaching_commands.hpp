#pragma once

#include "cli/command_line.hpp"

namespace hqrrp::cli {

/// verify, trace and quality.
void add_teaching_commands(Command& program);

void add_verify_command(Command& program);
void add_trace_command(Command& program);
void add_quality_command(Command& program);

}  // namespace hqrrp::cli
