// The formulas of docs/distributed.md: what one rank does for one block of a Gaussian matrix, whose
// descriptor's blocks are as wide as ours.
#pragma once

#include <array>
#include <cmath>

#include "scalapack/counters.hpp"
#include "scalapack/factor.hpp"

namespace hqrrp::test {

constexpr int kBlock = 64;

struct Machine {
  static constexpr double kProductFlops = 40e9, kPanelFlops = 5e9;  ///< in a second
  static constexpr double kWordSeconds = 1e-9, kHopSeconds = 2e-6;
  static constexpr double kMemoryWords = 2.5e9;  ///< in a second
};

/// A rank's place in the grid, and what it holds when the block starts.
struct Share {
  double P, Q;
  double all_rows;  ///< of A
  double rows;      ///< of what is left
  double columns;   ///< of what is left, the block's own included
  double columns_after;
  double columns_in_all;  ///< on all ranks of its row
  bool has_panel, has_sketch;
  bool decides;  ///< process (0, 0)
  bool is_first_block, is_last_block;
};

struct Cost : Counts {
  double arithmetic_seconds = 0;

  void compute(double count, double rate) {
    flops += count;
    arithmetic_seconds += count / rate;
  }
  /// So many collectives among so many ranks, with so many words in all.
  void communicate(double ranks, double collectives, double length) {
    if (ranks == 1) return;
    words += length;
    hops += collectives * std::ceil(std::log2(ranks));
  }
  double seconds() const {
    return arithmetic_seconds + words * Machine::kWordSeconds + hops * Machine::kHopSeconds;
  }
};

/// Preparing counts as part of drawing.
constexpr std::array kStepNames{"draw", "choose", "move", "panel", "update", "downdate"};
constexpr std::size_t index_of(scalapack::Step step) {
  return step == scalapack::Step::prepare ? 0 : static_cast<std::size_t>(step) - 1;
}

/// Choosing its pivots takes so many rounds.
inline std::array<Cost, kStepNames.size()> cost_of_block(const Share& s, double rounds) {
  constexpr double b = kBlock, l = b + 16, candidates = 1.5 * b, mean_length = l - b / 2;
  constexpr double fast = Machine::kProductFlops, slow = Machine::kPanelFlops;
  const double P = s.P, Q = s.Q;
  std::array<Cost, kStepNames.size()> costs{};
  auto& [draw, choose, move, panel, update, downdate] = costs;

  if (s.is_first_block) {
    draw.compute(2 * l * s.rows * s.columns, fast);
    draw.communicate(P, 3, (l + 3) * s.columns);
    draw.communicate(P * Q, 2, 4);
  }

  if (s.columns_in_all > b) {  // the pivots are chosen in single precision
    choose.communicate(P, 1, b / 2 + 6);
    if (s.has_sketch) {
      const double list = candidates * (mean_length / 2 + 3);
      choose.compute(4 * b * mean_length * s.columns, 2 * fast);
      choose.communicate(Q, rounds, rounds * std::ceil(std::log2(Q)) * list);
      choose.communicate(Q, 2 * rounds - 1, (rounds + mean_length) * b / 2);
    }
    if (s.decides) choose.compute(6 * b * mean_length * candidates, slow);
  }

  // Each chosen column goes to the panel, and another comes back.
  const double ours = s.columns / s.columns_in_all;
  move.words += 2 * b * s.all_rows * (s.has_panel ? 1 - ours : ours);
  move.hops += s.has_panel ? 2 * std::fmin(Q - 1, (s.columns_in_all - s.columns) / b) : 2;
  move.communicate(Q, 2, 3 * b);

  panel.communicate(P * Q, 1, P == 1 ? b : b / 2);
  if (s.has_panel && P == 1) panel.compute(2 * s.rows * b * b + 4 * b * b * b, fast);
  if (s.has_panel && P > 1) {
    panel.compute(s.rows * b * b, fast);
    panel.compute(3 * s.rows * b * b + (s.has_sketch ? b * b * b : 0), slow);
    panel.communicate(P, 2 * b + 2, 5 * b * b);
  }

  if (s.columns_in_all > b) {
    update.compute((4 * s.rows + b) * b * s.columns_after, fast);
    update.communicate(Q, 1, (s.rows + b) * b);
    update.communicate(P, 1, 2 * b * s.columns_after);
  }

  if (!s.is_last_block && s.columns_in_all > 2 * b) {
    downdate.communicate(P, 1, b * (b + s.columns_after));
    downdate.communicate(P * Q, 1, 2);
    if (s.has_sketch) {
      downdate.compute((l + 1) * b * (b + 2 * s.columns_after), fast);
      downdate.communicate(Q, 2, 4 * (l + 1) * b + 2 * b * b);
    }
  }
  return costs;
}

}  // namespace hqrrp::test
