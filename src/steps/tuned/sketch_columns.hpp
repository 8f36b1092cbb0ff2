// The columns of a sketch while it is pivoted. They catch up on many reflectors in one pass.
#pragma once

#include <bit>
#include <numeric>

#include "engine/elementwise.hpp"
#include "engine/kernels.hpp"
#include "engine/threads.hpp"
#include "steps/tuned/longest_columns.hpp"
#include "steps/tuned/sketch_pivoting.hpp"

namespace hqrrp {

/// A scaled column that has shrunk below this counts as zero, before its square can underflow.
template <class Z>
constexpr Real<Z> kLeastSquare = std::numeric_limits<Real<Z>>::min() / engine::roundoff<Z>;

/// Column j of a matrix in strips, each of which is a column of `strips`.
template <class Z>
View<Z> column_in_strips(const View<Z>& strips, Index width, Index j) {
  const int shift = std::countr_zero<std::size_t>(width);
  return {&strips(j & (width - 1), j >> shift), strips.m >> shift, 1, width, 1};
}

/// Of the columns not chosen, when they last caught up.
struct Survey {
  double longest = 0;
  double floor = 0;  ///< as in Progress
  bool floor_is_noise = true;
  double longest_left_out = 0;  ///< of the candidates

  bool shows_a_pivot() const { return longest > 0 && std::isfinite(longest); }
};

struct Candidate {
  Index column;
  double norm;
  double scale;  ///< by which its entries have been divided
};

/// A copy of Y in the precision of Z.
template <class Z, class T>
class SketchColumns {
 public:
  /// Y's rows are contiguous, unless it is the matrix itself: its `own_sketch`.
  SketchColumns(const View<T>& Y, const View<T>& noise, bool own_sketch)
      : rows_(Y.m),
        columns_(Y.n),
        width_(engine::kernels<Z>().strip_width),
        noise_(noise),
        strips_(width_ * Y.m, engine::ceil_div(columns_, width_)),
        scales_(columns_),
        norms_(columns_),
        floors_(columns_),
        by_norm_(columns_) {
    pack(Y, own_sketch);
  }

  const View<Z>& strips() const { return strips_; }
  View<Z> entries(Index j) const { return column_in_strips<Z>(strips_, width_, j); }

  void retire(Index j) {
    norms_[j] = kChosen;
    floors_[j] = 0;
  }

  Survey survey() const {
    if (columns_ == 0) return {};
    const auto first_largest = engine::kernels<double>().first_largest;
    const Index j = first_largest(floors_.data, columns_);
    return {std::max(0.0, norms_[first_largest(norms_.data, columns_)]), floors_[j],
            floors_[j] == noise_floor(j)};
  }

  /// Makes candidates of the `count` longest columns, or of all in their order, and returns how
  /// many. The survey must show a pivot, and is completed.
  Index nominate(Index count, Survey& survey) {
    if (count >= columns_) {
      std::iota(by_norm_.begin(), by_norm_.end(), 0);
      return columns_;
    }
    find_longest_columns(norms_, survey.longest, count, by_norm_);
    survey.longest_left_out = std::max(0.0, norms_[by_norm_[count]]);
    return count;
  }

  /// Its norm is negative if it has retired.
  Candidate candidate(Index c) const {
    const Index j = by_norm_[c];
    return {j, norms_[j], scales_[j]};
  }

  /// Applies the reflectors V to the last rows, as many as V has.
  void catch_up(const View<Z>& V) {
    for_each_strip(2.0 * V.n, [&](Z* strip, Range j) {
      Real<Z> squares[kMostStripWidth];
      engine::kernels<Z>().reflect_strip(V, strip + (rows_ - V.m) * width_, squares);
      for (Index column = j.begin; column < j.begin + j.size; ++column) {
        if (norms_[column] == kChosen) continue;
        const Real<Z> square = squares[column - j.begin];
        norms_[column] = square < kLeastSquare<Z> ? 0 : double{scales_[column]} * std::sqrt(square);
      }
    });
  }

 private:
  using Range = engine::Range;
  static constexpr Index kMostStripWidth = engine::kMostStripBytes / sizeof(float);
  static constexpr double kChosen = -1;  // in place of a norm

  double noise_floor(Index j) const {
    if (noise_.empty()) return 0;
    return kNoiseMargin * (std::abs(std::real(noise_(0, j))) + std::abs(std::imag(noise_(0, j))));
  }

  template <class Visit>
  void for_each_strip(double flops_per_entry, const Visit& visit) {
    const Index parts = engine::task_count(flops_per_entry * rows_ * columns_);
    engine::parallel_ranges(strips_.n, parts, 1, [&](Index, Range range) {
      for (Index strip = range.begin; strip < range.begin + range.size; ++strip) {
        visit(&strips_(0, strip),
              Range{strip * width_, std::min(width_, columns_ - strip * width_)});
      }
    });
  }

  void pack(const View<T>& Y, bool own_sketch) {
    for_each_strip(16, [&](Z* strip, Range j) {
      if constexpr (std::is_same_v<Z, T>) {
        Real<T> storage[kMostRowsOfOwnSketch * engine::kMostStripBytes / sizeof(Real<T>)];
        View<T> by_rows = Y.cols(j.begin, j.size);
        if (own_sketch) {
          by_rows = {reinterpret_cast<T*>(storage), Y.m, j.size, width_, 1};
          engine::copy(Y.cols(j.begin, j.size), by_rows);
        }
        engine::kernels<T>().pack_strip(by_rows, strip, &scales_[j.begin]);
      } else {
        engine::kernels<T>().pack_single_strip(Y.cols(j.begin, j.size), strip, &scales_[j.begin]);
      }
      Real<Z> squares[kMostStripWidth];
      engine::kernels<Z>().reflect_strip({strip, Y.m, 0, 1, 0}, strip, squares);
      for (Index column = j.begin; column < j.begin + j.size; ++column) {
        norms_[column] = double{scales_[column]} * std::sqrt(squares[column - j.begin]);
        floors_[column] = noise_.empty()
                              ? 0
                              : std::max(noise_floor(column),
                                         kNoiseMargin / 2 * engine::roundoff<Z> * norms_[column]);
      }
    });
  }

  const Index rows_, columns_, width_;
  const View<T> noise_;
  const Scratch<Z> strips_;  // column j of Y, divided by scales_[j]
  const Scratch<Real<T>> scales_;
  const Scratch<double> norms_;
  const Scratch<double> floors_;  // the length below which a column's errors could mislead
  const Scratch<int> by_norm_;    // the candidates come first
};

}  // namespace hqrrp
