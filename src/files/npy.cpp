#include "files/npy.hpp"

#include <array>
#include <bit>
#include <cstring>
#include <numeric>
#include <utility>

#include "files/gaps.hpp"
#include "files/large_buffer.hpp"
#include "files/number.hpp"
#include "files/text.hpp"

namespace hqrrp::cli {
namespace {

using engine::View;

// Read at once, so that they are converted and checked while in the cache.
constexpr std::size_t kPieceBytes = std::size_t{1} << 18;
// Reading so many needless bytes costs less than another call.
constexpr std::size_t kSmallGap = 2048;

// Passes the magic, the version, the header's length and the header, and returns the header.
std::string take_header(StoredBytes& bytes, std::size_t& offset, const Source& source) {
  const auto take = [&](std::size_t size) {
    if (bytes.size() - offset < size) source.fail("the file is truncated inside its .npy header");
    std::string part(size, '\0');
    bytes.read(std::exchange(offset, offset + size), part);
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

// Returns whether any was rounded.
template <class Integer>
bool widen(const char* bytes, std::span<double> values) {
  bool rounded = false;
  for (double& value : values) {
    Integer stored = 0;
    std::memcpy(&stored, std::exchange(bytes, bytes + sizeof stored), sizeof stored);
    value = static_cast<double>(stored);
    if constexpr (sizeof stored == 8) rounded |= static_cast<long double>(stored) != value;
  }
  return rounded;
}

template <std::size_t size>
void swap_bytes(std::span<char> bytes) {
  for (auto at = bytes.begin(); at != bytes.end(); at += size) std::reverse(at, at + size);
}

}  // namespace

struct NpyArray::Type {
  std::string_view name;
  std::size_t size;
  bool (*widen)(const char*, std::span<double>) = nullptr;  // For integers.

  bool is_complex() const { return name[0] == 'c'; }
  std::size_t value_size() const { return widen != nullptr ? sizeof(double) : size; }
  decltype(MatrixData::values) no_values() const {
    if (name == "f4") return std::vector<float>();
    if (name == "c8") return std::vector<std::complex<float>>();
    if (name == "c16") return std::vector<std::complex<double>>();
    return std::vector<double>();
  }
};

// Ascending rows or columns of the file: those of a list, or else all from `first` on.
struct NpyArray::Axis {
  std::size_t first;
  const std::size_t* list = nullptr;

  std::size_t operator[](std::size_t k) const { return list != nullptr ? list[k] : first + k; }
};

bool is_npy(StoredBytes& bytes) {
  std::string start(std::min(bytes.size(), kNpyMagic.size()), '\0');
  bytes.read(0, start);
  return start == kNpyMagic;
}

NpyArray::NpyArray(StoredBytes& bytes, Source& source) : bytes_(bytes), source_(source) {
  const std::string header = take_header(bytes, data_offset_, source);
  read_type(value_of(header, "descr", source));
  read_shape(value_of(header, "shape", source));
  const std::string_view order = value_of(header, "fortran_order", source);
  if (!order.starts_with("True") && !order.starts_with("False")) {
    source.fail("the .npy fortran_order is neither True nor False");
  }
  column_major_ = order.starts_with("True") || cols_ == 1;
}

void NpyArray::read_type(std::string_view text) {
  static constexpr std::array<Type, 13> kTypes = {{{"f4", 4},
                                                   {"f8", 8},
                                                   {"c8", 8},
                                                   {"c16", 16},
                                                   {"b1", 1, widen<std::uint8_t>},
                                                   {"i1", 1, widen<std::int8_t>},
                                                   {"i2", 2, widen<std::int16_t>},
                                                   {"i4", 4, widen<std::int32_t>},
                                                   {"i8", 8, widen<std::int64_t>},
                                                   {"u1", 1, widen<std::uint8_t>},
                                                   {"u2", 2, widen<std::uint16_t>},
                                                   {"u4", 4, widen<std::uint32_t>},
                                                   {"u8", 8, widen<std::uint64_t>}}};
  if (!take_prefix(text, "'") && !take_prefix(text, "\"")) {
    source_.fail("the array has named fields; save a plain array of numbers");
  }
  std::string_view name = text.substr(0, text.find_first_of("'\""));
  swapped_ = name.starts_with(std::endian::native == std::endian::little ? '>' : '<');
  if (!name.empty() && contains("<>|=", name.front())) name.remove_prefix(1);
  for (const Type& type : kTypes) {
    if (type.name == name) type_ = &type;
  }
  if (type_ != nullptr) return;
  source_.fail("cannot read the type " + excerpt(name) +
               "; save the array as float32, float64, complex64, complex128 or integers");
}

void NpyArray::read_shape(std::string_view text) {
  if (!take_prefix(text, "(") || !contains(text, ')')) source_.fail("the .npy shape is damaged");
  text = trim(text.substr(0, text.find(')')));
  for (int axis = 0; !text.empty(); ++axis) {
    if (axis == 2) source_.fail("the array has more than two dimensions");
    std::string_view word = text.substr(0, text.find(','));
    text = trim(text.substr(std::min(text.size(), word.size() + 1)));
    if (word.ends_with('L')) word.remove_suffix(1);  // From Python 2.
    const std::optional<std::size_t> size = parse_count(trim(word));
    if (!size) source_.fail(excerpt(word) + " cannot be a size in the .npy shape");
    (axis == 0 ? rows_ : cols_) = *size;
  }
}

void NpyArray::require_data() const {
  const std::size_t most = PTRDIFF_MAX / type_->value_size();
  if (std::max<std::size_t>(rows_, 1) > most / std::max<std::size_t>(cols_, 1)) {
    source_.fail("the .npy shape is beyond any file or memory");
  }
  const std::size_t found = bytes_.size() - data_offset_, size = rows_ * cols_ * type_->size;
  if (found == size) return;
  source_.fail(std::string(found < size ? "the file is truncated" : "the file is too long") +
               ": it has " + std::to_string(found) + " bytes of data, and its header declares " +
               std::to_string(size));
}

void NpyArray::refuse_unless_harmless(bool gap, std::size_t i, std::size_t j) const {
  if ((gap && source_.options.drop_incomplete) || (!unused_.empty() && unused_[j])) return;
  source_.fail("row " + std::to_string(i + 1) + ", column " + std::to_string(j + 1) +
               " is not a finite number" + (gap && !unused_.empty() ? kGapAdvice : ""));
}

// So many entries in the file's order, as this machine's floating-point numbers.
const char* NpyArray::decoded(std::size_t first, std::size_t count) {
  stored_.resize(std::max(stored_.size(), count * type_->size));
  const std::span<char> bytes(stored_.data(), count * type_->size);
  bytes_.read(data_offset_ + first * type_->size, bytes);
  const std::size_t part = type_->is_complex() ? type_->size / 2 : type_->size;
  if (swapped_ && part > 1) {
    (part == 2 ? swap_bytes<2> : part == 4 ? swap_bytes<4> : swap_bytes<8>)(bytes);
  }
  if (type_->widen == nullptr) return bytes.data();
  widened_.resize(std::max(widened_.size(), count));
  if (type_->widen(bytes.data(), {widened_.data(), count}) && !std::exchange(rounded_, true)) {
    source_.notices.emplace_back("integers beyond 2^53 are rounded to double precision");
  }
  return reinterpret_cast<const char*>(widened_.data());
}

// A line is what the file stores together, a row or a column. Each goes to a column of `lines`.
template <class Value, class T>
void NpyArray::read_lines(const Axis& along, const Axis& across, const View<T>& lines) {
  const std::size_t length = column_major_ ? rows_ : cols_, most = kPieceBytes / sizeof(Value);
  const std::size_t height = lines.m, width = lines.n;
  for (std::size_t top = 0, bottom = 0; top < height; top = bottom) {
    bottom = std::min(height, top + most);
    while (along[bottom - 1] - along[top] >= most) bottom = top + (bottom - top) / 2;
    const std::size_t extent = along[bottom - 1] - along[top] + 1;
    const Axis wanted = extent == bottom - top ? Axis{along[top] - top} : along;
    for (std::size_t left = 0, right = 0; left < width; left = right) {
      const auto span_to = [&](std::size_t l) { return (across[l] - across[left]) * length; };
      for (right = left + 1; right < width && span_to(right) + extent <= most; ++right) {
        if ((span_to(right) - span_to(right - 1) - extent) * type_->size > kSmallGap) break;
      }
      const auto* piece = reinterpret_cast<const Value*>(
          decoded(across[left] * length + along[top], span_to(right - 1) + extent));
      for (std::size_t l = left; l < right; ++l) {
        const std::size_t start = span_to(l) - along[top];
        for (std::size_t k = top; k < bottom; ++k) {
          const Value value = piece[start + wanted[k]];
          lines(k, l) = value;
          if (is_finite(value)) continue;
          refuse_unless_harmless(is_gap(value), column_major_ ? wanted[k] : across[l],
                                 column_major_ ? across[l] : wanted[k]);
        }
      }
    }
  }
}

void NpyArray::read(std::size_t top, std::span<const std::size_t> columns, const AnyView& block) {
  const std::lock_guard lock(one_reader_);
  const auto read_as = [&]<class Value, class T>(const std::vector<Value>&, const View<T>& to) {
    if constexpr (sizeof(engine::Real<T>) < sizeof(engine::Real<Value>) ||
                  (kIsComplex<Value> && !kIsComplex<T>)) {
      throw std::logic_error("a block cannot hold the file's numbers");
    } else {
      const std::array<Axis, 2> axes{{{top}, {0, columns.data()}}};
      read_lines<Value>(axes[by_rows()], axes[!by_rows()], by_rows() ? to.transposed() : to);
    }
  };
  std::visit(read_as, type_->no_values(), block);
  bytes_.require_unchanged();
}

template <class T>
void NpyArray::load_into(std::vector<T>& values) {
  reserve_large(values, rows_ * cols_);
  values.resize(rows_ * cols_);
  if (values.empty()) return;
  const auto m = static_cast<engine::Index>(rows_), n = static_cast<engine::Index>(cols_);
  const View<T> A{values.data(), m, n, 1, m};
  // Rows are transposed in tiles that stay in the cache.
  const engine::Index width = std::min<engine::Index>(n, 2048);
  const engine::Index height = std::min(m, std::max<engine::Index>(32, 32768 / width));
  std::vector<T> tile(by_rows() ? height * width : 0);
  std::vector<std::size_t> columns;
  for (engine::Index left = 0; left < n; left += width) {
    columns.resize(std::min(width, n - left));
    std::iota(columns.begin(), columns.end(), left);
    const View<T> part = A.cols(left, columns.size());
    if (!by_rows()) read(0, columns, part);
    for (engine::Index top = 0; top < m && by_rows(); top += height) {
      const View<T> rows{tile.data(), std::min(height, m - top), part.n, part.n, 1};
      read(top, columns, rows);
      for (engine::Index j = 0; j < rows.n; ++j) {
        for (engine::Index i = 0; i < rows.m; ++i) part(top + i, j) = rows(i, j);
      }
    }
  }
}

MatrixData NpyArray::load() {
  require_data();
  source_.require_memory(rows_, cols_, type_->value_size(), 0);
  ColumnChoice choice({}, cols_, source_);
  // How many rows are complete is not known yet.
  if (!source_.options.drop_incomplete) {
    source_.require_room_to_work(rows_, choice.count(), type_->value_size());
  }
  for (std::size_t j = 0; j < cols_; ++j) unused_.push_back(!choice.uses(j));
  MatrixData data{rows_, cols_, type_->no_values(), {}, {}, {}};
  std::visit([&](auto& values) { load_into(values); }, data.values);
  keep_chosen_columns(data, choice, source_);
  return data;
}

MatrixData NpyArray::describe() {
  require_data();
  source_.require_memory(1, cols_, sizeof(std::size_t), 0);
  MatrixData data{rows_, cols_, type_->no_values(), {}, {}, {}};
  ColumnChoice({}, cols_, source_).record_in(data);
  return data;
}

}  // namespace hqrrp::cli
