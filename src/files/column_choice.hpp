#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "files/matrix_data.hpp"
#include "files/source.hpp"

namespace hqrrp::cli {

/// Which of a file's columns, counted from 0, go into the matrix.
class ColumnChoice {
 public:
  /// Follows --use, --omit and --target, and throws UsageError if they do not fit the file. There
  /// are `width` headers, or none.
  ColumnChoice(std::vector<std::string> headers, std::size_t width, Source& source);

  bool uses(std::size_t j) const { return wishes_[j] != Wish::kLeftOut; }
  /// Whether the user asked for this very column.
  bool demands(std::size_t j) const { return wishes_[j] == Wish::kDemanded; }
  std::size_t width() const { return wishes_.size(); }
  /// Of the columns used.
  std::size_t count() const;
  /// For a message: the column's number and header.
  std::string describe(std::size_t j) const;

  /// Leaves out a column that cannot be used, with a notice. Throws UsageError if it is demanded.
  void leave_out(std::size_t j, const std::string& reason);

  /// Closes up the first `rows` values of the used columns, which start `stride` apart.
  template <class T>
  void pack(std::vector<T>& values, std::size_t stride, std::size_t rows) const {
    T* to = values.data();
    for (std::size_t j = 0; j < wishes_.size(); ++j) {
      if (!uses(j)) continue;
      if (const T* from = values.data() + j * stride; from != to) std::copy(from, from + rows, to);
      to += rows;
    }
    values.resize(to - values.data());
  }

  /// Fills in all that `data` says about columns, once the choice is final.
  void record_in(MatrixData& data) const;

 private:
  enum class Wish : char { kLeftOut, kIfUsable, kDemanded };

  std::vector<std::size_t> named(const std::string& name) const;
  std::size_t find(const std::string& option, const std::string& name) const;
  void mark(const std::string& option, const std::string& list, Wish singly, Wish in_range);
  std::string advice_on_names() const;

  Source& source_;
  std::vector<std::string> headers_;
  std::vector<std::string> names_;  // The headers, with repeated ones told apart.
  std::vector<Wish> wishes_;
  std::optional<std::size_t> target_;
  std::size_t unusable_ = 0;
};

}  // namespace hqrrp::cli
