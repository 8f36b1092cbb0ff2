#include "files/write_matrix.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <limits>
#include <random>

#include "files/escape.hpp"
#include "files/file_checks.hpp"
#include "files/output_file.hpp"

namespace hqrrp::cli::testing {
namespace {

namespace fs = std::filesystem;

class Output : public ::testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder_.data()), nullptr); }
  void TearDown() override { fs::remove_all(folder_); }

  std::string path(const std::string& name) const { return folder_ + "/" + name; }
  auto file_count() const { return std::distance(fs::directory_iterator(folder_), {}); }
  std::string content(const std::string& name) const {
    std::ifstream file(path(name));
    return {std::istreambuf_iterator<char>(file), {}};
  }

  template <class T>
  void expect_round_trip() {
    using Real = decltype(std::real(T()));
    using Limits = std::numeric_limits<Real>;
    std::vector<Real> parts = {-0.0, Limits::max(), Limits::denorm_min(), -Limits::min(), 1, 0.1};
    std::mt19937 random(7);
    std::uniform_real_distribution<Real> uniform(-1, 1);
    while (parts.size() < 6000) {
      parts.push_back(std::ldexp(uniform(random), static_cast<int>(random() % 200) - 100));
    }
    std::vector<T> values(parts.size());
    for (std::size_t i = 0; i < parts.size(); ++i) {
      values[i] = parts[i];
      if constexpr (kIsComplex<T>) values[i].imag(parts[(i + 1) % parts.size()]);
    }
    MatrixData data;
    data.values = values;
    for (const std::size_t cols : {1, 30}) {
      data.cols = cols;
      data.rows = values.size() / cols;
      write_matrix(path("a.npy"), data);
      expect_same_bits(read_matrix(path("a.npy")), cols, values);
      using Wide = std::conditional_t<kIsComplex<T>, Complexes, Doubles>;
      for (const char* name : {"a.mtx", "a.CSV", "a.tsv"}) {
        SCOPED_TRACE(name);
        write_matrix(path(name), data);
        expect_same_bits(read_matrix(path(name)), cols, Wide(values.begin(), values.end()));
      }
    }
  }

 private:
  template <class T>
  static void expect_same_bits(const MatrixData& data, std::size_t cols,
                               const std::vector<T>& all) {
    const auto& values = std::get<std::vector<T>>(data.values);
    EXPECT_EQ(data.cols, cols);
    ASSERT_EQ(values.size(), all.size());
    EXPECT_EQ(std::memcmp(values.data(), all.data(), all.size() * sizeof(T)), 0);
  }

  std::string folder_ = ::testing::TempDir() + "hqrrp-XXXXXX";
};

TEST_F(Output, EveryFormatAndTypeRoundTripsExactly) {
  expect_round_trip<float>();
  expect_round_trip<double>();
  expect_round_trip<std::complex<float>>();
  expect_round_trip<std::complex<double>>();
}

TEST_F(Output, NamesStayTextInCsvAndComeBack) {
  MatrixData data;
  data.rows = 1;
  data.cols = 5;
  data.values = Doubles{1, 2, 3, 4, 5};
  data.column_names = {"=1+1", "'@a", "a,\"b\"\nc", "2019", "NA"};
  write_matrix(path("a.csv"), data);
  EXPECT_EQ(content("a.csv"), "\"'=1+1\",\"''@a\",\"a,\"\"b\"\"\nc\",\"2019\",\"NA\"\n1,2,3,4,5\n");
  EXPECT_EQ(read_matrix(path("a.csv")).column_names, data.column_names);
}

TEST_F(Output, RefusesUnknownExtensionsAndFolders) {
  expect_part(error_from([&] { write_matrix(path("a.xlsx"), {}); }), ".npy");
  expect_part(error_from([&] { write_whole_file(path("no/a"), "x"); }), "no/a: cannot write");
  expect_part(error_from([&] { write_whole_file(path("."), "x"); }), "cannot write");
  EXPECT_EQ(file_count(), 0);
}

TEST_F(Output, NothingChangesWithoutCommit) {
  write_whole_file(path("a"), "old");
  OutputFile(path("a")).write(std::string(200000, 'x'));
  OutputFile(path("b")).write("x");
  EXPECT_EQ(content("a"), "old");
  EXPECT_EQ(file_count(), 1);
}

