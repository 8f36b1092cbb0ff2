#include "cli/matrix_commands.hpp"

#include "cli/commands/commands.hpp"

namespace hqrrp::cli {

void add_matrix_commands(Command& program) {
  add_factor_command(program);
  add_lstsq_command(program);
  add_id_command(program);
}

}  // namespace hqrrp::cli
