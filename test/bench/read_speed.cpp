// Measures how fast read_matrix reads each kind of file, at 10 and at 100 MB.
#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string>

#include "files/output_file.hpp"
#include "files/read_matrix.hpp"

namespace {

struct Kind {
  const char* name;
  std::size_t cols;  // Numbers on a line.
  char delimiter;
  int digits;  // 0 for integers from 0 to 16.
  enum { kTable, kDecimalComma, kLabelled, kArray, kCoordinate } form;
};

constexpr std::array<Kind, 8> kKinds = {{
    {"Matrix Market array, 17 digits", 1, ' ', 17, Kind::kArray},
    {"Matrix Market coordinate, 17 digits", 1, ' ', 17, Kind::kCoordinate},
    {"CSV, 1000 columns, 17 digits", 1000, ',', 17, Kind::kTable},
    {"CSV, 20 columns, 6 digits", 20, ',', 6, Kind::kTable},
    {"The same with a date and a quoted name", 20, ',', 6, Kind::kLabelled},
    {"The same with ; and decimal commas", 20, ';', 6, Kind::kDecimalComma},
    {"Blank-separated, 100 columns, 17 digits", 100, ' ', 17, Kind::kTable},
    {"CSV, 64 columns, integers 0 to 16", 64, ',', 0, Kind::kTable},
}};

std::string make_text(const Kind& kind, std::size_t bytes) {
  constexpr std::size_t kHeight = 1000;  // Of a coordinate matrix.
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal;
  std::string text;
  std::size_t lines = 0;
  for (; text.size() < bytes; ++lines) {
    if (kind.form == Kind::kLabelled) text += "2024-03-01,\"Station, north\",";
    if (kind.form == Kind::kCoordinate) {
      text += std::to_string(lines % kHeight + 1) + " " + std::to_string(lines / kHeight + 1) + " ";
    }
    for (std::size_t j = 0; j < kind.cols; ++j) {
      std::array<char, 32> number{};
      const double value = kind.digits == 0 ? static_cast<double>(random() % 17) : normal(random);
      const auto result = std::to_chars(number.data(), number.data() + number.size(), value,
                                        std::chars_format::general, std::max(kind.digits, 2));
      text.append(number.data(), result.ptr);
      text += j + 1 < kind.cols ? kind.delimiter : '\n';
    }
  }
  if (kind.form == Kind::kDecimalComma) std::replace(text.begin(), text.end(), '.', ',');
  if (kind.form == Kind::kArray) {
    return "%%MatrixMarket matrix array real general\n" + std::to_string(lines) + " 1\n" + text;
  }
  if (kind.form == Kind::kCoordinate) {
    return "%%MatrixMarket matrix coordinate real general\n" + std::to_string(kHeight) + " " +
           std::to_string(lines / kHeight + 1) + " " + std::to_string(lines) + "\n" + text;
  }
  return text;
}

// The best of three readings, from the page cache.
double megabytes_per_second(const std::string& text) {
  // The file has no name, so nothing is left behind.
  std::FILE* file = std::tmpfile();
  if (file == nullptr) throw hqrrp::cli::FileError("temporary file", "cannot create");
  const std::string path = "/dev/fd/" + std::to_string(fileno(file));
  hqrrp::cli::write_whole_file(path, text);
  double best = 0;
  for (int run = 0; run < 3; ++run) {
    const auto start = std::chrono::steady_clock::now();
    hqrrp::cli::read_matrix(path);
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    best = std::max(best, static_cast<double>(text.size()) / 1e6 / time.count());
  }
  std::fclose(file);
  return best;
}

}  // namespace

int main() try {
  std::printf("| %-40s | MB/s at 10 MB | MB/s at 100 MB |\n|---|---|---|\n", "File");
  for (const Kind& kind : kKinds) {
    const double small = megabytes_per_second(make_text(kind, 10'000'000));
    const double large = megabytes_per_second(make_text(kind, 100'000'000));
    std::printf("| %-40s | %13.0f | %14.0f |\n", kind.name, small, large);
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return EXIT_FAILURE;
}
