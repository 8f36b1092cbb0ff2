// Pivoted QR of a sketch, done only as far as it takes to know the pivots.
#pragma once

#include "objects/objects.hpp"

namespace hqrrp {

/// How far pivoting got before the sketch's columns sank into rounding errors.
struct Progress {
  Index count;          ///< columns chosen, earlier ones included
  double first_pivot;   ///< the length of the longest column at the start
  double last_pivot;    ///< the length of the last one chosen, or 0
  double last_scale;    ///< the largest entry of that column at the start
  double floor;         ///< the length below which a pivot could not be trusted
  bool floor_is_noise;  ///< whether Y's own errors set it, rather than those of the pivoting
};

/// Whether the pivots fell to the floor at once, as they do at the rank of a matrix.
inline bool ended_in_cliff(const Progress& progress) {
  return progress.last_pivot > 100 * progress.floor;
}

/// How many times longer than the noise a pivot must be.
constexpr double kNoiseMargin = 128;

enum class Precision { single, full };

/// Fills `chosen` with column numbers from entry `known` on. The columns already in it are passed
/// over. `noise` is as in SketchState, or empty to go on to the end whatever the rounding errors.
template <class T>
Progress pivot_sketch(const View<T>& Y, const View<T>& noise, const View<int>& chosen, Index known,
                      Precision precision);

constexpr Index kMostRowsOfOwnSketch = 64;

/// Fills `chosen` with the columns that classical pivoting takes from A, which has at most so many
/// rows. It works on a copy, and returns false if the pivots fall so far that underflow could have
/// chosen them.
template <class T>
bool pivot_exactly(const View<T>& A, const View<int>& chosen);

}  // namespace hqrrp
