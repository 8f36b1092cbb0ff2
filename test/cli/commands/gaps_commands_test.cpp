// Tables with gaps and repeated headers, through every command that reads a file.
#include <unistd.h>

#include <fstream>

#include "cli/command_line.hpp"
#include "cli/commands/tool_checks.hpp"

namespace hqrrp::cli::testing {
namespace {

// y = a + b in the complete rows.
const std::string kGaps = "a,b,y\n1,2,3\n2,,5\n3,1,4\n4,NA,9\n5,5,10\n";

void expect_x(Names arguments, const std::string& input, const Doubles& expected) {
  arguments.insert(arguments.end(), {"--x", "-"});
  const Finished finished = tool(arguments, input);
  ASSERT_EQ(finished.exit_code, 0) << finished.errors;
  const Doubles x = doubles(finished.output);
  ASSERT_EQ(x.size(), expected.size());
  for (std::size_t i = 0; i < x.size(); ++i) EXPECT_NEAR(x[i], expected[i], 1e-13);
}

TEST(GapsInCommands, EachRefusesWithTheRemedyAndCountsTheRows) {
  for (Names command :
       {Names{"factor", "-", "--json"}, Names{"id", "-", "--rank", "1", "--json"},
        Names{"lstsq", "-", "--target", "y", "--json"}, Names{"verify", "HQRP_blk", "-"}}) {
    SCOPED_TRACE(command[0]);
    const bool json = command.back() == "--json";
    const Finished refused = tool(command, kGaps);
    EXPECT_EQ(refused.exit_code, kFileFailure);
    expect_part(refused.errors, "line 3: column 2 (\"b\"): the cell is empty; --drop-incomplete");
    command.emplace_back("--drop-incomplete");
    const Finished done = tool(command, kGaps);
    EXPECT_EQ(done.exit_code, 0);
    expect_part(done.errors, "2 of 5 rows are left out");
    if (!json) continue;
    expect_part(done.output, R"("rows":3,)");
    expect_part(done.output, R"("incomplete_rows":2,)");
  }
}

TEST(GapsInCommands, OnlyUsedColumnsCount) {
  expect_x({"lstsq", "-", "--target", "y", "--drop-incomplete"}, kGaps, {1, 1});
  expect_x({"lstsq", "-", "--target", "y", "--omit", "b"}, kGaps, {111.0 / 55});
  expect_x({"lstsq", "-", "--target", "y", "--use", "a", "--drop-incomplete"}, kGaps, {111.0 / 55});
  expect_x({"lstsq", "-", "--target", "b", "--use", "a", "--drop-incomplete"}, kGaps, {30.0 / 35});
  EXPECT_EQ(tool({"factor", "-", "--use", "z"}, kGaps).exit_code, kBadUsage);
}

TEST(GapsInCommands, TwoFilesStayAligned) {
  const std::string A = ::testing::TempDir() + "hqrrp_gaps_" + std::to_string(getpid());
  std::ofstream(A) << "a,b\n1,NA\n,\n3,0\n4,0\n";
  const Names command{"lstsq", A, "-", "--use", "a", "--drop-incomplete"};
  expect_x(command, "y\n2\n99\n\n8\n", {2});
  expect_part(tool(command, "y\n2\n99\nNA\n8\n").errors, "the same rows, 2 in all");
  expect_part(tool(command, "y\n2\n6\n8\n").errors, "A is 4 x 1 and B is 3 x 1");
  expect_part(tool(command, "y\nNA\n4\nNA\nNA\n").errors, "no row is complete in both");
  expect_part(tool({"lstsq", A, "-", "--use", "a"}, "y\n2\n99\n\n8\n").errors,
              "empty in only one of A and B; --drop-incomplete");
  expect_part(tool({"lstsq", A, "-", "--use", "a"}, "y\n2\n6\n8\n").errors, "paired in order");
  unlink(A.c_str());
}

TEST(NamesInReports, AreToldApartAndLongListsShortened) {
  std::string header = "x";
  std::string row = "2";
  for (int j = 0; j < 100; ++j) {
    header += ",x";
    row += ",1";
  }
  const std::string table = header + "\n" + row + "\n";
  const std::string text = tool({"id", "-", "--rank", "1"}, table).output;
  expect_part(text, "columns    x (column 1)\n");
  expect_part(text, "x (column 21), ... (--json lists all 100)\n");
  expect_part(tool({"id", "-", "--rank", "1", "--json"}, table).output, "\"x (column 101)\"]");
}

}  // namespace
}  // namespace hqrrp::cli::testing
