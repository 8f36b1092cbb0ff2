#pragma once

#include "cli/command_line.hpp"

namespace hqrrp::cli {

/// factor, lstsq and id.
void add_matrix_commands(Command& program);

}  // namespace hqrrp::cli
