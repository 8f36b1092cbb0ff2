// --memory and --scratch, run as a user runs them.
#include <sys/stat.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <map>

#include "cli/command_line.hpp"
#include "cli/commands/matrices.hpp"
#include "cli/commands/tool_checks.hpp"
#include "cli/loaded_matrix.hpp"
#include "files/memory_size.hpp"
#include "support/matrices.hpp"

namespace hqrrp::cli::testing {
namespace {

namespace fs = std::filesystem;
using namespace hqrrp::test;

constexpr const char* kSmall = " --memory 6M --scratch scratch";

class MemoryCommands : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_NE(mkdtemp(folder_.data()), nullptr);
    fs::create_directory(path("scratch"));
  }
  void TearDown() override { fs::remove_all(folder_); }

  std::string path(const std::string& name) const { return folder_ + "/" + name; }

  std::ofstream start_npy(const std::string& name, const std::string& type, dim_t rows, dim_t cols,
                          bool by_rows) const {
    const std::string header = "{'descr': '" + type + "', 'shape': (" + std::to_string(rows) +
                               ", " + std::to_string(cols) +
                               "), 'fortran_order': " + (by_rows ? "False}" : "True}");
    std::ofstream file(path(name));
    file << "\x93NUMPY\1" << '\0' << static_cast<char>(header.size()) << '\0' << header;
    return file;
  }

  void save(const std::string& name, const FLA_Obj& A, bool by_rows) const {
    const Matrix stored = by_rows ? Matrix::copy_of(transpose_view(A)) : Matrix::copy_of(A);
    const std::size_t size = element_size(datatype(A));
    start_npy(name, (cli::is_complex(A) ? "=c" : "=f") + std::to_string(size), m(A), n(A), by_rows)
        .write(static_cast<const char*>(FLA_Obj(stored).base->buffer), m(A) * n(A) * size);
  }

  LoadedMatrix matrix(const std::string& name) const {
    return LoadedMatrix(read_matrix(path(name)));
  }

  // In the folder, after a shell has run `before`.
  Finished hqrrp(const std::string& arguments, const std::string& before = "") const {
    const char* through = emulator() != nullptr ? emulator() : "";
    return run({"sh", "-c", "cd \"$1\" || exit\n" + before + "\nexec $2 \"$3\" " + arguments, "sh",
                folder_, through, built("bin/hqrrp")});
  }

  std::string json(const std::string& arguments, const std::string& before = "") const {
    const Finished finished = hqrrp(arguments + " --json", before);
    EXPECT_EQ(finished.exit_code, 0) << arguments << '\n' << finished.errors;
    return finished.output;
  }

  // Of the small regular files; the others only by name.
  std::map<std::string, std::string> contents() const {
    std::map<std::string, std::string> all;
    for (const auto& entry : fs::recursive_directory_iterator(folder_)) {
      std::string& content = all[entry.path()];
      if (entry.path().filename() == "A.npy" || !entry.is_regular_file()) continue;
      std::getline(std::ifstream(entry.path()), content, '\0');
    }
    return all;
  }

  // Q.npy and R.npy are earlier outputs.
  void expect_failure(const std::string& arguments, const std::string& before, int code,
                      const std::string& cause) const {
    SCOPED_TRACE(arguments);
    for (const char* name : {"Q.npy", "R.npy"}) std::ofstream(path(name)) << "earlier";
    const auto earlier = contents();
    const Finished finished = hqrrp(arguments, before);
    EXPECT_EQ(finished.exit_code, code);
    expect_part(finished.errors, cause);
    EXPECT_EQ(finished.output, "");
    EXPECT_EQ(contents(), earlier);
  }

  // Runs the action once the tool has opened the FIFO "pipe", which it cannot fill and get past.
  std::string at_the_pipe(const std::string& action) const {
    mkfifo(path("pipe").c_str(), 0600);
    return "timeout 100 sh -c \"exec <pipe; " + action + "; cat >/dev/null\" &";
  }

 private:
  std::string folder_ = ::testing::TempDir() + "hqrrp-XXXXXX";
};

Matrix of_rank(FLA_Datatype type, dim_t rows, dim_t cols, dim_t rank) {
  return converted(
      product(gaussian_matrix(type, rows, rank, 1), gaussian_matrix(type, rank, cols, 2)), type);
}

