#include "files/write_matrix.hpp"

#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "files/escape.hpp"
#include "files/npy.hpp"
#include "files/output_file.hpp"
#include "files/text.hpp"

namespace hqrrp::cli {
namespace {

enum class Format { kMatrixMarket, kNpy, kCsv, kTsv };

Format format_of(const std::string& path) {
  const std::string name = lower_case(path.substr(path.rfind('/') + 1));
  if (name.ends_with(".npy")) return Format::kNpy;
  if (name.ends_with(".csv")) return Format::kCsv;
  if (name.ends_with(".tsv")) return Format::kTsv;
  if (name.ends_with(".mtx") || name.ends_with(".mm") || !contains(name, '.')) {
    return Format::kMatrixMarket;
  }
  throw FileError(path,
                  "cannot tell which format to write: end the name in .mtx, .npy, .csv or .tsv");
}

// The shortest text that gives back this double. Floats are widened first, since text is read as
// double.
void write_number(OutputFile& file, double value) {
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), value).ptr;
  file.write({text.data(), end});
}

template <class T>
void write_matrix_market(OutputFile& file, const MatrixData& data, const std::vector<T>& values) {
  file.write(std::string("%%MatrixMarket matrix array ") + (kIsComplex<T> ? "complex" : "real") +
             " general\n" + std::to_string(data.rows) + " " + std::to_string(data.cols) + "\n");
  for (const T& value : values) {
    write_number(file, std::real(value));
    if constexpr (kIsComplex<T>) {
      file.write(" ");
      write_number(file, value.imag());
    }
    file.write("\n");
  }
}

template <class T>
void write_npy(OutputFile& file, const MatrixData& data, const std::vector<T>& values) {
  constexpr std::string_view kVersion("\x01\x00", 2);
  constexpr char kHeaderSize = 118;  // Fits any shape, and aligns the data to 64 bytes.
  std::string header = std::string("{'descr': '") +
                       (std::endian::native == std::endian::little ? '<' : '>') +
                       (kIsComplex<T> ? 'c' : 'f') + std::to_string(sizeof(T)) +
                       "', 'fortran_order': True, 'shape': (" + std::to_string(data.rows) + ", " +
                       std::to_string(data.cols) + "), }";
  header.resize(kHeaderSize - 1, ' ');
  file.write(std::string(kNpyMagic).append(kVersion) + kHeaderSize + '\0' + header + '\n');
  file.write({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
}

template <class T>
void write_table(OutputFile& file, const MatrixData& data, const std::vector<T>& values,
                 std::string_view delimiter) {
  const auto end_cell = [&](std::size_t j) { file.write(j + 1 < data.cols ? delimiter : "\n"); };
  for (std::size_t j = 0; j < data.column_names.size(); ++j) {
    file.write(escape_csv(data.column_names[j]));
    end_cell(j);
  }
  for (std::size_t i = 0; i < data.rows; ++i) {
    for (std::size_t j = 0; j < data.cols; ++j) {
      const T value = values[i + j * data.rows];
      write_number(file, std::real(value));
      if constexpr (kIsComplex<T>) {
        if (!std::signbit(value.imag())) file.write("+");
        write_number(file, value.imag());
        file.write("j");
      }
      end_cell(j);
    }
  }
}

}  // namespace

void check_matrix_extension(const std::string& path) { format_of(path); }

void write_matrix(const std::string& path, const MatrixData& data) {
  const Format format = format_of(path);
  const auto write = [&](const auto& values) {
    if (values.size() != data.rows * data.cols ||
        (!data.column_names.empty() && data.column_names.size() != data.cols)) {
      throw FileError(path, "the values or the names do not match the matrix's shape");
    }
    OutputFile file(path);
    if (format == Format::kMatrixMarket) {
      write_matrix_market(file, data, values);
    } else if (format == Format::kNpy) {
      write_npy(file, data, values);
    } else {
      write_table(file, data, values, format == Format::kCsv ? "," : "\t");
    }
    file.commit();
  };
  std::visit(write, data.values);
}

}  // namespace hqrrp::cli
