// verify, trace and quality, and the choice of steps, as a user runs them.
#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <hqrrp/verify.hpp>
#include <sstream>

#include "cli/commands/tool_checks.hpp"
#include "cli/options/algorithm_choice.hpp"
#include "support/judge.hpp"

namespace hqrrp::test {
namespace {

using cli::testing::tool;
using Words = std::vector<std::string>;

std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

class Teaching : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder.data()), nullptr); }
  void TearDown() override { run({"/bin/rm", "-r", folder}); }

  std::string content_of(const std::string& name) const {
    std::ostringstream text;
    text << std::ifstream(folder + "/" + name).rdbuf();
    return text.str();
  }

  std::string folder = testing::TempDir() + "hqrrp_teaching_XXXXXX";
};

TEST_F(Teaching, VerifyChecksEveryWorksheetAndPreset) {
  const Finished all = tool({"verify", "--brief"});
  EXPECT_EQ(all.exit_code, 0) << all.errors;
  EXPECT_EQ(occurrences(all.output, "predicates hold"), kWorksheets.size() + 2) << all.output;
}

TEST_F(Teaching, VerifyPrintsEachIterationOfAUsersMatrix) {
  const Finished one = tool({"verify", "paper", "-", "-b", "2", "--downdate", "duersch-gu"},
                            "1,2,3\n4,5,6\n7,8,10\n1,0,1\n");
  EXPECT_EQ(one.exit_code, 0) << one.errors;
  EXPECT_EQ(occurrences(one.output, "7     Y_2 = G_2 A_22, G a ghost"), 2U) << one.output;
}

TEST_F(Teaching, VerifyTakesAFileAlone) {
  const Finished all = tool({"verify", "--brief", "-"}, "1,2,3\n4,5,6\n7,8,10\n");
  EXPECT_EQ(occurrences(all.output, "predicates hold"), kWorksheets.size() + 2) << all.errors;
}

TEST_F(Teaching, FactorRunsEveryVariantByName) {
  for (const Worksheet worksheet : kWorksheets) {
    if (worksheet == Worksheet::UTV_randomized_blk) continue;
    const Finished R =
        tool({"factor", "-", "--algorithm", name_of(worksheet), "--r", "-"}, "3,0,0\n4,0,0\n");
    EXPECT_EQ(R.exit_code, 0) << R.errors;
    EXPECT_NE(R.output.find("-5"), std::string::npos) << name_of(worksheet) << ": " << R.output;
  }
}

// The matrix is 15 (3, 4)^T (1, 2, 2) / 15 + 0.3 (-4, 3)^T (2, 1, -2) / 15.
TEST_F(Teaching, UTVReportsTheValuesAndWritesTheFactors) {
  const std::string A = "2.84,5.92,6.16\n4.12,8.06,7.88\n";
  using cli::testing::expect_near, cli::testing::json_of, cli::testing::numbers;
  expect_near(numbers(json_of({"utv", "-"}, A), "singular_values"), {15, 0.3});
  const std::string json =
      json_of({"utv", "-", "--tol", "0.1", "--u", folder + "/u.csv", "--t", folder + "/t.csv",
               "--v", folder + "/v.csv", "--plot", folder + "/d.svg"},
              A);
  expect_near(numbers(json, "rank"), {1});
  expect_near(numbers(json, "error"), {0.3 / std::hypot(15, 0.3)});
  const auto first_in = [&](const char* file) { return std::stod(content_of(file)); };
  EXPECT_NEAR(first_in("u.csv") * first_in("t.csv") * first_in("v.csv"), 3, 1e-13);
  EXPECT_EQ(occurrences(content_of("v.csv"), "\n"), 3U);
  EXPECT_EQ(occurrences(content_of("d.svg"), "T(k, k)"), 1U);
}

TEST_F(Teaching, NoOutputReplacesTheInput) {
  const std::string table = "a,b\n1,2\n3,4\n5,7\n", path = folder + "/quality.csv";
  std::ofstream(path) << table;
  for (const Words& command :
       {Words{"trace", "HQR_unb", path, "-o", path}, Words{"quality", path, "-o", folder}}) {
    EXPECT_EQ(occurrences(tool(command).errors, "the same file as the input"), 1U);
    EXPECT_EQ(content_of("quality.csv"), table);
  }
}