Matrix columns_at(const FLA_Obj& A, const Doubles& numbers) {
  Matrix chosen(datatype(A), m(A), numbers.size());
  for (dim_t j = 0; j < numbers.size(); ++j) {
    copy_widening(block_of(A, 0, static_cast<dim_t>(numbers[j]) - 1, m(A), 1),
                  block_of(chosen, 0, j, m(A), 1));
  }
  return chosen;
}

void expect_close(const Doubles& found, const Doubles& expected, double bound) {
  ASSERT_EQ(found.size(), expected.size());
  for (size_t i = 0; i < found.size(); ++i) ASSERT_NEAR(found[i], expected[i], bound) << i;
}

TEST_F(MemoryCommands, FactorsMultiplyBackInEveryTypeOrderAndFormat) {
  for (const FLA_Datatype type : kDatatypes) {
    const Matrix A = of_rank(type, 150, 90, 40);
    for (const bool by_rows : {false, true}) {
      SCOPED_TRACE(letter(type) + (by_rows ? " by rows" : ""));
      save("A.npy", A, by_rows);
      const std::string Q = by_rows ? "Q.npy" : "Q.csv", R = by_rows ? "R.mtx" : "R.npy";
      const std::string found = json(("factor A.npy --q " + Q).append(" --r " + R) + kSmall);
      const double bound = 1e4 * roundoff(type);
      EXPECT_EQ(numbers(found, "rank"), Doubles{40});
      EXPECT_LT(numbers(found, "residual").at(0), bound);
      EXPECT_LT(largest_difference(product(matrix(Q), matrix(R)),
                                   columns_at(A, numbers(found, "pivots"))),
                bound);
      EXPECT_LT(largest_difference(product(matrix(Q), matrix(Q), true), identity(type, 90, 90)),
                bound);
      EXPECT_GE(numbers(found, "bytes_read").at(0), 150 * 90 * element_size(type));
      EXPECT_GE(numbers(found, "bytes_written").at(0),
                fs::file_size(path(Q)) + fs::file_size(path(R)));
    }
  }
}

TEST_F(MemoryCommands, LstsqAgreesWithTheFitInMemory) {
  for (const bool by_rows : {false, true}) {
    Matrix A = gaussian_matrix(FLA_DOUBLE, 700, 30, 1);
    for (dim_t i = 0; i < 700; ++i) A.at<double>(i, 7) = 2 * A.at<double>(i, 3);
    save("A.npy", A, by_rows);
    save("B.npy", gaussian_matrix(FLA_COMPLEX, 700, 3, 2), !by_rows);
    for (const std::string options :
         {"B.npy", "B.npy --basic --intercept", "--target 12 --intercept --omit 2,20-25",
          "--target 1 --tol 1e-9 --use 3-9", "--target 30 --tol 1e-9 --equilibrate"}) {
      SCOPED_TRACE(options);
      const std::string expected = json("lstsq A.npy " + options);
      const std::string found = json("lstsq A.npy " + options + kSmall);
      const auto up_to_x = [](const std::string& text) {
        return text.substr(0, text.find("\"x\":"));
      };
      EXPECT_EQ(up_to_x(found), up_to_x(expected));
      for (const char* key : {"x", "residual"}) {
        expect_close(numbers(found, key), numbers(expected, key), 1e-11);
      }
    }
  }
}

