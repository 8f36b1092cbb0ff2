#include "steps/tuned/sketch_pivoting.hpp"

#include "steps/tuned/candidate_pivoting.hpp"

namespace hqrrp {
namespace {

// Among few columns, it is cheaper to keep all up to date than to sort and gather some.
Index count_candidates(Index columns, Index b, Index strip_width, bool exact) {
  // An exact pivot must beat every column left out, so that more candidates save passes.
  const Index wanted = exact ? std::clamp<Index>(columns / 64, 64, 2048) : candidates_for(b);
  const Index usual = engine::round_up(wanted, strip_width);
  return columns <= usual + 4 * strip_width ? columns : usual;
}

template <class Z, class T>
Progress pivot_in_rounds(const View<T>& Y, const View<T>& noise, const View<int>& chosen,
                         Index known, bool exact) {
  const Index count = count_candidates(Y.n, chosen.size(), engine::kernels<Z>().strip_width, exact);
  SketchColumns<Z, T> columns(Y, noise, exact);
  CandidatePivoting<Z> pivoting(Y.m, count, chosen, known, exact ? 1 : kAcceptedFraction);
  for (Index retired = 0; !pivoting.finished();) {
    const Index first = pivoting.progress().count;
    while (retired < first) columns.retire(chosen[retired++]);
    Survey survey = columns.survey();
    if (!pivoting.starts_round(survey)) break;

    if (columns.nominate(count, survey) == Y.n) {
      engine::copy(columns.strips(), pivoting.strips());
    } else {
      for (Index c = 0; c < count; ++c)
        pivoting.enter_entries(c, columns.entries(columns.candidate(c).column));
    }
    pivoting.play_round(survey, count, [&](Index c) { return columns.candidate(c); });
    if (!pivoting.finished())
      columns.catch_up(pivoting.reflectors(first, pivoting.progress().count));
  }
  return pivoting.progress();
}

}  // namespace

template <class T>
Progress pivot_sketch(const View<T>& Y, const View<T>& noise, const View<int>& chosen, Index known,
                      Precision precision) {
  return precision == Precision::single
             ? pivot_in_rounds<engine::Single<T>>(Y, noise, chosen, known, false)
             : pivot_in_rounds<T>(Y, noise, chosen, known, false);
}

template <class T>
bool pivot_exactly(const View<T>& A, const View<int>& chosen) {
  const Progress progress = pivot_in_rounds<T, T>(A, {}, chosen, 0, true);
  // The strips drop what is 2^-40 of its column, or 2^-300 in double precision.
  constexpr double least_fall = sizeof(Real<T>) == 4 ? 0x1p-28 : 0x1p-280;
  return progress.last_pivot / progress.first_pivot > least_fall;
}

#define INSTANTIATE(T)                                                                    \
  template Progress pivot_sketch(const View<T>&, const View<T>&, const View<int>&, Index, \
                                 Precision);                                              \
  template bool pivot_exactly(const View<T>&, const View<int>&);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp
