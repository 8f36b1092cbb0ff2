#include "cli/command_line.hpp"
#include "cli/commands/commands.hpp"
#include "files/interrupts.hpp"

int main(int argc, char** argv) {
  using namespace hqrrp::cli;
  handle_interrupts();
  CommandLine line("hqrrp", "Rank, least squares and column selection by column-pivoted QR.");
  Command program = line.root();
  add_factor_command(program);
  add_lstsq_command(program);
  add_id_command(program);
  add_utv_command(program);
  add_verify_command(program);
  add_trace_command(program);
  add_quality_command(program);
  program.examples(
      "Examples:\n"
      "  hqrrp factor matrix.mtx\n"
      "  hqrrp lstsq table.csv --target price --intercept\n"
      "  hqrrp id matrix.npy --rank 10\n"
      "  hqrrp utv matrix.npy --tol 1e-6\n"
      "  hqrrp verify HQRP_blk\n"
      "Each command has a --help of its own.\n\n"
      "Exit codes: 0 success; 1 the computation or a check failed; 2 a wrong command line;\n"
      "3 a file could not be read or written.");
  return line.run(argc, argv);
}