TEST_F(MemoryCommands, IdReproducesTheMatrixFromColumnsOrRows) {
  const Matrix A = of_rank(FLA_DOUBLE_COMPLEX, 130, 110, 12);
  for (const bool by_rows : {false, true}) {
    save("A.npy", A, by_rows);
    for (const bool rows : {false, true}) {
      const std::string command =
          std::string("id A.npy --tol 1e-9") + (rows ? " --rows" : "") + kSmall;
      const std::string found = json(command + " --x X.npy --skeleton S.tsv --indices J.npy");
      const Doubles kept = numbers(found, "columns");
      ASSERT_EQ(kept.size(), 12U);
      EXPECT_EQ(std::get<Doubles>(matrix("J.npy").data().values), kept);
      const LoadedMatrix X = matrix("X.npy"), S = matrix("S.tsv");
      EXPECT_TRUE(rows ? same_bits(transpose_view(S), columns_at(transpose_view(A), kept))
                       : same_bits(S, columns_at(A, kept)));
      EXPECT_LT(largest_difference(rows ? product(X, S) : product(S, X), A), 1e-11);

      Doubles listed;
      double largest = 0;
      for (dim_t i = 0; i < m(X); ++i) {
        for (dim_t j = 0; j < n(X); ++j) {
          listed.insert(listed.end(), {get(X, i, j).real(), get(X, i, j).imag()});
          if (get(X, i, j) != 1.0) largest = std::max(largest, std::abs(get(X, i, j)));
        }
      }
      EXPECT_EQ(numbers(json(command), "x"), listed);
      EXPECT_EQ(numbers(found, "largest_coefficient"), Doubles{largest});
    }
  }
}

TEST_F(MemoryCommands, WorkUnderALimitSmallerThanTheFile) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the sanitizer maps terabytes";
#endif
  if (emulator() != nullptr) GTEST_SKIP() << "the limit would be the emulator's";
  constexpr dim_t rows = 400'000, cols = 45;  // 137M
  const Matrix pool = gaussian_matrix(FLA_DOUBLE, rows + 1000 * cols, 1, 1);
  std::ofstream file = start_npy("A.npy", "=f8", rows, cols, false);
  for (dim_t j = 0; j < cols; ++j) {
    const double& first = pool.at<double>(1000 * (j == 9 ? 2 : j));
    file.write(reinterpret_cast<const char*>(&first), rows * sizeof first);
  }
  file.close();
  const std::string limit = "ulimit -v 131072", budget = " --memory 48M --scratch scratch";

  const std::string fit = "lstsq A.npy --target 45 --intercept";
  const std::string expected = json(fit), found = json(fit + budget, limit);
  EXPECT_EQ(numbers(found, "dropped"), numbers(expected, "dropped"));
  expect_close(numbers(found, "x"), numbers(expected, "x"), 1e-13);
  expect_close(numbers(found, "residual"), numbers(expected, "residual"), 1e-9);
  const std::string factored = json("factor A.npy" + budget, limit);
  EXPECT_EQ(numbers(factored, "rank"), Doubles{44});
  EXPECT_LT(numbers(factored, "residual").at(0), 1e-14);
  EXPECT_TRUE(fs::is_empty(path("scratch")));

  // The second limit holds the matrix, but not its copy.
  for (const std::string& before : {limit, std::string("ulimit -d 200000")}) {
    for (const char* command : {"factor A.npy", "lstsq A.npy --target 1", "id A.npy --tol 0.1"}) {
      expect_failure(command, before, kFileFailure, "; --memory SIZE");
    }
  }
}

TEST_F(MemoryCommands, AFileBeyondTheMemoryIsRefusedByItsHeader) {
  const dim_t rows = process_memory_limit() / 8000 * 2 / 3;
  start_npy("A.npy", "|u1", rows, 1000, true).close();
  fs::resize_file(path("A.npy"), fs::file_size(path("A.npy")) + rows * 1000);  // a hole
  expect_failure("factor A.npy --r R.npy", "", kFileFailure, "with its copies");
}

TEST_F(MemoryCommands, TheLeastBudgetIsNamedAndIsEnough) {
  save("A.npy", of_rank(FLA_DOUBLE, 300, 200, 150), true);
  for (const std::string command :
       {"factor A.npy --q Q.npy --r R.npy", "id A.npy --rows --tol 1e-9", "lstsq A.npy A.npy"}) {
    expect_failure(command + " --memory 10k", "", kFailure, "--memory 10K is too small");
    std::string least = hqrrp(command + " --memory 10k").errors;
    least.erase(0, least.rfind(" --memory"));
    least.erase(least.find(" or more"));
    EXPECT_EQ(numbers(json(command + least, "export TMPDIR=scratch"), "rank"), Doubles{150});
  }
}

