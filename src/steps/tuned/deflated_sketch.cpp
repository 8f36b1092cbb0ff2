#include "steps/tuned/deflated_sketch.hpp"

#include "engine/norms.hpp"
#include "steps/published/operations.hpp"
#include "steps/published/sketch.hpp"
#include "steps/tuned/sketch_pivoting.hpp"

namespace hqrrp {
namespace {

// Rows of G with the sizes of the others' entries but unrelated signs. Nothing cancels in their
// products with A, so those show how large the rounding errors of the others are.
constexpr Index kProbes = 4;

// Q = (Q1 | Q2) of the columns chosen so far.
template <class T>
struct Basis {
  const TrailingMatrix<T>& A;
  Index known;
  typename TrailingMatrix<T>::ApplyQ apply_Q;

  /// Y := Q1^H A, followed in any further rows by G Q2^H A for a random G.
  void project(std::uint64_t seed, const View<T>& Y) const {
    const Scratch<T> directions(A.rows(), Y.m);
    fill_with_uniform(seed, directions.cols_from(known).transposed());
    engine::fill(T(0), directions.rows(0, A.rows_above(known)));
    engine::fill(T(0), directions.cols(0, known));
    for (Index j = 0; j < known; ++j) {
      if (A.rows_above(j + 1) > A.rows_above(j)) directions(A.rows_above(j), j) = 1;
    }
    apply_Q(directions);
    A.multiply(directions.adjoint(), Y);
  }

  /// Y := G Q2^H A for a random G, followed by the probes' rows.
  void sketch_the_rest(std::uint64_t seed, const View<T>& Y) const {
    const Scratch<T> adjoint_of_G(A.rows(), Y.m);
    const View<T> projected = adjoint_of_G.cols(0, Y.m - kProbes);
    const View<T> probes = adjoint_of_G.cols_from(projected.n);
    fill_with_uniform(seed, projected.transposed());
    fill_with_uniform(mixed(seed), probes.transposed());
    engine::fill(T(0), projected.rows(0, A.rows_above(known)));
    apply_Q(projected);
    engine::for_each_entry(
        probes, [&](Index i, Index j) { probes(i, j) *= projected(i, j % projected.n); });
    A.multiply(adjoint_of_G.adjoint(), Y);
  }
};

template <class T>
bool is_all_noise(const View<T>& Y, const View<T>& noise) {
  const Scratch<Real<T>> norms(Y.n);
  engine::column_norms(Y, norms);
  for (Index j = 0; j < Y.n; ++j) {
    if (norms[j] > kNoiseMargin * std::real(noise(0, j))) return false;
  }
  return true;
}

template <class T>
Deflation choose_beyond(const Basis<T>& basis, Index rows, std::uint64_t seed,
                        const View<int>& chosen) {
  const TrailingMatrix<T>& A = basis.A;
  const Index known = basis.known;
  const Scratch<T> transposed(A.sketch_columns(), rows + kProbes);
  const View<T> whole = transposed.transposed().rows(0, rows);
  const View<T> rest = whole.rows_from(known);
  const View<T> probed = transposed.transposed().rows_from(rows);
  const View<T> noise = probed.row(0);
  basis.sketch_the_rest(seed, transposed.transposed().rows_from(known));

  {
    const Scratch<Real<T>> sizes(noise.n);
    engine::column_norms(probed, sizes);
    const auto to_noise = static_cast<Real<T>>(4 * engine::roundoff<T> * std::sqrt(rest.m));
    for (Index j = 0; j < noise.n; ++j) noise(0, j) = to_noise * sizes[j];
  }
  const Progress beyond = A.pivot(rest, noise, chosen, known, Precision::full);
  if (beyond.count > known) return {beyond.count, Remainder::signal};

  // The chosen columns span the others to rounding level, so Q1^H A has the very lengths and angles
  // of A, where a random sketch distorts them. Pivoting on it again gives the classical choice.
  basis.project(seed, whole.rows(0, known));
  const Progress again = A.pivot(whole, {}, chosen, 0, Precision::full);
  const bool low_rank = again.last_pivot <= std::sqrt(engine::roundoff<T>) * beyond.first_pivot;
  const bool repeats = low_rank && A.everywhere(is_all_noise(rest, noise));
  return {again.count, repeats ? Remainder::repeating_noise : Remainder::noise};
}

}  // namespace

template <class T>
Deflation choose_from_deflated_sketch(const TrailingMatrix<T>& A, Index oversampling,
                                      std::uint64_t seed, const View<int>& chosen, Index known) {
  Deflation deflation{};
  A.with_Q_of(chosen.rows(0, known), [&](typename TrailingMatrix<T>::ApplyQ apply_Q) {
    deflation = choose_beyond<T>({A, known, apply_Q}, chosen.size() + oversampling, seed, chosen);
  });
  return deflation;
}

template <class T>
Index choose_again(const TrailingMatrix<T>& A, Index oversampling, std::uint64_t seed,
                   const View<int>& chosen, Index known) {
  const Scratch<T> transposed(A.sketch_columns(), known + oversampling + 1);
  const View<T> Y = transposed.transposed().rows(0, known + oversampling);
  const View<T> noise = transposed.transposed().row(Y.m);
  A.with_Q_of(chosen.rows(0, known), [&](typename TrailingMatrix<T>::ApplyQ apply_Q) {
    Basis<T>{A, known, apply_Q}.project(seed, Y);
  });
  engine::fill(T(0), noise);  // the pivoting's own errors are as large
  return A.pivot(Y, noise, chosen.rows(0, known), 0, Precision::full).count;
}

#define INSTANTIATE(T)                                                                           \
  template Index choose_again(const TrailingMatrix<T>&, Index, std::uint64_t, const View<int>&,  \
                              Index);                                                            \
  template Deflation choose_from_deflated_sketch(const TrailingMatrix<T>&, Index, std::uint64_t, \
                                                 const View<int>&, Index);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp
