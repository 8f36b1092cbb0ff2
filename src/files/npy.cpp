#include "files/npy.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "files/gaps.hpp"
#include "files/large_buffer.hpp"
#include "files/number.hpp"
#include "files/text.hpp"

namespace hqrrp::cli {
namespace {

struct Array {
  std::string_view type;  // Such as "f8".
  bool swapped = false;
  bool column_major = false;
  std::size_t rows = 1;
  std::size_t cols = 1;
  std::string_view data;
};

// Removes the magic, the version, the header's length and the header, and returns the header.
std::string_view take_header(std::string_view& bytes, const Source& source) {
  const auto take = [&](std::size_t size) {
    if (bytes.size() < size) source.fail("the file is truncated inside its .npy header");
    const std::string_view part = bytes.substr(0, size);
    bytes.remove_prefix(size);
    return part;
  };
  take(kNpyMagic.size());
  const int version = static_cast<unsigned char>(take(2).front());
  if (version < 1 || version > 3) source.fail("unknown .npy version " + std::to_string(version));
  std::size_t size = 0;
  int shift = 0;
  for (const unsigned char byte : take(version == 1 ? 2 : 4)) {
    size |= std::size_t{byte} << shift;
    shift += 8;
  }
  return take(size);
}

// The header is a Python dictionary. Returns it from the key's value onwards.
std::string_view value_of(std::string_view header, const std::string& key, const Source& source) {
  for (const char quote : {'\'', '"'}) {
    const std::size_t at = header.find(quote + key + quote);
    if (at == std::string_view::npos) continue;
    std::string_view rest = trim(header.substr(at + key.size() + 2));
    if (take_prefix(rest, ":")) return trim(rest);
  }
  source.fail("the .npy header has no " + key);
}

void read_type(std::string_view text, Array& array, const Source& source) {
  if (!take_prefix(text, "'") && !take_prefix(text, "\"")) {
    source.fail("the array has named fields; save a plain array of numbers");
  }
  array.type = text.substr(0, text.find_first_of("'\""));
  array.swapped = array.type.starts_with(std::endian::native == std::endian::little ? '>' : '<');
  if (!array.type.empty() && contains("<>|=", array.type.front())) array.type.remove_prefix(1);
}

void read_shape(std::string_view text, Array& array, const Source& source) {
  if (!take_prefix(text, "(") || !contains(text, ')')) source.fail("the .npy shape is damaged");
  text = trim(text.substr(0, text.find(')')));
  for (int axis = 0; !text.empty(); ++axis) {
    if (axis == 2) source.fail("the array has more than two dimensions");
    std::string_view word = text.substr(0, text.find(','));
    text = trim(text.substr(std::min(text.size(), word.size() + 1)));
    if (word.ends_with('L')) word.remove_suffix(1);  // From Python 2.
    const std::optional<std::size_t> size = parse_count(trim(word));
    if (!size) source.fail(excerpt(word) + " cannot be a size in the .npy shape");
    (axis == 0 ? array.rows : array.cols) = *size;
  }
}

template <class Stored>
Stored load(const char* bytes, bool swapped) {
  if constexpr (kIsComplex<Stored>) {
    using Part = typename Stored::value_type;
    return {load<Part>(bytes, swapped), load<Part>(bytes + sizeof(Part), swapped)};
  } else {
    std::array<char, sizeof(Stored)> copy{};
    std::memcpy(copy.data(), bytes, copy.size());
    if (swapped) std::reverse(copy.begin(), copy.end());
    return std::bit_cast<Stored>(copy);
  }
}

void require_data(const Array& array, std::size_t size, const Source& source) {
  if (array.data.size() == size) return;
  source.fail(
      std::string(array.data.size() < size ? "the file is truncated" : "the file is too long") +
      ": it has " + std::to_string(array.data.size()) + " bytes of data, and its header declares " +
      std::to_string(size));
}

void refuse_unless_droppable(bool gap, std::size_t i, std::size_t j, const Source& source) {
  if (gap && source.options.drop_incomplete) return;
  source.fail("row " + std::to_string(i + 1) + ", column " + std::to_string(j + 1) +
              " is not a finite number" + (gap ? kGapAdvice : ""));
}

template <class Stored>
MatrixData read_values(const Array& array, Source& source) {
  using Value = std::conditional_t<std::is_integral_v<Stored>, double, Stored>;
  source.require_memory(array.rows, array.cols, sizeof(Value), 0);
  require_data(array, array.rows * array.cols * sizeof(Stored), source);
  ColumnChoice choice({}, array.cols, source);

  std::vector<Value> values;
  reserve_large(values, array.rows * array.cols);
  values.resize(array.rows * array.cols);
  bool rounded = false;
  // Rows are transposed in bands that stay in the cache.
  const std::size_t band = array.column_major ? array.rows : 64;
  for (std::size_t top = 0; top < array.rows && !values.empty(); top += band) {
    for (std::size_t j = 0; j < array.cols; ++j) {
      for (std::size_t i = top; i < std::min(array.rows, top + band); ++i) {
        const std::size_t at = array.column_major ? i + j * array.rows : i * array.cols + j;
        const auto stored = load<Stored>(&array.data[at * sizeof(Stored)], array.swapped);
        const auto value = static_cast<Value>(stored);
        if constexpr (std::is_integral_v<Stored>) {
          rounded |= static_cast<long double>(stored) != value;
        } else if (!is_finite(value) && choice.uses(j)) {
          refuse_unless_droppable(is_gap(value), i, j, source);
        }
        values[i + j * array.rows] = value;
      }
    }
  }
  if (rounded) source.notices.emplace_back("integers beyond 2^53 are rounded to double precision");
  MatrixData data;
  data.rows = array.rows;
  data.cols = array.cols;
  data.values = std::move(values);
  keep_chosen_columns(data, choice, source);
  return data;
}

struct TypeReader {
  std::string_view type;
  MatrixData (*read)(const Array&, Source&);
};

constexpr std::array<TypeReader, 13> kReaders = {{
    {"f4", read_values<float>},
    {"f8", read_values<double>},
    {"c8", read_values<std::complex<float>>},
    {"c16", read_values<std::complex<double>>},
    {"b1", read_values<std::uint8_t>},
    {"i1", read_values<std::int8_t>},
    {"i2", read_values<std::int16_t>},
    {"i4", read_values<std::int32_t>},
    {"i8", read_values<std::int64_t>},
    {"u1", read_values<std::uint8_t>},
    {"u2", read_values<std::uint16_t>},
    {"u4", read_values<std::uint32_t>},
    {"u8", read_values<std::uint64_t>},
}};

}  // namespace

MatrixData parse_npy(std::string_view bytes, Source& source) {
  const std::string_view header = take_header(bytes, source);
  Array array;
  array.data = bytes;
  read_type(value_of(header, "descr", source), array, source);
  read_shape(value_of(header, "shape", source), array, source);
  const std::string_view order = value_of(header, "fortran_order", source);
  array.column_major = order.starts_with("True");
  if (!array.column_major && !order.starts_with("False")) {
    source.fail("the .npy fortran_order is neither True nor False");
  }
  for (const auto& [type, read] : kReaders) {
    if (type == array.type) return read(array, source);
  }
  source.fail("cannot read the type " + excerpt(array.type) +
              "; save the array as float32, float64, complex64, complex128 or integers");
}

}  // namespace hqrrp::cli