TEST_F(MemoryCommands, ExactAndStrongPivotsNeedATallMatrix) {
  save("A.npy", gaussian_matrix(FLA_DOUBLE, 30'000, 40, 1), true);
  for (const auto& [command, key] :
       {std::pair{"factor A.npy --algorithm exact", "pivots"},
        {"id A.npy --rank 5 --algorithm exact --strong --bound 1", "columns"}}) {
    EXPECT_EQ(numbers(json(command + std::string(kSmall)), key), numbers(json(command), key));
  }
  expect_failure(std::string("id A.npy --rank 5 --rows --strong") + kSmall, "", kFailure,
                 "--strong");
}

TEST_F(MemoryCommands, RefuseWhatTheyCannotDo) {
  Matrix A = gaussian_matrix(FLA_DOUBLE, 20, 10, 1);
  save("A.npy", A, true);
  save("short.npy", block_of(A, 0, 0, 19, 1), true);
  A.at<double>(17, 4) = NAN;
  save("gap.npy", A, true);
  std::ofstream(path("A.csv")) << "1,2\n3,4\n";
  std::ofstream(path("A.npy.gz")) << "\x1f\x8b";
  for (const auto& [arguments, cause] : std::map<std::string, std::string>{
           {"factor A.csv", "needs a .npy file"},
           {"factor A.npy.gz", "not gzipped"},
           {"factor - <A.npy", "standard input"},
           {"lstsq A.npy A.csv", "A.csv cannot be read by blocks"},
           {"lstsq A.npy short.npy", "the same number of rows"},
           {"factor A.npy --r A.npy", "the same file as the input"},
           {"factor A.npy --drop-incomplete", "--drop-incomplete does not work with --memory"},
           {"factor A.npy --algorithm HQRP_blk", "--algorithm HQRP_blk does not work"},
           {"factor A.npy --panel pivoted", "does not work"},
           {"factor A.npy -b 4", "--block-size does not work"}}) {
    expect_failure(arguments + kSmall, "", kBadUsage, cause);
  }
  expect_failure("factor A.npy --memory lots", "", kBadUsage, "such as 240M");
  expect_failure("factor A.npy --scratch scratch", "", kBadUsage, "needs --memory");
  expect_failure("factor A.npy --memory 1G --scratch none", "", kFileFailure, "none: cannot write");
  expect_failure(std::string("factor gap.npy") + kSmall, "", kFileFailure,
                 "row 18, column 5 is not");
}

TEST_F(MemoryCommands, AFullDiskLeavesEveryEarlierOutput) {
  save("A.npy", gaussian_matrix(FLA_DOUBLE, 30, 900, 1), false);
  const std::string both = "factor A.npy --q Q.npy --r R.npy", small_files = "ulimit -f 100";
  for (const std::string budget : {"", " --memory 1G"}) {
    expect_failure(both + budget, small_files, kFileFailure, "R.npy: cannot write");
    expect_failure(both + budget + " --pivots /dev/fd/3 3>/dev/full", "", kFileFailure, "No space");
  }
  save("A.npy", gaussian_matrix(FLA_DOUBLE, 10'000, 100, 1), false);
  expect_failure(both + kSmall, small_files, kFileFailure, "scratch");
}

TEST_F(MemoryCommands, AFileThatEndsEarlyOrChangesIsAnError) {
  const std::string command = std::string("id A.npy --rank 30 --x pipe --skeleton Q.npy") + kSmall;
  const Matrix A = gaussian_matrix(FLA_DOUBLE, 40, 900, 1);
  save("A.npy", A, true);
  expect_failure(command, at_the_pipe("truncate -s 9000 A.npy"), kFileFailure, "ends early");
  expect_failure(command, "", kFileFailure, "A.npy: the file is truncated");
  save("A.npy", A, true);
  expect_failure(command, at_the_pipe("touch -d 2001-01-01 A.npy"), kFileFailure, "was changed");
}

TEST_F(MemoryCommands, AnInterruptLeavesEveryEarlierOutput) {
  save("A.npy", gaussian_matrix(FLA_DOUBLE, 40, 900, 1), true);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const auto inherited = std::signal(signal, SIG_DFL);
    expect_failure(std::string("factor A.npy --q Q.npy --r pipe") + kSmall,
                   at_the_pipe("kill -" + std::to_string(signal) + " $$"), 128 + signal,
                   "no file was changed");
    std::signal(signal, inherited);
  }
}

}  // namespace
}  // namespace hqrrp::cli::testing
