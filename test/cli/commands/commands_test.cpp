// factor, lstsq and id, run as a user runs them.
#include <fcntl.h>
#include <gtest/gtest.h>
#include <poll.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "cli/commands/factoring.hpp"
#include "cli/commands/matrices.hpp"
#include "cli/commands/outputs.hpp"
#include "cli/commands/tool_checks.hpp"
#include "cli/loaded_matrix.hpp"
#include "files/write_matrix.hpp"
#include "solvers/factors.hpp"
#include "support/matrices.hpp"

namespace hqrrp::cli::testing {
namespace {

using namespace hqrrp::test;

// y = 1 + 2 a + 3 b, and sum = a + b.
const std::string kTable =
    "town,a,y,b,sum\nOslo,1,3,0,1\nRome,0,4,1,1\nLima,2,8,1,3\nKyiv,3,19,4,7\nBern,5,17,2,7\n";

std::string content_of(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path).rdbuf();
  return content.str();
}

class Commands : public ::testing::Test {
 protected:
  ~Commands() override {
    for (const std::string& path : paths_) unlink(path.c_str());
  }
  std::string path(const std::string& name) {
    return paths_.emplace_back(::testing::TempDir() + "hqrrp_" + std::to_string(getpid()) + name);
  }
  std::string saved(const std::string& name, FLA_Obj A) {
    PendingFiles files;
    files.write(path(name), A);
    files.commit();
    return paths_.back();
  }

