#include "cli/teaching_commands.hpp"

namespace hqrrp::cli {

void add_teaching_commands(Command&) {}

}  // namespace hqrrp::cli
