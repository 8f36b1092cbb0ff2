#include "files/file_checks.hpp"

namespace hqrrp::cli::testing {
namespace {

using namespace std::string_literals;

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(Table, EverySpellingGivesTheCleanResult) {
  for (const std::string& text : Names{
           "é,b\n1.5,-2\n3,4000\n",
           "é,b\r\n1.5,-2\r\n3,4000\r\n\x1A",
           "é,b\r1.5,-2\r3,4000\r",
           "é,b\r\r\n1.5,-2\r\r\n3,4000",
           "\xEF\xBB\xBFé,b\n1.5,-2\n3,4000\n",
           "\xE9,b\n1.5,-2\n3,4000\n",
           utf16(u"\uFEFFé\tb\r\n1.5\t-2\r\n3\t4000\r\n", false),
           utf16(u"\uFEFFé,b\n1.5,-2\n3,4000\n", true),
           utf16(u"é,b\n1.5,-2\n3,4000\n", false),
           utf16(u"é,b\n1.5,-2\n3,4000\n", true),
           "é;b\n1,5;-2\n3;4000\n",
           "é;b\n1,5;-2\n3;4.000\n",
           "é;b\n1,5;\u22122\n3;4\u202F000\n",
           "é;b\n1.5;-2\n3;4'000\n",
           "sep=;\né;b\n1,5;-2\n3;4000\n",
           "é\tb\n1,5\t-2\n3\t4000\n",
           "é b\n1,5 -2\n3 4000\n",
           "é|b\n1.5|-2\n3|4000\n",
           "  é \t b\n  1.5   -2 \n+3\t4D3\n",
           "é , b\n1.5 , -2\n3 , 4e3\n",
           "é,b,\n1.5,-2,\n3,4000,\n",
           "\"é\",\"b\"\n\"1.5\",\"-2\"\n\"3\",\"4,000\"\n",
           "é,b\n\"1,5\",-2\n3,4000\n",
           "Survey 2024\n\né,b\n1.5,-2\n3,4000\n",
           "Survey, spring\né,b\n1.5,-2\n3,4000\n",
           "Survey,\n,\né,b\n1.5,-2\n,\n\n3,4000\n\n",
           "Survey 2024\né b\n1.5 -2\n3 4000\n",
           "# made today\n# é b\n1.5 -2\n# checked\n3 4000\n",
           "Data: é b\n1.5 -2\n3 4000\n",
           ",é,b\n0,1.5,-2\n1,3,4000\n",
           "\"é\" \"b\"\n\"1\" 1.5 -2\n\"2\" 3 4000\n",
           "é,note,b\n1.5,\"two\nlines, \"\"quoted\"\"\",-2\n3,5\" disk,4000\n",
       }) {
    SCOPED_TRACE(text);
    MatrixData data;
    ASSERT_EQ(error_from([&] { data = parse(text); }), "no error");
    EXPECT_EQ(data.rows, 2U);
    EXPECT_EQ(data.column_names, (Names{"é", "b"}));
    EXPECT_EQ(std::get<Doubles>(data.values), (Doubles{1.5, 3, -2, 4000}));
    EXPECT_EQ(parse(text, with(&ReadOptions::drop_incomplete, true)).values, data.values);
  }
}

TEST(Table, CleanFileHasNoNotices) {
  EXPECT_EQ(parse("a,b\n1.234,2\n3,4\n").notices, Names{});
  EXPECT_EQ(parse("1 2 3\n").column_names, Names{});
}

TEST(Table, ReadsShortIntegers) {
  std::string text;
  Doubles expected;
  for (int i = -120; i < 1200; ++i) {
    text += std::to_string(i) + "\n";
    expected.push_back(i);
  }
  EXPECT_EQ(doubles(text), expected);
  EXPECT_EQ(doubles("1.5 1e2 .5 007\n"), (Doubles{1.5, 100, 0.5, 7}));
}

TEST(Table, ReadsOneColumn) {
  EXPECT_EQ(parse("y,\n1.5,\n2,\n").column_names, Names{"y"});
  EXPECT_EQ(parse("body mass\n1.5\n2\n").column_names, Names{"body mass"});
  expect_notice(parse("y\n1.5\n\n2\n"), "without a value");
  expect_error("y\n1.5x\n2\n3\n", "line 2: a second row of text");
  expect_error("size,cost\n-,EUR\n1,2\n3,4\n", "line 2: a second row of text");
  expect_error("y\n1\n\"\"\n3\n", "line 3: column 1 (\"y\"): the cell is empty");
}

TEST(Table, ReadsComplexCells) {
  EXPECT_EQ(std::get<Complexes>(parse("1+2j,3\n(1e-1-2e+1j),4i\n").values),
            (Complexes{{1, 2}, {0.1, -20}, 3, {0, 4}}));
  EXPECT_EQ(doubles("seat,x\n2j,1\n3a,2\n4b,3\n"), (Doubles{1, 2, 3}));
}

TEST(Table, LeavesOutTextAndDatesAndKeepsTheFilesNumbers) {
  const MatrixData data = parse(
      "id,x,day,time,y,note\nA,1,2024-03-01,9:30,2,\n7,3,01.04.2024,,4,\nC,5,1/5/24,1:00,6,\n");
  EXPECT_EQ(std::get<Doubles>(data.values), (Doubles{1, 3, 5, 2, 4, 6}));
  EXPECT_EQ(data.file_column(0), 2U);
  EXPECT_EQ(data.file_column(1), 5U);
  ASSERT_EQ(data.omitted_columns.size(), 4U);
  EXPECT_EQ(data.omitted_columns[1].name, "day");
  expect_notice(data, "column 3 (\"day\") is left out");
  expect_notice(parse("a,1.5\nb,2\nTotal,3.5\n"), "\"Total\", is read as data");
}

TEST(Table, NamesTheLineAndCauseOfAFlaw) {
  expect_error("a,b\n1,2\n3,\n", "in: line 3: column 2 (\"b\"): the cell is empty");
  expect_error("1\t\t3\n4\t5\t6\n", "line 1: column 2: the cell is empty");
  expect_error("a,b\n\"x\ny\",2\nz,4,5\nw,6\n", "line 4: ragged row: 3 cells");
  expect_error("1,2\n3,4,5\n6,7,8\n", "line 1: ragged row");
  expect_error("a,b\n3,4,5\n6,7,8\n", "line 1: ragged row");
  expect_error("1,2,3\n4,5,6\n7,8", "may be truncated");
  expect_error("1,2,a\n4,5,\"b", "line 2: a quote is never closed");
  expect_error("1,2\n3,x\n", "line 2: column 2: \"x\" is not a number");
  expect_error("a,b\n1,x\n3,4\n5,6\n", "line 2: column 2");
  expect_error("a,b\nNA,NA\n3,4\n", "line 2: column 1 (\"a\"): \"NA\" marks a missing value");
  expect_error("1,2\n#N/A,4\n5,6\n", "line 2");
  expect_error("1,5%\n2,6%\n", "percent sign");
  expect_error("1;2,5\n3;4.5\n", "line 2: column 2: \"4.5\" does not fit the decimal mark");
  for (const std::string bad : {"-Inf", "1e999", "1+infj2"}) {
    expect_error("1,2\n3," + bad + "\n", "line 2: column 2: \"" + bad + "\" is not a");
  }
  expect_error("", "no data");
  expect_error("a,b\n", "no row of numbers");
  expect_notice(parse("1 2\n3 4"), "cut short");
}

TEST(Table, AmbiguityNamesTheOptionThatSettlesIt) {
  const std::string thousand = "a;b\n1.234;2\n";
  expect_error(thousand, "line 2: \"1.234\" is ambiguous");
  expect_error("a,b\n\"1,234\",2\n", "--decimal");
  EXPECT_EQ(doubles(thousand, with(&ReadOptions::decimal, '.')), (Doubles{1.234, 2}));
  EXPECT_EQ(doubles(thousand, with(&ReadOptions::decimal, ',')), (Doubles{1234, 2}));
  EXPECT_EQ(doubles(thousand + "3;0,5\n"), (Doubles{1234, 3, 2, 0.5}));

  const std::string split = "1,05\n2,5\n";
  expect_error(split, "--delimiter");
  expect_error("y\n1,5\n2,5\n", "--delimiter");
  expect_error("y\n1,234.5\n2,345.5\n", "--delimiter");
  EXPECT_EQ(doubles("y\n1,234.5\n", with(&ReadOptions::delimiter, ' ')), Doubles{1234.5});
  EXPECT_EQ(doubles(split, with(&ReadOptions::decimal, ',')), (Doubles{1.05, 2.5}));
  EXPECT_EQ(doubles(split, with(&ReadOptions::delimiter, ',')), (Doubles{1, 2, 5, 5}));
  expect_notice(parse("1,2\n3,4\n"), "two columns");

  for (const char* text : {"x,7,9\n1,2,4\n", "2019,2020,2021\n1,2,4\n"}) {
    expect_error(text, "--header");
    EXPECT_EQ(doubles(text, with(&ReadOptions::header, true)), (Doubles{1, 2, 4}));
  }
  EXPECT_EQ(parse("2019,2020,2021\n1,2,4\n", with(&ReadOptions::header, false)).rows, 2U);
  expect_error("a,b\n1,2\n", "\"a\" is not a number", with(&ReadOptions::header, false));
  EXPECT_EQ(parse(",0,1\n0,5,6\n1,7,9\n").column_names, (Names{"0", "1"}));

  expect_error("a,b\nkg,m\n1,2\n", "--skip 1");
  expect_error("2 3\n1 2 3\n4 5 6\n", "--skip");
  EXPECT_EQ(parse("2 3\n1 2 3\n4 5 6\n", with(&ReadOptions::skip, 1)).cols, 3U);
  expect_error("1\n", "--skip", with(&ReadOptions::skip, 2));
  expect_error("1\n", "--decimal", with(&ReadOptions::decimal, 'x'));
  expect_error("1\n", "--delimiter", with(&ReadOptions::delimiter, '"'));
}

TEST(Table, BlanksInsideCellsDoNotDelimit) {
  EXPECT_EQ(doubles("day,v\n1 Jan 2020,3\n2 Jan 2020,4\n"), (Doubles{3, 4}));
  EXPECT_EQ(doubles("who v\nBob 20,5\nAl 21,5\n"), (Doubles{20.5, 21.5}));
  EXPECT_EQ(doubles("1\tRoute 66\n2\tRoute 7\n"), (Doubles{1, 2}));
  expect_error("1 Jan 2020,3\n2 Jan 2020,4\n", "line 1: either commas or blanks");
}

TEST(Table, FlawedFirstRowIsNotTakenForATitle) {
  for (const char* text :
       {"New York 1 2\nParis 3 4\nRome 5 6\n", "1 x\n3 4 5\n6 7 8\n", "Bob,\nAl,2\nCy,3\n"}) {
    expect_error(text, "line 1: ");
  }
  EXPECT_EQ(doubles("Survey 2024\n1 2 3\n"), (Doubles{1, 2, 3}));
}

TEST(Table, NamesComeOutAsUtf8) {
  expect_notice(parse("\xE4\n1\n"), "--encoding");
  EXPECT_EQ(parse("\xE4\n1\n", with(&ReadOptions::encoding, "CP1251")).column_names, Names{"д"});
  EXPECT_EQ(parse("é,b\xFF\n1,2\n").column_names, (Names{"é", "b\uFFFD"}));
  expect_error("a\n\x81\n", "line 2: the text is not valid Windows-1252");
  expect_error("1\n", "unknown encoding", with(&ReadOptions::encoding, "none such"));
  expect_error(utf16(u"\uFEFF1\n2", false) + "3", "line 2: the file is truncated");
  expect_error("1,2\n3,4\n5,\0\n"s, "line 3: a NUL byte");
  expect_error("PK\x03\x04", ".xlsx");
}

TEST(Table, DecodesCharactersThatStraddleChunks) {
  std::u16string text = u"\uFEFF";
  for (int i = 0; i < 9000; ++i) text += u"\U0001F600,1\n";
  EXPECT_EQ(doubles(utf16(text, false)), Doubles(9000, 1));
  std::string code_page;
  for (int i = 0; i < 9000; ++i) code_page += i % 4000 == 0 ? "\xE9,1\n" : "e,1\n";
  EXPECT_EQ(doubles(code_page), Doubles(9000, 1));
}

TEST(Table, MessagesAreSafeOnATerminal) {
  expect_error("1,2\n3,\x1B[2J\n", "\"\\x1b[2J\"");
  expect_notice(parse("\x1B[2J,b\nx,1\n"), "\\x1b[2J");
}

TEST(RowNumbers, AreLeftOutAfterFilteringAndSorting) {
  EXPECT_EQ(doubles(",x,y\n4,1,2\n0,5,9\n3,2,4\n"), (Doubles{1, 5, 2, 2, 9, 4}));
  EXPECT_EQ(parse(",x,y\n4,1,2\n0,5,9\n4,2,4\n").cols, 3U);
  EXPECT_EQ(parse(",x,y\n4,1,2\n0.5,5,9\n3,2,4\n").cols, 3U);
}

TEST(RowNumbers, UnderRsUnquotedHeaderNeedTheOption) {
  const std::string table = "x y\n1 1 2\n2 5 9\n3 2 4\n";
  expect_notice(parse(table), "give --header");
  const MatrixData data = parse(table, with(&ReadOptions::header, true));
  EXPECT_EQ(data.column_names, (Names{"x", "y"}));
  EXPECT_EQ(std::get<Doubles>(data.values), (Doubles{1, 5, 2, 2, 9, 4}));
}

}  // namespace
}  // namespace hqrrp::cli::testing
