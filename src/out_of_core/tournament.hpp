// Nominates the columns of the next panel, from tiles that pass once.
//
// Each column is sketched as it passes, by a sparse matrix of signs and in single precision.
// Whenever the pool of sketches is full, pivoted QR keeps the best. A poor choice costs a pass, but
// never a poor pivot: the pass checks each against the true norms.
#pragma once

#include "out_of_core/blocks.hpp"

namespace hqrrp::out_of_core {

/// Use it within a Room.
class Tournament {
 public:
  /// The most winners for which pool and workspace fit in so many bytes.
  static dim_t most_winners(FLA_Datatype type, double bytes);

  /// For `entrants` columns of so many rows. It takes half of `bytes` now, and half while it plays.
  /// With `exact`, the heavier of two parallel columns wins however near their weights are.
  Tournament(FLA_Datatype type, dim_t rows, dim_t entrants, dim_t winners, double bytes,
             std::uint64_t seed, bool exact);

  /// The tile's columns have these numbers and norms, and count as if `weights` were their norms.
  void enter(const FLA_Obj& tile, std::span<const int> columns, std::span<const double> norms,
             std::span<const double> weights);
  /// The workspace that it wants free whenever columns enter.
  double bytes() const { return 1.5 * n(pool_) * column_bytes(datatype(pool_), height_); }
  /// The best first.
  std::vector<int> winners();

 private:
  template <class T>
  void sketch(const View<T>& column, double norm, dim_t place) const;
  void play();

  const dim_t winners_, height_;
  const std::uint64_t seed_;
  const bool exact_;
  const Workspace pool_;  // sketches of columns of norm 1
  const Scratch<float> signs_;
  std::vector<int> columns_;
  std::vector<double> weights_;
};

}  // namespace hqrrp::out_of_core
