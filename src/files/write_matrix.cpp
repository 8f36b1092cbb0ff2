#include "files/write_matrix.hpp"

#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "files/escape.hpp"
#include "files/npy.hpp"
#include "files/text.hpp"

namespace hqrrp::cli {
namespace {

using engine::Index;
using engine::View;

constexpr std::size_t kNpyDataOffset = 128;  // Fits any shape, and aligns the data to 64 bytes.

// The shortest text that gives back this double. Floats are widened first, since text is read as
// double.
void write_number(OutputFile& file, double value) {
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), value).ptr;
  file.write({text.data(), end});
}

template <class T>
std::string npy_header(const View<T>& shape) {
  constexpr std::string_view kVersion("\x01\x00", 2);
  constexpr char kHeaderSize = kNpyDataOffset - kNpyMagic.size() - 4;
  std::string header = std::string("{'descr': '") +
                       (std::endian::native == std::endian::little ? '<' : '>') +
                       (kIsComplex<T> ? 'c' : 'f') + std::to_string(sizeof(T)) +
                       "', 'fortran_order': True, 'shape': (" + std::to_string(shape.m) + ", " +
                       std::to_string(shape.n) + "), }";
  header.resize(kHeaderSize - 1, ' ');
  return std::string(kNpyMagic).append(kVersion) + kHeaderSize + '\0' + header + '\n';
}

template <class T>
void write_column(OutputFile& file, Format format, const View<T>& column) {
  if (format == Format::kNpy) {
    const Index run = column.rs == 1 ? column.m : 1;
    for (Index i = 0; i < column.m; i += run) {
      file.write({reinterpret_cast<const char*>(&column(i, 0)), run * sizeof(T)});
    }
    return;
  }
  for (Index i = 0; i < column.m; ++i) {
    write_number(file, std::real(column(i, 0)));
    if constexpr (kIsComplex<T>) {
      file.write(" ");
      write_number(file, column(i, 0).imag());
    }
    file.write("\n");
  }
}

void end_cell(OutputFile& file, Format format, bool last) {
  file.write(last ? "\n" : format == Format::kCsv ? "," : "\t");
}

template <class T>
void write_row(OutputFile& file, Format format, const View<T>& row) {
  for (Index j = 0; j < row.n; ++j) {
    const T value = row(0, j);
    write_number(file, std::real(value));
    if constexpr (kIsComplex<T>) {
      if (!std::signbit(value.imag())) file.write("+");
      write_number(file, value.imag());
      file.write("j");
    }
    end_cell(file, format, j + 1 == row.n);
  }
}

}  // namespace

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

void write_header(OutputFile& file, Format format, const AnyView& shape,
                  const std::vector<std::string>& names) {
  for (std::size_t j = 0; j < names.size() && is_table(format); ++j) {
    file.write(escape_csv(names[j]));
    end_cell(file, format, j + 1 == names.size());
  }
  const auto write = [&]<class T>(const View<T>& A) {
    if (format == Format::kNpy) file.write(npy_header(A));
    if (format != Format::kMatrixMarket) return;
    file.write(std::string("%%MatrixMarket matrix array ") + (kIsComplex<T> ? "complex" : "real") +
               " general\n" + std::to_string(A.m) + " " + std::to_string(A.n) + "\n");
  };
  std::visit(write, shape);
}

void write_entries(OutputFile& file, Format format, const AnyView& part) {
  const auto write = [&](const auto& A) {
    for (Index k = 0; k < (is_table(format) ? A.m : A.n); ++k) {
      is_table(format) ? write_row(file, format, A.row(k)) : write_column(file, format, A.col(k));
    }
  };
  std::visit(write, part);
}

void write_npy_block(OutputFile& file, std::size_t rows, std::size_t i, std::size_t j,
                     const AnyView& block) {
  const auto write = [&]<class T>(const View<T>& A) {
    for (Index k = 0; k < A.n; ++k) {
      file.seek(kNpyDataOffset + (i + (j + k) * rows) * sizeof(T));
      write_column(file, Format::kNpy, A.col(k));
    }
  };
  std::visit(write, block);
}

void write_matrix(const std::string& path, const MatrixData& data) {
  const Format format = format_of(path);
  const auto view_of = [&]<class T>(const std::vector<T>& values) -> AnyView {
    if (values.size() != data.rows * data.cols ||
        (!data.column_names.empty() && data.column_names.size() != data.cols)) {
      throw FileError(path, "the values or the names do not match the matrix's shape");
    }
    const auto m = static_cast<Index>(data.rows), n = static_cast<Index>(data.cols);
    return View<T>{const_cast<T*>(values.data()), m, n, 1, m};
  };
  const AnyView A = std::visit(view_of, data.values);
  OutputFile file(path);
  write_header(file, format, A, data.column_names);
  write_entries(file, format, A);
  file.commit();
}

}  // namespace hqrrp::cli
