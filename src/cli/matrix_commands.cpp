#include "cli/matrix_commands.hpp"

namespace hqrrp::cli {

void add_matrix_commands(Command&) {}

}  // namespace hqrrp::cli
