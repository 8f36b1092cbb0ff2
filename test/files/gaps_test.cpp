// Missing values, and the choice of columns.
#include "files/gaps.hpp"

#include <random>

#include "cli/command_line.hpp"
#include "files/file_checks.hpp"

namespace hqrrp::cli::testing {
namespace {

using Numbers = std::vector<std::size_t>;

ReadOptions dropping(ReadOptions options = {}) {
  options.drop_incomplete = true;
  return options;
}

ReadOptions use(const char* list) { return with(&ReadOptions::use, list); }
ReadOptions omit(const char* list) { return with(&ReadOptions::omit, list); }

Numbers file_rows(const MatrixData& data) {
  Numbers numbers(data.rows);
  for (std::size_t i = 0; i < data.rows; ++i) numbers[i] = data.file_row(i);
  return numbers;
}

void expect_kept(const std::string& text, const Numbers& rows, const Doubles& values) {
  SCOPED_TRACE(text);
  expect_error(text, "--drop-incomplete");
  const MatrixData data = parse(text, dropping());
  EXPECT_EQ(file_rows(data), rows);
  EXPECT_EQ(std::get<Doubles>(data.values), values);
}

void expect_misuse(const std::string& text, const ReadOptions& options, const std::string& part) {
  expect_part(error_from<UsageError>([&] { parse(text, options); }), part);
}

TEST(Gaps, EverySpellingIsDroppedInAnyRow) {
  for (const std::string gap :
       {"",    " ",    "\"\"", "\u00A0",  "NA",       "\"NA\"",       "n/a", "N.A.",
        "NaN", "-nan", "#N/A", "#DIV/0!", "NULL",     "None",         "?",   "-",
        ".",   "<NA>", "\\N",  "-1.#IND", "(nan+0j)", "Not Available"}) {
    expect_kept("a,b\n1," + gap + "\n3,4\n5,6\n", {2, 3}, {3, 5, 4, 6});
    expect_kept("a;b\n1;2\n" + gap + ";4\n5;6\n", {1, 3}, {1, 5, 2, 6});
    expect_kept("1\t2\n3\t4\n5\t" + gap + "\n", {1, 2}, {1, 3, 2, 4});
    expect_kept("who,x\nBob," + gap + "\nAl,2\nCy,3\n", {2, 3}, {2, 3});
  }
  expect_notice(parse("a,b\n1,\n3,4\n?,\n", dropping()),
                "2 of 3 rows are left out as incomplete (rows 1, 3); column 2 (\"b\") has the most "
                "gaps, 2 (see --omit)");
  for (const std::string flaw : {"inf", "x", "5%"}) {
    expect_error("a,b\n1,\n2,3\n4," + flaw + "\n", "line 4: column 2", dropping());
  }
}

TEST(Gaps, FirstRowIsNotTakenForAHeader) {
  for (const std::string first : {"NA,NA,NA", "Bob,,", "Bob,nan,7", ",,7"}) {
    expect_kept(first + "\nAl,1,2\nCy,3,5\n", {2, 3}, {1, 3, 2, 5});
  }
  const MatrixData data = parse("Bob,Oslo,\nAl,Rome,1\nCy,Bern,3\n", dropping());
  EXPECT_EQ(data.column_names, Names{});
  EXPECT_EQ(file_rows(data), (Numbers{2, 3}));
  EXPECT_EQ(parse("Na,K\n1,2\n", dropping()).column_names, (Names{"Na", "K"}));
}

TEST(Gaps, ValuesMayStartFarDown) {
  for (const auto& [header, gap] :
       {std::pair{"day,a,b\n", "Mon,,\n"}, {"", "Mon,NA,NA\n"}, {"", "Mon,7,\n"}}) {
    std::string text = header;
    for (int i = 0; i < 300; ++i) text += gap;
    const MatrixData data = parse(text + "Tue,1,2\nWed,3,4\n", dropping());
    EXPECT_EQ(file_rows(data), (Numbers{301, 302}));
    EXPECT_EQ(std::get<Doubles>(data.values), (Doubles{1, 3, 2, 4}));
  }
}

TEST(Gaps, ShortRows) {
  expect_kept("a,b,c\n1,2\n3,4\n5,6,7\n", {3}, {5, 6, 7});
  expect_kept("a b c\n1 2 3\n4 5\n6 7 8\n", {1, 3}, {1, 6, 2, 7, 3, 8});
  expect_kept("a,note\n1,x\n2\n3,y\n", {1, 2, 3}, {1, 2, 3});
  // The 4 may be b's, or the start of 45.
  for (const char* text : {"a b\n1 2\n3 5\n4\n", "a,b\n1,2\n3,5\n4"}) {
    EXPECT_EQ(doubles(text, dropping(use("a"))), (Doubles{1, 3}));
  }
  expect_error("a,b\n1,2\n3,4,5\n6,7\n", "line 3: ragged", dropping());
}

TEST(Gaps, EmptyRowsKeepTheirNumbers) {
  for (const char* text : {"y\n\n2\n# note\n\n4\n\n", "x,y\n,\n\nb,2\n,\nd,4\n,\n", "\n2\n\n4\n"}) {
    EXPECT_EQ(file_rows(parse(text)), (Numbers{2, 4})) << text;
    EXPECT_EQ(parse(text).incomplete_rows, 0U);
    EXPECT_EQ(parse(text, dropping()).incomplete_rows, 2U);
  }
}

TEST(Gaps, AColumnOfNothingElseGoesInsteadOfTheRows) {
  const std::string text = "a,b,c\n1,NA,2\n3,,4\n";
  expect_kept(text, {1, 2}, {1, 3, 2, 4});
  expect_notice(parse(text, dropping()), "column 2 (\"b\") is left out: all its values are");
  expect_misuse(text, dropping(use("a,b")), "--use: column 2 (\"b\") is not a column of numbers");
  expect_error("a,b\n1,\n,2\n", "no row is left", dropping());
}

TEST(Gaps, InMatrixMarket) {
  const std::string banner = "%%MatrixMarket matrix ";
  const std::string array = banner + "array real general\n3 3\n1\nNaN\n3\nNA\nNA\nNA\n4\n5\n6\n";
  expect_kept(array, {1, 3}, {1, 3, 4, 6});
  EXPECT_EQ(doubles(array, use("3")), (Doubles{4, 5, 6}));
  const std::string mirrored =
      banner + "coordinate real symmetric\n3 3 3\n3 1 nan\n2 2 7\n1 1 nan\n";
  expect_kept(mirrored, {2}, {0, 7, 0});
  expect_error(mirrored, "line 3", use("3"));
  expect_error(banner + "array real general\n2 1\n1\ninf\n", "not a finite", dropping());
}

TEST(Gaps, TwoFilesLoseTheSameRows) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    std::string a = "p,q\n", b = "y\n";
    Numbers complete;
    for (std::size_t row = 1; row <= 12; ++row) {
      const std::string number = std::to_string(row);
      const auto cell = [&] {
        return row == 12 || random() % 3 > 0 ? number : random() % 2 ? "NA" : "";
      };
      const Names cells{cell(), cell(), cell()};
      a += cells[0] + "," + cells[1] + "\n";
      b += cells[2] + "\n";
      if (cells == Names(3, number)) complete.push_back(row);
    }
    MatrixData A = parse(a, dropping()), B = parse(b, dropping());
    pair_rows(A, B, true);
    Doubles expected(complete.begin(), complete.end());
    ASSERT_EQ(std::get<Doubles>(B.values), expected) << a << b;
    expected.insert(expected.end(), complete.begin(), complete.end());
    ASSERT_EQ(std::get<Doubles>(A.values), expected) << a << b;
    ASSERT_EQ(file_rows(A), complete);
    ASSERT_EQ(A.incomplete_rows, 12 - complete.size());
  }
}