TEST_F(Output, FailedWriteIsAnErrorAndKeepsTheOldFile) {
  write_whole_file(path("a"), "old");
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small = {10, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const std::string error = error_from([&] { write_whole_file(path("a"), std::string(99, 'x')); });
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  expect_part(error, "cannot write");
  EXPECT_EQ(content("a"), "old");
  EXPECT_EQ(file_count(), 1);
}

// Drafts have names for their whole life on a file system such as NFS.
TEST_F(Output, AnInterruptWaitsWhileHeldAndRemovesNamedDrafts) {
  for (const char* name : {"draft", "done"}) write_whole_file(path(name), "x");
  EXPECT_EXIT(
      {
        std::signal(SIGTERM, SIG_DFL);
        handle_interrupts();
        const InterruptsHeld held;
        held.remember_draft(path("done"));
        raise(SIGTERM);
        held.forget_draft(path("done"));
        held.remember_draft(path("draft"));
      },
      ::testing::KilledBySignal(SIGTERM), "interrupted by SIGTERM");
  EXPECT_EQ(content("done"), "x");
  EXPECT_EQ(file_count(), 1);
}

TEST_F(Output, FullDeviceIsAnError) {
  // Through a descriptor, so that no fault could replace the device itself.
  const int full = open("/dev/full", O_WRONLY);
  if (full < 0) GTEST_SKIP() << "there is no /dev/full";
  expect_part(error_from([&] { write_whole_file("/dev/fd/" + std::to_string(full), "x"); }),
              std::strerror(ENOSPC));
  close(full);
}

TEST_F(Output, FollowsLinksAndKeepsPermissions) {
  fs::create_symlink("a", path("link"));
  write_whole_file(path("link"), "old");
  fs::permissions(path("a"), fs::perms(0640));
  write_whole_file(path("link"), "new");
  EXPECT_TRUE(fs::is_symlink(path("link")));
  EXPECT_EQ(content("a"), "new");
  EXPECT_EQ(fs::status(path("a")).permissions(), fs::perms(0640));
}

TEST_F(Output, WritesAFifoInPlace) {
  ASSERT_EQ(mkfifo(path("fifo").c_str(), 0600), 0);
  const int reader = open(path("fifo").c_str(), O_RDONLY | O_NONBLOCK);
  write_whole_file(path("fifo"), "x");
  char received = 0;
  EXPECT_EQ(read(reader, &received, 1), 1);
  close(reader);
  EXPECT_EQ(received, 'x');
  EXPECT_TRUE(fs::is_fifo(path("fifo")));
}

TEST_F(Output, StandardStreamsStayWhereTheShellPointedThem) {
  write_whole_file(path("a"), "1\n");
  EXPECT_EXIT(
      {
        dup2(open(path("a").c_str(), O_WRONLY | O_APPEND), STDOUT_FILENO);
        write_whole_file("/dev/stdout", "2\n");
        write_whole_file("-", "3\n");
        dup2(open(path("a").c_str(), O_RDONLY), STDIN_FILENO);
        _exit(static_cast<int>(read_matrix("-").rows));
      },
      ::testing::ExitedWithCode(3), "");
  EXPECT_EQ(content("a"), "1\n2\n3\n");
}

TEST(Escape, KeepsTextAsText) {
  for (const std::string formula : {"=A1", "+1", "-1", "@x", "\t=A1", " =A1"}) {
    EXPECT_EQ(escape_csv(formula), "\"'" + formula + '"');
  }
  EXPECT_EQ(escape_csv("é-\xFF"), "\"é-\uFFFD\"");
  EXPECT_EQ(escape_xml("<a b='\"'>&é\x01\xC0\x80"),
            "&lt;a b=&#39;&quot;&#39;&gt;&amp;é\uFFFD\uFFFD\uFFFD");
  EXPECT_EQ(escape_terminal("é\x1B\n\xC2\x9B\xED\xA0\x80"), "é\\x1b\\x0a\\xc2\\x9b\\xed\\xa0\\x80");
  EXPECT_EQ(escape_terminal(std::string{'\xE2', '\x80', '\xAE'}), "\\xe2\\x80\\xae");
}

}  // namespace
}  // namespace hqrrp::cli::testing