 private:
  Names paths_;
};

TEST_F(Commands, FactorReportsRankPivotsAndDroppedColumns) {
  const std::string table = "small,big,twice\n0,3,0\n0,4,0\n1,0,2\n";
  for (const char* algorithm :
       {"tuned", "paper", "basic", "classical", "HQRP_unb", "HQRP_unb_var3", "HQRP_blk",
        "HQRP_randomized_blk", "HQRP_windowed_blk", "exact", "window"}) {
    const std::string json = json_of({"factor", "-", "--algorithm", algorithm}, table);
    EXPECT_EQ(numbers(json, "rank"), Doubles{2});
    EXPECT_EQ(numbers(json, "pivots"), (Doubles{2, 3, 1}));
    EXPECT_LT(numbers(json, "residual").at(0), 1e-15);
    EXPECT_EQ(numbers(json, "threads"), Doubles{1});
    EXPECT_GT(numbers(json, "seconds").at(0), 0);
    expect_part(json, R"("dropped":[1],"dropped_names":["small"])");
    expect_part(json, std::string(R"("kernel":")") + FLA_HQRRP_kernel());
  }
  expect_part(tool({"factor", "-"}, table).output, "dropped    small\n");
  expect_part(tool({"factor", "-", "--algorithm", "HQR_blk"}, table).errors, "upper bound");
  for (const Names& cut : {Names{"--rank", "1"}, Names{"--tol", "0.5"}}) {
    const std::string json = json_of({"factor", "-", cut[0], cut[1]}, table);
    EXPECT_EQ(numbers(json, "rank"), Doubles{1});
    expect_near(numbers(json, "residual"), {std::sqrt(5.0 / 30)});
  }
}

TEST_F(Commands, FactorWritesFactorsThatMultiplyBack) {
  const Names files{path("q.npy"), path("r.mtx"), path("p.csv")};
  for (const FLA_Datatype type : kDatatypes) {
    const Matrix A = gaussian_matrix(type, 7, 9, 1);
    json_of({"factor", saved("a.npy", A), "--q", files[0], "--r", files[1], "--pivots", files[2]});
    const LoadedMatrix Q(read_matrix(files[0])), R(read_matrix(files[1]));
    const Doubles pivots = std::get<Doubles>(read_matrix(files[2]).values);
    std::vector<dim_t> columns(pivots.begin(), pivots.end());
    for (dim_t& column : columns) --column;
    EXPECT_TRUE(same_bits(Q, PivotedQR(A).thin_Q()));
    EXPECT_LT(largest_difference(product(Q, R), gathered(A, columns)), 100 * roundoff(type));
  }
}

TEST_F(Commands, EmptyAndZeroMatricesHaveRankZero) {
  for (const auto& [rows, cols] : {std::pair<dim_t, dim_t>{0, 0}, {0, 2}, {2, 0}, {2, 2}}) {
    const std::string A = saved("a.mtx", Matrix(FLA_DOUBLE, rows, cols));
    const std::string b = saved("b.mtx", gaussian_matrix(FLA_DOUBLE, rows, 1, 1));
    EXPECT_EQ(
        numbers(json_of({"factor", A, "--plot", path("d.svg"), "--q", path("q.npy")}), "rank"),
        Doubles{0});
    EXPECT_EQ(numbers(json_of({"id", A, "--rank", "1"}), "rank"), Doubles{0});
    EXPECT_EQ(numbers(json_of({"lstsq", A, b}), "x"), Doubles(cols));
  }
}

TEST_F(Commands, LstsqFitsATargetByNameOrNumber) {
  for (const char* target : {"y", "Y", "3"}) {
    const std::string json = json_of({"lstsq", "-", "--target", target, "--intercept"}, kTable);
    EXPECT_EQ(numbers(json, "rank"), Doubles{3});
    expect_near(numbers(json, "x"), {1, 1.0 / 3, 4.0 / 3, 5.0 / 3});
    expect_near(numbers(json, "residual"), {0});
    expect_part(json, R"-("names":["(intercept)","a","b","sum"])-");
    EXPECT_EQ(numbers(json, "dropped").size(), 1U);
  }
  expect_part(tool({"lstsq", "-", "--target", "y"}, kTable).errors, "town");
}

TEST_F(Commands, LstsqKeepsTheIntercept) {
  const std::string json = json_of({"lstsq", "-", "--target", "y", "--intercept", "--basic"},
                                   "a,b,y\n3,0,7\n3,0,7\n0,2,1\n0,2,1\n");
  expect_near(numbers(json, "x"), {1, 2, 0});
  expect_part(json, R"("dropped_names":["b"])");
}

TEST_F(Commands, LstsqTakesTwoFilesOfDifferentDatatypes) {
  const std::string A = saved("a.npy", from_rows(FLA_FLOAT, {{1, 2}, {1, 2}, {1, 2}}));
  expect_near(numbers(json_of({"lstsq", A, "-"}, "4\n5\n6\n"), "x"), {1, 2});
  expect_near(numbers(json_of({"lstsq", A, "-", "--basic"}, "4\n5\n6\n"), "x"), {5, 0});
  expect_near(numbers(json_of({"lstsq", A, "-"}, "4 10\n5 10\n6 10\n"), "x"), {1, 2, 2, 4});
  expect_near(numbers(json_of({"lstsq", A, "-"}, "4+5j\n5+5j\n6+5j\n"), "x"), {1, 1, 2, 2});
  const Finished piped = tool({"lstsq", A, "-", "--x", "-"}, "4\n5\n6\n");
  expect_near(doubles(piped.output), {1, 2});
  expect_part(piped.errors, "dropped    2\n");
  expect_refusal({"lstsq", A, "-"}, "4\n5\n", kBadUsage, "A is 3 x 2 and B is 2 x 1");
}

TEST_F(Commands, AColumnDroppedForItsScaleGetsANotice) {
  const std::string table = "tiny,huge,y\n1e-10,1e10,1\n1e-10,2e10,2\n3e-10,1e10,4\n";
  expect_part(tool({"factor", "-", "--omit", "y"}, table).errors, "'tiny' may be dropped only");
  EXPECT_EQ(tool({"factor", "-"}, "1 2\n1 2\n3 6\n").errors, "");
}

TEST_F(Commands, IdChoosesColumns) {
  for (const Names& cut : {Names{"--rank", "1"}, Names{"--rank", "9"}, Names{"--tol", "1e-9"}}) {
    const std::string json = json_of({"id", "-", cut[0], cut[1]}, "a b c\n2 -8 4\n");
    expect_part(json, R"("columns":[2],"column_names":["b"],"dropped":[1,3])");
    EXPECT_EQ(numbers(json, "x"), (Doubles{-0.25, 1, -0.5}));
  }
  const Names files{path("c.csv"), path("x.csv")};
  json_of({"id", "-", "--rank", "3", "--skeleton", files[0], "--x", files[1]}, kTable);
  const LoadedMatrix C(read_matrix(files[0])), X(read_matrix(files[1]));
  EXPECT_LT(largest_difference(product(C, X), LoadedMatrix(parse(kTable))), 1e-13);
  EXPECT_EQ(X.data().column_names, (Names{"a", "y", "b", "sum"}));
}

TEST_F(Commands, NamesStayText) {
  const std::string table = "\"=1+1\",\"<b>\"\"\x1b[2J\"\n2,1\n0,1\n";
  const Names files{path("<i>.csv"), path("r.csv"), path("d.svg")};
  std::ofstream(files[0]) << table;
  expect_part(json_of({"factor", files[0], "--r", files[1], "--plot", files[2]}),
              R"(["=1+1","<b>\"\u001b[2J"])");
  EXPECT_TRUE(content_of(files[1]).starts_with("\"'=1+1\""));
  expect_part(content_of(files[2]), "&lt;i&gt;.csv");
  expect_part(tool({"factor", files[0]}).output, "<b>\"\\x1b[2J");
}

TEST_F(Commands, InputOptionsReachTheReader) {
  for (const auto& [name, delimiter] :
       {std::pair{"tab", '\t'}, {"\\t", '\t'}, {" ", ' '}, {"space", ' '}, {":", ':'}}) {
    const std::string table = std::string("9\n1") + delimiter + "2\n1,500" + delimiter + "3\n";
    expect_near(numbers(json_of({"lstsq", "-", "--target", "2", "--skip", "1", "--header",
                                 "--decimal", ",", "--delimiter", name},
                                table),
                        "x"),
                {2});
  }
  expect_part(json_of({"factor", "-", "--encoding", "ISO-8859-2"}, "\xb1\n1\n"), "\u0105");
}

TEST_F(Commands, MistakesAreRefusedWithTheirCause) {
  expect_refusal({"lstsq", "-", "--target", "a"}, "a,b,a\n1,2,3\n", kBadUsage,
                 "both column 1 and column 3");
  expect_refusal({"lstsq", "-", "--target", "a"}, "a,b,a\nx,2,3\n", kBadUsage, "names both");
  expect_refusal({"lstsq", "-", "--target", "town"}, kTable, kBadUsage, "not a column of numbers");
  expect_refusal({"lstsq", "-", "--target", "z"}, kTable, kBadUsage, "'a', 'y', 'b', 'sum'");
  expect_refusal({"lstsq", "-"}, "", kBadUsage, "--target");
  expect_refusal({"lstsq", "-", "-"}, "", kBadUsage, "only one file");
  expect_refusal({"lstsq", "-", "--target", "2"}, "1e-300 1e300\n", kFailure, "overflows");
  expect_refusal({"id", "-"}, "", kBadUsage, "--rank K or --tol T");
  expect_refusal({"factor", "-", "--tol", "-1"}, "", kBadUsage, "--tol");
  expect_refusal({"factor", "-", "--tol", ""}, "", kBadUsage, "--tol: the value is empty");
  expect_refusal({"factor", "-", "--q", ""}, "", kBadUsage, "--q: the value is empty");
  expect_refusal({"factor", "-", "--tol", "nan"}, "", kBadUsage, "--tol");
  expect_refusal({"factor", "-", "--rank", "-1"}, "", kBadUsage, "--rank");
  expect_refusal({"factor", "-", "--header", "--no-header"}, "", kBadUsage, "not both");
  expect_refusal({"factor", "-"}, "1,2\n3,\n", kFileFailure, "line 2");
  expect_refusal({"factor", path("absent.mtx")}, "", kFileFailure, "absent.mtx");
}

TEST_F(Commands, NoFileIsLost) {
  const std::string A = saved("a.csv", identity(FLA_DOUBLE, 2, 2));
  const std::string Q = path("q.npy");
  expect_refusal({"factor", A, "--r", A}, "", kBadUsage, "same file as the input");
  expect_refusal({"factor", A, "--q", Q, "--r", Q}, "", kBadUsage, "same file as --q");
  expect_refusal({"factor", A, "--q", Q, "--r", path("r.xlsx")}, "", kFileFailure, "which format");
  expect_refusal({"factor", A, "--q", Q, "--r", path("absent/r.mtx")}, "", kFileFailure,
                 "cannot write");
  EXPECT_NE(access(Q.c_str(), F_OK), 0);
  expect_refusal({"factor", A, "--q", "/dev/full"}, "", kFileFailure, "No space left");
}

TEST_F(Commands, PublicMatricesHaveTheirKnownRanks) {
  for (const auto& [name, rank] : {std::pair{"dwt_992.mtx", 496},
                                   {"Ragusa16.mtx", 18},
                                   {"young1c.mtx", 841},
                                   {"plskz362.mtx", 362},
                                   {"well1850.mtx", 712},
                                   {"lp_e226.mtx", 223},
                                   {"ash219.mtx", 85},
                                   {"optdigits_test.csv", 62}}) {
    if (data_file(name).empty()) GTEST_SKIP() << "HQRRP_DATA does not have " << name;
    for (const char* algorithm : {"tuned", "paper", "classical"}) {
      const std::string json = json_of({"factor", data_file(name), "--algorithm", algorithm});
      EXPECT_EQ(numbers(json, "rank").at(0), rank) << name << ' ' << algorithm;
      EXPECT_LT(numbers(json, "residual").at(0), 1e-14) << name << ' ' << algorithm;
    }
  }
  EXPECT_EQ(
      numbers(json_of({"lstsq", data_file("optdigits_test.csv"), "--target", "65"}), "dropped"),
      (Doubles{1, 33, 40}));
}

TEST(Progress, ChangesNoBitOfTheFactors) {
  const Matrix A = gaussian_matrix(FLA_DOUBLE, 300, 270, 1);
  Progress progress("factoring");
  EXPECT_TRUE(
      same_bits(factor_with_progress(Matrix::copy_of(A), {}, progress).A(), PivotedQR(A).A()));
}

TEST(Progress, IsDrawnOnATerminalAndErased) {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
  if (terminal < 0 || unlockpt(terminal) != 0) GTEST_SKIP() << "there is no pseudo-terminal";
  const int screen = open(ptsname(terminal), O_WRONLY | O_NOCTTY);
  ASSERT_GE(screen, 0);
  const int errors = dup(STDERR_FILENO);
  setenv("TERM", "xterm", 1);
  dup2(screen, STDERR_FILENO);
  std::string shown;
  const auto read_until = [&](const std::string& end) {
    constexpr int patience_in_ms = 20000;
    pollfd waiting{terminal, POLLIN, 0};
    char byte = 0;
    while (!shown.ends_with(end) && poll(&waiting, 1, patience_in_ms) == 1 &&
           read(terminal, &byte, 1) == 1) {
      shown += byte;
    }
    return shown.ends_with(end);
  };
  bool drawn = false;
  {
    Progress progress("working");
    progress.done(0.25);
    drawn = read_until("working 25%");
  }
  const bool erased = read_until("\r\033[K");
  dup2(errors, STDERR_FILENO);
  for (const int descriptor : {errors, screen, terminal}) close(descriptor);
  EXPECT_TRUE(drawn && erased) << shown;
}

}  // namespace
}  // namespace hqrrp::cli::testing