TEST(ColumnChoice, TakesHeadersNumbersAndRanges) {
  const std::string text = "id,a,\"b, c\",2020,\nx,1,2,3,4\ny,5,6,7,8\n";
  const ReadOptions header = with(&ReadOptions::header, true);
  for (const auto& [list, values] : {std::pair<std::string, Doubles>{"A", {1, 5}},
                                     {"b, c", {2, 6}},
                                     {"2020, \"b, c\"", {2, 6, 3, 7}},
                                     {"1-3", {1, 5, 2, 6}},
                                     {"column 5,2,a", {1, 5, 4, 8}}}) {
    ReadOptions options = header;
    options.use = list;
    EXPECT_EQ(doubles(text, options), values) << list;
  }
  const MatrixData data = parse("a,b,c,d\n1,,x,4\n5,\"1,234\",inf,8\n", omit("b,3"));
  EXPECT_EQ(std::get<Doubles>(data.values), (Doubles{1, 5, 4, 8}));
  EXPECT_EQ(data.file_column(1), 4U);
  EXPECT_EQ(data.notices, Names{});
  EXPECT_EQ(doubles(",x\n0,5\n1,7\n", use("1")), (Doubles{0, 1}));
}

TEST(ColumnChoice, MistakesAreRefused) {
  const std::string text = "id,a,b\nx,1,2\n";
  for (const char* list : {"z", "0", "4", "2-4", "3-2", "a,,b", ","}) {
    expect_misuse(text, omit(list), "names no column; the columns are 'id', 'a', 'b'");
  }
  expect_misuse("1 2\n", use("a"), "a number from 1 to 2");
  expect_misuse(text, use("id"), "it holds text");
  expect_misuse(text, omit("1-3"), "leaves no column");
  ReadOptions options = omit("b");
  options.target = "3";
  expect_misuse(text, options, "leaves out the target");
}

TEST(ColumnChoice, TellsRepeatedHeadersApart) {
  const std::string text = "x,y,x\n1,2,3\n";
  EXPECT_EQ(parse(text).column_names, (Names{"x (column 1)", "y", "x (column 3)"}));
  EXPECT_EQ(doubles(text, use("x (column 3)")), Doubles{3});
  expect_misuse(text, omit("x"), "both column 1 and column 3");
  EXPECT_EQ(parse("x,x,x (column 2),,column 4\n1,2,3,4,5\n").column_names,
            (Names{"x (column 1)", "x (column 2) (column 2)", "x (column 2) (column 3)", "",
                   "column 4 (column 5)"}));
}

}  // namespace
}  // namespace hqrrp::cli::testing
