#include "cli/teaching_commands.hpp"

namespace hqrrp::cli {

void add_teaching_commands(Command& program) { add_quality_command(program); }

}  // namespace hqrrp::cli