TEST_F(Teaching, OptionsThatCannotApplyAreRefusedWithTheReason) {
  const std::pair<Words, std::string> cases[] = {
      {{"verify", "HQR_blk", "--selector", "lu"}, "draws no sketch"},
      {{"verify", "HQR_unbb"}, "HQRP_unb_var3"},
      {{"verify", "UTV_randomized_blk", "--selector", "lu"}, "no steps to choose"},
      {{"factor", "-", "--algorithm", "UTV_randomized_blk"}, "HQRP_blk"},
      {{"utv", "-", "-q", "101"}, "0 to 100"},
      {{"utv", "-", "--tol", "-1"}, "0 or more"},
      {{"verfy"}, "'verfy' is not known"},
      {{"factor", "-", "--plot", "p.png"}, "as SVG"},
      {{"verify", "HQR_unb", "-b", "4"}, "no block size"},
      {{"verify", "tuned", "-b", "0"}, "1 or more"},
      {{"verify", "paper", "--selector", "qr"}, "householder"},
      {{"verify", "-n", "5000"}, "at most 300"},
      {{"verify", "HQR_unb", "-", "-n", "5"}, "not for a file"},
      {{"trace", "paper", "-p", "100", "-o", "-"}, "at most 64"},
      {{"trace", "paper", "-n", "0", "-o", "-"}, "empty"},
      {{"quality", "-n", "3", "-o", folder}, "10 or more"},
      {{"quality", "-", "--matrix", "kahan", "-o", folder}, "not for a file"}};
  for (const auto& [arguments, reason] : cases) {
    const Finished refused = tool(arguments);
    EXPECT_EQ(refused.exit_code, 2) << reason;
    EXPECT_NE(refused.errors.find(reason), std::string::npos) << refused.errors;
  }
}

TEST_F(Teaching, TraceKeepsAUsersTextAsText) {
  const Finished page = tool({"trace", "HQRP_unb", "-", "-o", "-"}, "</script>,<b>x\n1,2\n3,5\n");
  EXPECT_EQ(page.exit_code, 0) << page.errors;
  EXPECT_EQ(occurrences(page.output, "</script>"), 1U);
  EXPECT_EQ(occurrences(page.output, "<li>&lt;b&gt;x</li>"), 1U);
  EXPECT_EQ(occurrences(page.output, "src=") + occurrences(page.output, "http"), 0U);
}

// Presses the keys and buttons, and checks that each update's frames end in the recorded state.
constexpr const char* kDriver = R"js(<script>
const faults = [], press = key => dispatchEvent(new KeyboardEvent('keydown', {key}));
const highlighted = () => [...byId('code').children].findIndex(item => item.ariaCurrent);
const expect = (what, holds) => holds || faults.push(what);
const seen = new Set([highlighted()]);
let marks = 0;
for (let frame = 1; frame < frameCount; ++frame) {
  const before = highlighted();
  frame % 2 ? press('ArrowRight') : byId('next').click();
  expect('next', highlighted() !== before);
  expect('predicates', byId('predicates').children.length >= 4);
  expect('no raw TeX', !/[\\{}^$]/.test(byId('code').textContent + byId('note').textContent));
  if (frame <= framesPerIteration) expect('fits a phone', document.documentElement.scrollWidth <= innerWidth);
  seen.add(highlighted());
  marks += document.querySelectorAll('.swapped').length;
}
expect('every line', seen.size === lines.length);
expect('swaps', (marks > 0) === recording.worksheet.startsWith('HQRP'));
expect('end', byId('next').disabled && /Postcondition holds/.test(byId('residual').textContent));
expect('result', String(framesOf(states.length - 1).at(-1).operands.A) === String((start.R ? start : ending).A));
press('ArrowLeft');
expect('back', highlighted() === 1);
press('Home');
press('ArrowDown');
expect('iteration', byId('where').textContent.startsWith('Iteration 2'));
states.slice(1).forEach((after, index) => {
  const built = framesOf(index).at(-2).operands;
  expect('A', String(built.A) === String(after.A) && String(built.columns) === String(after.columns));
  expect('U, R', String([built.U, built.R]) === String([after.U, after.R]));
  const tail = rows => String(rows?.map(row => row.slice(after.done)));
  expect('G, Y, v, W', ['G', 'Y', 'v', 'W'].every(name => tail(built[name]) === tail(after[name])));
});
parent.postMessage(faults.join() || 'passed', '*');
</script>)js";

