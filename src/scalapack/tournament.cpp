#include "scalapack/tournament.hpp"

#include "steps/tuned/candidate_pivoting.hpp"

namespace hqrrp::scalapack {
namespace {

constexpr Process kUmpire{kSketchRow, 0};

bool ranks_before(const Candidate& x, const Candidate& y) {
  return x.norm != y.norm ? x.norm > y.norm : x.column < y.column;
}

// Up to `most` candidates, longest first, with `length` entries each. It travels as one message.
template <class Z>
class Shortlist {
  struct Head {
    Survey survey;
    Index count = 0;
  };

 public:
  Shortlist(Index most, Index length)
      : message_((sizeof(Head) + most * (sizeof(Candidate) + length * sizeof(Z))) / sizeof(int)),
        head_(*new (message_.data) Head),
        candidates_(reinterpret_cast<Candidate*>(&head_ + 1)),
        entries_{reinterpret_cast<Z*>(candidates_ + most), length, most, 1, length} {}

  Survey& survey() const { return head_.survey; }
  Index count() const { return head_.count; }
  Candidate& operator[](Index c) const { return candidates_[c]; }
  View<Z> entries(Index c) const { return entries_.col(c); }

  void add(const Candidate& candidate) { candidates_[head_.count++] = candidate; }
  /// Before there are entries.
  void sort() { std::sort(candidates_, candidates_ + count(), ranks_before); }

  /// Leaves the best of the process row's lists with the umpire.
  void send_up_the_tree(const Grid& grid) {
    const int me = grid.me.column;
    for (int distance = 1; distance < grid.columns; distance *= 2) {
      if ((me & distance) != 0) return grid.send<int>(message_, {grid.me.row, me - distance});
      if (me + distance >= grid.columns) continue;
      const Shortlist other(entries_.n, entries_.m);
      grid.receive<int>(other.message_, {grid.me.row, me + distance});
      merge_survey(other.survey());
      merge_candidates(other);
    }
  }

 private:
  void merge_survey(const Survey& other) {
    Survey& ours = survey();
    ours.longest = std::max(ours.longest, other.longest);
    ours.longest_left_out = std::max(ours.longest_left_out, other.longest_left_out);
    if (other.floor > ours.floor) {
      ours.floor = other.floor;
      ours.floor_is_noise = other.floor_is_noise;
    }
  }

  // From the back, so that none of ours is overwritten before it has moved.
  void merge_candidates(const Shortlist& other) {
    Index ours = count(), theirs = other.count();
    head_.count = std::min(entries_.n, ours + theirs);
    while (theirs > 0 || ours > count()) {
      const bool is_ours =
          theirs == 0 || (ours > 0 && ranks_before(other[theirs - 1], candidates_[ours - 1]));
      const Shortlist& source = is_ours ? *this : other;
      const Index from = is_ours ? --ours : --theirs, to = ours + theirs;
      if (to >= count()) {
        survey().longest_left_out = std::max(survey().longest_left_out, source[from].norm);
      } else {
        candidates_[to] = source[from];
        std::copy_n(source.entries(from).data, entries_.m, entries(to).data);
      }
    }
  }

  const Scratch<int> message_;
  Head& head_;
  Candidate* const candidates_;
  const View<Z> entries_;
};

template <class Z, class T>
void nominate(SketchColumns<Z, T>& mine, const Axis& columns, Index most, Shortlist<Z>& list) {
  list.survey() = mine.survey();
  if (!list.survey().shows_a_pivot()) return;
  const Index count = mine.nominate(most, list.survey());
  for (Index c = 0; c < count; ++c) {
    if (mine.candidate(c).norm > 0) list.add(mine.candidate(c));
  }
  list.sort();
  for (Index c = 0; c < list.count(); ++c) {
    const View<Z> from = mine.entries(list[c].column), to = list.entries(c);
    for (Index i = 0; i < to.m; ++i) to.data[i] = from(from.m - to.m + i, 0);
    list[c].column = columns.global(list[c].column);
  }
}

struct Verdict {
  Progress progress;
  bool final;
};

template <class Z>
Verdict judge(const Shortlist<Z>& list, CandidatePivoting<Z>& pivoting) {
  if (!pivoting.starts_round(list.survey())) return {pivoting.progress(), true};
  engine::fill(Z(0), pivoting.strips());
  for (Index c = 0; c < list.count(); ++c) pivoting.enter_entries(c, list.entries(c));
  pivoting.play_round(list.survey(), list.count(), [&](Index c) { return list[c]; });
  return {pivoting.progress(), pivoting.finished()};
}

template <class Z, class T>
Progress pivot_in_rounds(const Grid& grid, const Axis& columns, const View<T>& Y,
                         const View<T>& noise, const View<int>& chosen, Index known) {
  const Index most = candidates_for(chosen.m);
  SketchColumns<Z, T> mine(Y, noise, false);
  CandidatePivoting<Z> pivoting(Y.m, most, chosen, known, kAcceptedFraction);
  for (Index retired = 0, first = known;;) {
    for (; retired < first; ++retired) {
      if (columns.holds(chosen[retired])) mine.retire(columns.local(chosen[retired]));
    }
    Shortlist<Z> list(most, Y.m - (first - known));
    nominate(mine, columns, most, list);
    list.send_up_the_tree(grid);

    Verdict verdict = grid.me == kUmpire ? judge(list, pivoting) : Verdict{};
    grid.announce(Scope::row, chosen, bytes_of(verdict), kUmpire);
    if (verdict.final) return verdict.progress;
    const View<Z> V = pivoting.reflectors(first, verdict.progress.count);
    grid.broadcast(Scope::row, V, kUmpire);
    mine.catch_up(V);
    first += V.n;
  }
}

}  // namespace

template <class T>
Progress pivot_spread_sketch(const Grid& grid, const Axis& columns, const View<T>& Y,
                             const View<T>& noise, const View<int>& chosen, Index known,
                             Precision precision) {
  Progress progress{};
  if (grid.me.row == kSketchRow) {
    progress = grid.columns == 1 ? pivot_sketch(Y, noise, chosen, known, precision)
               : precision == Precision::single
                   ? pivot_in_rounds<engine::Single<T>>(grid, columns, Y, noise, chosen, known)
                   : pivot_in_rounds<T>(grid, columns, Y, noise, chosen, known);
  }
  grid.announce(Scope::column, chosen, bytes_of(progress), {kSketchRow, grid.me.column});
  return progress;
}

Index choose_longest(const Grid& grid, const Axis& columns, const View<double>& norms,
                     double tolerance, const View<int>& chosen) {
  Shortlist<float> list(chosen.m, 0);
  if (grid.me.row == kSketchRow) {
    const Scratch<Candidate> all(norms.m);
    Candidate* end = all.begin();
    for (Index j = 0; j < norms.m; ++j) {
      if (norms[j] > tolerance) *end++ = {columns.global(j), norms[j], 1};
    }
    const Index count = std::min(chosen.m, end - all.begin());
    std::partial_sort(all.begin(), all.begin() + count, end, ranks_before);
    for (Index c = 0; c < count; ++c) list.add(all[c]);
    list.send_up_the_tree(grid);
  }
  Index count = list.count();
  for (Index c = 0; c < count; ++c) chosen[c] = static_cast<int>(list[c].column);
  grid.announce(Scope::all, chosen, bytes_of(count), kUmpire);
  return count;
}

#define INSTANTIATE(T)                                                                            \
  template Progress pivot_spread_sketch(const Grid&, const Axis&, const View<T>&, const View<T>&, \
                                        const View<int>&, Index, Precision);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp::scalapack
