#include <zlib.h>

#include <random>

#include <cstdlib>

#include "files/file_checks.hpp"
#include "files/memory_size.hpp"
#include "files/npy.hpp"
#include "support/matrices.hpp"

namespace hqrrp::cli::testing {
namespace {

using namespace std::string_literals;

std::string market(const std::string& rest) { return "%%MatrixMarket matrix " + rest; }

Complexes complexes(const std::string& bytes) { return std::get<Complexes>(parse(bytes).values); }

TEST(MatrixMarket, ReadsEveryRealKind) {
  EXPECT_EQ(doubles(market("coordinate real general\n2 3 2\n1 3 1.5\n2 1 -2\n")),
            (Doubles{0, -2, 0, 0, 1.5, 0}));
  EXPECT_EQ(doubles(market("coordinate integer symmetric\n2 2 2\n1 1 3\n2 1 4\n")),
            (Doubles{3, 4, 4, 0}));
  EXPECT_EQ(doubles(market("coordinate pattern symmetric\n2 2 1\n1 2\n")), (Doubles{0, 1, 1, 0}));
  EXPECT_EQ(doubles(market("coordinate real skew-symmetric\n2 2 1\n2 1 4\n")),
            (Doubles{0, 4, -4, 0}));
  EXPECT_EQ(doubles(market("array integer general\n1 2\n1\n2\n")), (Doubles{1, 2}));
  EXPECT_EQ(doubles(market("array real symmetric\n2 2\n1\n2\n3\n")), (Doubles{1, 2, 2, 3}));
  EXPECT_EQ(doubles(market("array real skew-symmetric\n3 3\n1\n2\n3\n")),
            (Doubles{0, 1, 2, -1, 0, 3, -2, -3, 0}));
  EXPECT_EQ(parse(market("array real general\n0 3\n")).cols, 3U);
}

TEST(MatrixMarket, ReadsEveryComplexKind) {
  const std::complex<double> z(2, 3);
  EXPECT_EQ(complexes(market("coordinate complex general\n2 1 1\n2 1 2 3\n")), (Complexes{0, z}));
  EXPECT_EQ(complexes(market("coordinate complex symmetric\n2 2 1\n2 1 2 3\n")),
            (Complexes{0, z, z, 0}));
  EXPECT_EQ(complexes(market("array complex skew-symmetric\n2 2\n2 3\n")),
            (Complexes{0, z, -z, 0}));
  EXPECT_EQ(complexes(market("array complex hermitian\n2 2\n1 0\n2 3\n4 0\n")),
            (Complexes{1, z, std::conj(z), 4}));
}

TEST(MatrixMarket, ToleratesCaseCommentsAndFortran) {
  EXPECT_EQ(doubles("\xEF\xBB\xBF%%MATRIXMARKET Matrix ARRAY Real General\r\n% a\r\n\r\n 3\t1\r\n"
                    "1.5D+02\r\n% b\r\n+.25d-1 % c\r\n1e-999\r\n\r\n"),
            (Doubles{150, 0.025, 0}));
}

TEST(MatrixMarket, AddsRepeatedEntriesWithANotice) {
  const MatrixData data = parse(market("coordinate real general\n1 1 2\n1 1 2\n1 1 3\n"));
  EXPECT_EQ(std::get<Doubles>(data.values), Doubles{5});
  expect_notice(data, "line 4");
}

TEST(MatrixMarket, NamesTheLineAndCauseOfAFlaw) {
  const std::string general = market("coordinate real general\n2 2 2\n1 1 1\n");
  expect_error(general, "in: line 3: the file is truncated: it ends after 1 of 2 entries");
  expect_error(general + "2 2", "line 4: the file is truncated");
  expect_error(general + "3 1 1\n", "line 4: the row index 3 is out of range");
  expect_error(general + "1 0 1\n", "line 4: the column index 0 is out of range");
  expect_error(general + "-1 1 1\n", "line 4: \"-1\" cannot be the row index");
  expect_error(general + "2 2 1 7\n", "line 4: unexpected \"7\"");
  expect_error(general + "2 2 1,5\n", "--decimal");
  expect_error(general + "2 2 +-1\n", "not a number");
  expect_error(general + "2 2 NaN\n", "line 4: \"NaN\" is not a finite number");
  expect_error(general + "2 2 1\n1 2 1\n", "line 5: more entries");
  expect_error(market("coordinate real general\n1 1 2\n1 1 1e308\n1 1 1e308\n"), "line 4: the sum");
  expect_error(market("coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n"), "mirror image");
  expect_error(market("coordinate real skew-symmetric\n2 2 1\n1 1 1\n"), "must be zero");
  expect_error(market("array complex hermitian\n1 1\n1 1\n"), "must be real");
  expect_error(market("array real symmetric\n2 3\n"), "must be square");
  expect_error("%%MatrixMarket_matrix coordinate real general\n2 2 1\n1 1 3\n", "the banner");
  expect_error(market("array pattern general\n"), "coordinate format");
  expect_error(market("array quaternion general\n"), "line 1: the banner has \"quaternion\"");
}

TEST(MatrixMarket, RefusesWhatMemoryCannotHold) {
  for (const std::string sizes :
       {"9999999 9999999", "4294967296 4294967296", "0 999999999999999"}) {
    expect_error(market("coordinate real general\n" + sizes + " 0\n"), "line 2: a dense");
  }
  expect_error(market("array real general\n9 9\n"), "memory", with(&ReadOptions::memory_limit, 99));
}

std::string gzip(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, 6, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

TEST(Gzip, ReadsAllMembersAndNoticesDamage) {
  std::string ones;
  for (int i = 0; i < 50000; ++i) ones += "1\n";
  std::string packed = gzip(market("array real general\n50000 1\n")) + gzip(ones);
  EXPECT_EQ(doubles(packed), Doubles(50000, 1));
  expect_error(packed, "too large", with(&ReadOptions::memory_limit, 1000));
  expect_error(packed.substr(0, packed.size() - 1), "truncated");
  packed[packed.size() - 6] ^= 1;
  expect_error(packed, "damaged");
}

std::string npy(const std::string& type, const std::string& shape, const std::string& data,
                const std::string& order = "False") {
  const std::string header =
      "{'descr': '" + type + "', 'fortran_order': " + order + ", 'shape': " + shape + ", }\n";
  return "\x93NUMPY\x01\0"s + static_cast<char>(header.size()) + '\0' + header + data;
}

TEST(Npy, ReadsEitherOrderAndByteOrder) {
  EXPECT_EQ(doubles(npy("|i1", "(2, 3)", "\1\2\3\4\5\xFF")), (Doubles{1, 4, 2, 5, 3, -1}));
  EXPECT_EQ(doubles(npy("|u1", "(2, 2)", "\1\2\3\xFF", "True")), (Doubles{1, 2, 3, 255}));
  EXPECT_EQ(doubles(npy(">i2", "(1L,)", "\1\2")), Doubles{258});
  EXPECT_EQ(doubles(npy("<i4", "()", "\xFE\xFF\xFF\xFF")), Doubles{-2});
  using Singles = std::vector<std::complex<float>>;
  EXPECT_EQ(std::get<Singles>(parse(npy(">c8", "(1,)", "\x3F\x80\0\0\xC0\0\0\0"s)).values),
            (Singles{{1, -2}}));
  expect_notice(parse(npy("<u8", "(1,)", std::string(8, '\xFF'))), "rounded");
  std::string version2 = npy("|b1", "(1,)", "\1").insert(10, 2, '\0');
  version2[6] = 2;
  EXPECT_EQ(doubles(version2), Doubles{1});
}

TEST(Npy, TransposesTallArrays) {
  std::string data;
  Doubles expected(200);
  for (int k = 0; k < 200; ++k) {
    data += static_cast<char>(k);
    expected[k / 2 + k % 2 * 100] = k;
  }
  EXPECT_EQ(doubles(npy("|u1", "(100, 2)", data)), expected);
}

TEST(Npy, ReadsAnyBlockOfAnyColumns) {
  std::mt19937 random(1);
  // The long lines take several pieces, and the short ones share one.
  for (const auto& [rows, cols] : {std::pair{70'000, 3}, {3, 70'000}, {300, 700}}) {
    std::string data;
    for (int k = 0; k < rows * cols; ++k) data += {'\0', char(k >> 16), char(k >> 8), char(k)};
    for (const bool by_rows : {false, true}) {
      const std::string shape = "(" + std::to_string(rows) + ", " + std::to_string(cols) + ")";
      const std::string file = npy(">i4", shape, data, by_rows ? "False" : "True");
      StoredBytes bytes(file);
      Source source("in", {});
      NpyArray array(bytes, source);
      ASSERT_EQ(array.describe().rows, rows);
      for (const unsigned spacing : {1, 2, 600}) {
        std::vector<std::size_t> columns;
        for (int j = random() % 2; j < cols; j += 1 + random() % spacing) columns.push_back(j);
        const engine::Index top = random() % (rows / 2), height = rows - top - 1;
        const engine::Index width = columns.size();
        Complexes entries(height * width);
        const engine::View<std::complex<double>> block{entries.data(), height, width, width, 1};
        array.read(top, columns, block);
        for (engine::Index k = 0; k < block.size(); ++k) {
          const std::size_t i = top + k / width, j = columns[k % width];
          ASSERT_EQ(entries[k].real(), by_rows ? i * cols + j : i + j * rows) << shape << spacing;
        }
      }
    }
  }
}

TEST(MemorySize, ReadsAndWritesUnits) {
  EXPECT_EQ(parse_size("240M"), 240U << 20);
  EXPECT_EQ(parse_size("1.5g"), 3U << 29);
  EXPECT_EQ(parse_size("2 KiB"), 2048U);
  EXPECT_EQ(parse_size("2MB"), 2'000'000U);
  EXPECT_EQ(parse_size("1e9"), 1'000'000'000U);
  for (const char* text : {"", "M", "-1M", "1,5G", "nan", "1e30", "5X", "5Mx", "50%"}) {
    EXPECT_EQ(parse_size(text), std::nullopt) << text;
  }
  EXPECT_EQ(size_text(240 << 20), "240M");
  EXPECT_EQ(size_text((3 << 29) + 1), "1.51G");
}

TEST(Npy, NamesTheCauseOfAFlaw) {
  const std::string whole = npy("<i2", "(2,)", "abcd");
  for (std::size_t size = 6; size < whole.size(); ++size) {
    expect_error(whole.substr(0, size), "truncated");
  }
  expect_error(whole + "e", "too long");
  expect_error(npy("<f4", "(1, 2)", "\0\0\0\0\0\0\xC0\x7F"s), "row 1, column 2 is not a finite");
  const std::string gap = npy("<f4", "(2, 2)", "\0\0\0\0\0\0\xC0\x7F\0\0\x80\x3F\0\0\0\x40"s);
  expect_error(gap, "--drop-incomplete");
  EXPECT_EQ(
      std::get<std::vector<float>>(parse(gap, with(&ReadOptions::drop_incomplete, true)).values),
      (std::vector<float>{1, 2}));
  EXPECT_EQ(std::get<std::vector<float>>(parse(gap, with(&ReadOptions::omit, "2")).values),
            (std::vector<float>{0, 1}));
  expect_error(npy("<f8", "(4294967296, 4294967296)", ""), "memory");
  expect_error(npy("|i1", "(1, 1, 1)", "a"), "more than two dimensions");
  expect_error(npy("|O", "(1,)", "a"), "cannot read the type \"O\"");
}

TEST(ReadMatrix, NamesAFileItCannotRead) {
  expect_part(error_from([] { read_matrix("no/such.mtx"); }), "no/such.mtx: cannot open");
  expect_part(error_from([] { read_matrix("."); }), "cannot read");
}

TEST(ReadMatrix, ReadsPublicData) {
  if (test::data_file("dwt_992.mtx").empty())
    GTEST_SKIP() << "HQRRP_DATA does not have dwt_992.mtx";
  struct Sample {
    const char* name;
    std::size_t rows, cols;
  };
  for (const auto& [name, rows, cols] :
       {Sample{"dwt_992.mtx", 992, 992}, Sample{"young1c.mtx", 841, 841},
        Sample{"plskz362.mtx", 362, 362}, Sample{"well1850_rhs1.mtx", 1850, 1},
        Sample{"Longley.dat", 16, 7}, Sample{"Filip.dat", 82, 2}, Sample{"Norris.dat", 36, 2},
        Sample{"Wampler1.dat", 21, 2}, Sample{"optdigits_test.csv", 1797, 65}}) {
    const MatrixData data = read_matrix(test::data_file(name));
    EXPECT_EQ(data.rows, rows) << name;
    EXPECT_EQ(data.cols, cols) << name;
  }
}

}  // namespace
}  // namespace hqrrp::cli::testing
