// Householder QR with pivoting runs among the longest columns of a sketch, the candidates. The
// norms of the others can only have fallen, so the best candidate is a good pivot for as long as it
// is not much shorter than the longest of them was. Then the round ends, and they catch up.
#pragma once

#include "steps/tuned/sketch_columns.hpp"

namespace hqrrp {

/// How much of the longest column left out a pivot must reach, unless it is to be exact.
constexpr double kAcceptedFraction = 0.8;

/// How many candidates a round takes for a block of b pivots.
constexpr Index candidates_for(Index b) { return b * 3 / 2; }

template <class Z>
class CandidatePivoting {
 public:
  /// Fills `chosen` from entry `known` on, with at most `most` candidates in a round.
  CandidatePivoting(Index rows, Index most, const View<int>& chosen, Index known,
                    double accepted_fraction)
      : width_(engine::kernels<Z>().strip_width),
        accepted_fraction_(accepted_fraction),
        chosen_(chosen),
        known_(known),
        candidates_(most),
        strips_(width_ * rows, engine::ceil_div(most, width_)),
        weights_(strips_.n * width_),
        squares_(strips_.n * width_),
        reflectors_(rows, chosen.size() - known) {
    progress_.count = known;
  }

  const Progress& progress() const { return progress_; }
  bool finished() const { return progress_.count == chosen_.size(); }
  /// Those that made entries `first` to `end` of `chosen`, on the rows that they change.
  View<Z> reflectors(Index first, Index end) const {
    return reflectors_.trailing(first - known_).cols(0, end - first);
  }

  /// Whether there is a round to play. If the sketch shows nothing, any columns finish the block.
  bool starts_round(const Survey& survey) {
    if (steps() == 0) progress_.first_pivot = survey.longest;
    progress_.floor = survey.floor;
    progress_.floor_is_noise = survey.floor_is_noise;
    if (survey.longest < survey.floor) return false;
    if (!survey.shows_a_pivot()) choose_any();
    return !finished();
  }

  /// Where the candidates' entries go, in strips or one by one. Columns to spare must be finite.
  const View<Z>& strips() const { return strips_; }
  /// `entries` are the last of the column's, at least those that no step has finished with.
  void enter_entries(Index c, const View<Z>& entries) {
    const Index length = reflectors_.m - steps(), stride = entries.rs, width = width_;
    const Z* from = &entries[entries.m - length];
    Z* to = &column_in_strips<Z>(strips_, width, c)[steps()];
    for (Index i = 0; i < length; ++i) to[i * width] = from[i * stride];
  }

  /// Chooses at least one of candidate(0), ..., candidate(count - 1).
  template <class CandidateAt>
  void play_round(const Survey& survey, Index count, const CandidateAt& candidate) {
    for (Index c = 0; c < count; ++c) enter(c, candidate(c), survey.longest);
    const double least =
        std::max(survey.floor, accepted_fraction_ * survey.longest_left_out) / survey.longest;
    const double least_square = std::max<double>(least * least, kLeastSquare<Z>);
    double last_square = 1;
    for (const Index first = steps(); !finished();) {
      const Index best = engine::kernels<Z>().first_largest(squares_.data, count);
      const double best_square = squares_[best];
      if (steps() > first &&
          (best_square < least_square || best_square < kLeastSquare<Z> * weights_[best]))
        break;
      last_square = best_square;
      choose(best);
      if (!finished()) reflect_candidates(count);
    }
    progress_.last_pivot = std::sqrt(last_square) * survey.longest;
  }

 private:
  Index steps() const { return progress_.count - known_; }

  void enter(Index c, const Candidate& candidate, double longest) {
    const double relative_scale = candidate.norm > 0 ? candidate.scale / longest : 0;
    const double scaled_norm = candidate.norm / candidate.scale;
    candidates_[c] = candidate;
    weights_[c] = static_cast<Real<Z>>(relative_scale * relative_scale);
    squares_[c] = static_cast<Real<Z>>(scaled_norm * scaled_norm) * weights_[c];
  }

  void choose_any() {
    for (int j = 0; !finished(); ++j) {
      Index k = 0;
      while (k < progress_.count && chosen_[k] != j) ++k;
      if (k == progress_.count) chosen_[progress_.count++] = j;
    }
    progress_.last_pivot = 0;
  }

  // Forms the reflector I - v v^H that maps candidate c onto the next axis.
  void choose(Index c) {
    const Index length = reflectors_.m - steps();
    Z* v = &reflectors_(steps(), steps());
    const Z* x = &column_in_strips<Z>(strips_, width_, c)[steps()];
    for (Index i = 0; i < length; ++i) v[i] = x[i * width_];
    const Real<Z> norm = std::sqrt(engine::kernels<Z>().sum_squares(v, length, 1));
    const Real<Z> head = std::sqrt(std::norm(v[0]));
    v[0] += head > engine::roundoff<Z> * norm ? v[0] * (norm / head) : Z(norm);
    engine::kernels<Z>().scale(Z(1 / std::sqrt(norm * (norm + head))), v, v, length);
    weights_[c] = 0;
    chosen_[progress_.count++] = static_cast<int>(candidates_[c].column);
    progress_.last_scale = candidates_[c].scale;
  }

  void reflect_candidates(Index count) {
    const View<Z> v = reflectors(progress_.count - 1, progress_.count);
    for (Index strip = 0; strip * width_ < count; ++strip) {
      engine::kernels<Z>().reflect_strip(v, &strips_((steps() - 1) * width_, strip),
                                         &squares_[strip * width_]);
    }
#pragma omp simd
    for (Index c = 0; c < count; ++c) squares_.data[c] *= weights_.data[c];
  }

  const Index width_;
  const double accepted_fraction_;
  const View<int> chosen_;
  const Index known_;
  Progress progress_{};

  const Scratch<Candidate> candidates_;
  const Scratch<Z> strips_;
  const Scratch<Real<Z>> weights_;  // undo the scales in a square, relative to the longest
  const Scratch<Real<Z>> squares_;
  const Scratch<Z> reflectors_;
};

}  // namespace hqrrp
