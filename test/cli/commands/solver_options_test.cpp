// --equilibrate, --strong, --rows and --algorithm, run as a user runs them.
#include <unistd.h>

#include <sstream>

#include "cli/command_line.hpp"
#include "cli/commands/tool_checks.hpp"
#include "cli/options/presets.hpp"
#include "files/write_matrix.hpp"

namespace hqrrp::cli::testing {
namespace {

// y = 2 + 3 z + 1e-21 huge
const std::string kMixedUnits = "z,huge,y\n1,1e21,6\n0,3e21,5\n2,2e21,10\n5,0,17\n";

std::string kahan_table(int order, bool transposed) {
  std::ostringstream table;
  table.precision(17);
  for (int row = 0; row < order; ++row) {
    for (int column = 0; column < order; ++column) {
      const int i = transposed ? column : row, j = transposed ? row : column;
      const double entry = i > j ? 0 : i == j ? 1 : -0.28;
      table << entry * std::pow(0.96, i) * std::pow(0.999, j) << (column + 1 < order ? ' ' : '\n');
    }
  }
  return table.str();
}

TEST(SolverOptions, LstsqEquilibratesUnlessAToleranceIsGiven) {
  Names command{"lstsq", "-", "--target", "y", "--intercept"};
  const std::string json = json_of(command, kMixedUnits);
  expect_part(json, R"("equilibrated":true)");
  expect_near(numbers(json, "x"), {2, 3, 0});
  expect_near(numbers(json, "residual"), {0});
  EXPECT_EQ(tool(command, kMixedUnits).errors, "");
  command.insert(command.end(), {"--tol", "1e-12"});
  expect_part(json_of(command, kMixedUnits), R"("dropped_names":["z"])");
  command.emplace_back("--equilibrate");
  EXPECT_EQ(numbers(json_of(command, kMixedUnits), "rank"), Doubles{3});
}

TEST(SolverOptions, LstsqKeepsAClockInSinglePrecision) {
  constexpr int count = 1000;
  std::vector<float> values(4 * count, 0.7F);  // clock, z, y, and a constant
  for (int i = 0; i < count; ++i) {
    values[i] = static_cast<float>(1.7e12 + 6e4 * i);
    values[count + i] = static_cast<float>(std::sin(i));
    values[2 * count + i] = static_cast<float>(2 + 6e-4 * i + 3 * std::sin(i));
  }
  const std::string path = ::testing::TempDir() + "hqrrp_clock" + std::to_string(getpid()) + ".npy";
  write_matrix(path, {count, 4, values, {}, {}, {}});
  const std::string json = json_of({"lstsq", path, "--target", "3", "--intercept"});
  unlink(path.c_str());
  expect_part(json, R"("datatype":"float32")");
  EXPECT_EQ(numbers(json, "dropped"), Doubles{4});
  EXPECT_NEAR(numbers(json, "x").at(1), 1e-8, 1e-10);
  EXPECT_NEAR(numbers(json, "x").at(2), 3, 1e-3);
  EXPECT_LT(numbers(json, "residual").at(0), 0.2);
}

TEST(SolverOptions, FactorAndIdEquilibrateOnRequest) {
  for (Names command : {Names{"factor", "-"}, Names{"id", "-", "--tol", "1e-9"}}) {
    EXPECT_EQ(numbers(json_of(command, kMixedUnits), "rank"), Doubles{1});
    command.emplace_back("--equilibrate");
    EXPECT_EQ(numbers(json_of(command, kMixedUnits), "rank"), Doubles{3});
  }
  expect_refusal({"factor", "-", "--equilibrate", "--algorithm", "HQRP_blk"}, "", kBadUsage,
                 "needs a preset");
}

TEST(SolverOptions, EveryPresetReachesTheSolvers) {
  for (const std::string& name : preset_names()) {
    const std::string fit =
        json_of({"lstsq", "-", "--target", "y", "--intercept", "--algorithm", name}, kMixedUnits);
    expect_near(numbers(fit, "x"), {2, 3, 0});
    expect_part(fit, R"("algorithm":")" + name);
    const bool sketches = name == "tuned" || name == "paper" || name == "basic";
    expect_part(json_of({"id", "-", "--rank", "9", "--algorithm", name}, kahan_table(260, false)),
                sketches ? R"("randomized":true)" : R"("randomized":false)");
  }
}

TEST(SolverOptions, StrongBoundsTheCoefficientsOfColumnsOrRows) {
  for (const bool rows : {false, true}) {
    const std::string table = kahan_table(50, rows);
    Names command{"id", "-", "--rank", "49"};
    if (rows) command.emplace_back("--rows");
    EXPECT_GT(numbers(json_of(command, table), "largest_coefficient").at(0), 1000);
    command.insert(command.end(), {"--strong", "--bound", "1.1"});
    const std::string json = json_of(command, table);
    EXPECT_EQ(numbers(json, "dropped"), Doubles{1});
    for (const double coefficient : numbers(json, "x")) EXPECT_LE(std::abs(coefficient), 1.1);
  }
  expect_refusal({"id", "-", "--rank", "1", "--bound", "3"}, "", kBadUsage, "needs --strong");
  expect_refusal({"id", "-", "--rank", "1", "--strong", "--bound", "0.5"}, "", kBadUsage,
                 "1 or more");
}

TEST(SolverOptions, IdChoosesRows) {
  const std::string table = "a,b\n1,2\nNA,1\n-4,-8\n2,4\n";
  const Names command{"id", "-", "--rows", "--tol", "1e-9", "--drop-incomplete"};
  const std::string json = json_of(command, table);
  expect_part(json, R"("rows":3,"cols":2)");
  expect_part(json, R"("axis":"rows","kept_rows":[3],"kept_row_names":["row 3"],"columns":[3])");
  expect_near(numbers(json, "x"), {-0.25, 1, -0.5});
  const auto written = [&](const std::string& option) {
    Names arguments = command;
    arguments.insert(arguments.end(), {option, "-"});
    return parse(tool(arguments, table).output);
  };
  EXPECT_EQ(written("--x").rows, 3U);
  EXPECT_EQ(std::get<Doubles>(written("--skeleton").values), (Doubles{-4, -8}));
  EXPECT_EQ(std::get<Doubles>(written("--indices").values), Doubles{3});
  expect_near(numbers(json, "dropped"), {1, 4});
  expect_near(numbers(json_of({"id", "-", "--rows", "--rank", "1"}, "2 4\n1j 2j\n"), "x"),
              {1, 0, 0, 0.5});
}

}  // namespace
}  // namespace hqrrp::cli::testing
