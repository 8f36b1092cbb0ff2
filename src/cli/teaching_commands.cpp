#include "cli/teaching_commands.hpp"

namespace hqrrp::cli {

void add_teaching_commands(Command& program) {
  add_verify_command(program);
  add_trace_command(program);
  add_quality_command(program);
}

}  // namespace hqrrp::cli
