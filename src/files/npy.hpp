// NumPy arrays of up to two dimensions; one dimension makes a column.
#pragma once

#include <cstdint>
#include <mutex>
#include <span>
#include <string_view>

#include "files/any_view.hpp"
#include "files/input_bytes.hpp"
#include "files/matrix_data.hpp"
#include "files/source.hpp"

namespace hqrrp::cli {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

bool is_npy(StoredBytes& bytes);

class NpyArray {
 public:
  /// Reads the header. The bytes and the source must outlive this object.
  NpyArray(StoredBytes& bytes, Source& source);

  /// The whole matrix.
  MatrixData load();
  /// All of that but the values, which only have their type. Call it before `read`.
  MatrixData describe();
  /// Fills a block, of that type or a wider one, from row `top` on. `columns` are the file's, from
  /// 0 and ascending. Any thread may call it.
  void read(std::size_t top, std::span<const std::size_t> columns, const AnyView& block);
  bool by_rows() const { return !column_major_; }

 private:
  struct Axis;
  struct Type;

  void read_type(std::string_view text);
  void read_shape(std::string_view text);
  void require_data() const;
  const char* decoded(std::size_t first, std::size_t count);
  template <class Value, class T>
  void read_lines(const Axis& along, const Axis& across, const engine::View<T>& lines);
  template <class T>
  void load_into(std::vector<T>& values);
  void refuse_unless_harmless(bool gap, std::size_t i, std::size_t j) const;

  StoredBytes& bytes_;
  Source& source_;
  const Type* type_ = nullptr;
  bool swapped_ = false, column_major_ = false, rounded_ = false;
  std::size_t rows_ = 1, cols_ = 1, data_offset_ = 0;
  std::vector<bool> unused_;  // Columns that `load` reads only to drop them.
  std::mutex one_reader_;
  std::vector<char> stored_;
  std::vector<double> widened_;
};

}  // namespace hqrrp::cli