TEST_F(Teaching, TraceStepsThroughEveryStatementInABrowser) {
  if (run({"/usr/bin/env", "chromium", "--version"}).exit_code != 0) {
    GTEST_SKIP() << "chromium is not on the PATH";
  }
  std::ofstream all(folder + "/all.html");
  all << "<script>onmessage = event => document.body.append(`[${event.data}]`)</script><body>";
  Words names{"tuned"};
  for (const Worksheet worksheet : kWorksheets) names.emplace_back(name_of(worksheet));
  for (const std::string& name : names) {
    for (const std::string rows : {"4", "7"}) {
      std::ofstream(folder + "/" += name + rows + ".html")
          << tool({"trace", name, "-m", rows, "-n", "6", "-o", "-"}).output << kDriver;
      all << "<iframe width=390 height=700 src='" << name << rows << ".html'></iframe>";
    }
  }
  all.close();
  Words browser{"/usr/bin/env",
                "chromium",
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--user-data-dir=" + folder + "/profile",
                "--virtual-time-budget=5000",
                "--dump-dom",
                "file://" + folder + "/all.html"};
  if (geteuid() == 0) browser.emplace_back("--no-sandbox");  // it refuses to start otherwise
  const Finished shown = run(browser);
  EXPECT_EQ(occurrences(shown.output, "[passed]"), 2 * names.size()) << shown.output;
}

TEST_F(Teaching, QualityWritesATableAndPlotsForEachTestMatrix) {
  const Finished finished = tool({"quality", "-n", "60", "-o", folder, "--selector", "lu"});
  EXPECT_EQ(finished.exit_code, 0) << finished.errors;
  for (const std::string name : {"fast-decay", "s-shaped", "single-layer", "kahan"}) {
    const std::string table = content_of(name + ".csv");
    EXPECT_EQ(occurrences(table, "\n"), 61U);
    for (const std::string method :
         {"svd", "classical", "basic", "paper", "tuned", "window", "custom", "utv"}) {
      EXPECT_EQ(occurrences(table, method + "_frobenius"), 1U);
    }
    EXPECT_EQ(occurrences(content_of(name + ".svg"), "<polyline"), 3U * 8 + 3 * 7);
  }
}

TEST_F(Teaching, QualityReadsAUsersMatrix) {
  const Finished finished = tool({"quality", "-", "-o", folder}, "0,4\n3,0\n0,0\n");
  EXPECT_EQ(finished.exit_code, 0) << finished.errors;
  EXPECT_TRUE(content_of("quality.csv")
                  .ends_with("\n0,4,5,4,4,5,4,4,5,4,4,5,4,4,5,4,4,5,4,4,5,4\n"
                             "1,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3\n"));
}

TEST(AlgorithmChoice, EachNameRunsTheStepItStandsFor) {
  const Matrix input = gaussian_matrix(FLA_DOUBLE, 40, 30, 1);
  const auto expect_same = [&](std::vector<const char*> words, const auto& change) {
    cli::CommandLine line("test", "");
    cli::Command command = line.root();
    cli::AlgorithmChoice choice;
    choice.add_options(command);
    words.insert(words.begin(), {"test", "--algorithm", "paper", "-b", "7"});
    ASSERT_EQ(line.run(words.size(), words.data()), 0);
    const Matrix by_name = Matrix::copy_of(input), direct = Matrix::copy_of(input);
    choice.factor(by_name, choice.create_T(input), Matrix(FLA_INT, 30, 1), {});
    Control control = Control::paper();
    change(control);
    factor(direct, Matrix(FLA_DOUBLE, 7, 30), Matrix(FLA_INT, 30, 1), control);
    EXPECT_TRUE(same_bits(by_name, direct)) << words.back();
  };
  expect_same({"--sketch", "tuned"}, [](Control& c) { c.sketch = steps::sketch_tuned; });
  expect_same({"--selector", "lu"}, [](Control& c) { c.determine_pivots = steps::select_lu; });
  expect_same({"--panel", "unpivoted"},
              [](Control& c) { c.factor_panel = steps::panel_unpivoted; });
  expect_same({"--update", "tuned"}, [](Control& c) { c.update = steps::update_tuned; });
  expect_same({"--downdate", "fresh"}, [](Control& c) { c.downdate = steps::downdate_fresh; });
  expect_same({"-p", "1"}, [](Control& c) { c.oversampling = 1; });
  expect_same({"--seed", "9"}, [](Control& c) { c.seed = 9; });
}

}  // namespace
}  // namespace hqrrp::test
