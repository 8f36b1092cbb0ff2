#include "steps/deflated_sketch.hpp"

#include "engine/norms.hpp"
#include "steps/block_reflector.hpp"
#include "steps/operations.hpp"
#include "steps/panel_tuned.hpp"
#include "steps/sketch.hpp"
#include "steps/sketch_pivoting.hpp"

namespace hqrrp {
namespace {

// Rows of G with the sizes of the others' entries but unrelated signs. Nothing cancels in their
// products with A, so those show how large the rounding errors of the others are.
constexpr Index kProbes = 4;

// Q = (Q1 | Q2) of the columns chosen so far.
template <class T>
class Basis {
 public:
  Basis(const View<T>& A, const View<int>& columns)
      : panel_(A.m, columns.m), triangle_(columns.m, columns.m) {
    const Scratch<int> swaps(columns.m);
    for (Index j = 0; j < columns.m; ++j) engine::copy(A.col(columns[j]), panel_.col(j));
    factor_panel_by_cholesky(panel_, triangle_, swaps);
  }

  /// Y := Q1^H A
  void project(const View<T>& A, const View<T>& Y) const {
    const Scratch<T> Q1(A.m, Y.m);
    engine::set_identity(Q1);
    apply_block_reflector(Apply::Q, panel_, triangle_, Q1);
    multiply_into_sketch(Q1.adjoint(), A, Y);
  }

  /// Y := G Q2^H A for a random G, followed by the probes' rows.
  void sketch_the_rest(const View<T>& A, std::uint64_t seed, const View<T>& Y) const {
    const Scratch<T> adjoint_of_G(A.m, Y.m);
    const View<T> projected = adjoint_of_G.cols(0, Y.m - kProbes);
    const View<T> probes = adjoint_of_G.cols_from(projected.n);
    fill_with_uniform(seed, projected.transposed());
    fill_with_uniform(mixed(seed), probes.transposed());
    engine::fill(T(0), projected.rows(0, panel_.n));
    apply_block_reflector(Apply::Q, panel_, triangle_, projected);
    engine::for_each_entry(
        probes, [&](Index i, Index j) { probes(i, j) *= projected(i, j % projected.n); });
    multiply_into_sketch(adjoint_of_G.adjoint(), A, Y);
  }

 private:
  Scratch<T> panel_;
  Scratch<T> triangle_;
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

}  // namespace

template <class T>
Deflation choose_from_deflated_sketch(const View<T>& A, Index oversampling, std::uint64_t seed,
                                      const View<int>& chosen, Index known) {
  const Index rows = chosen.size() + oversampling;
  const Scratch<T> transposed(A.n, rows + kProbes);
  const View<T> whole = transposed.transposed().rows(0, rows);
  const View<T> rest = whole.rows_from(known);
  const View<T> probed = transposed.transposed().rows_from(rows);
  const Basis<T> basis(A, chosen.rows(0, known));
  basis.sketch_the_rest(A, seed, transposed.transposed().rows_from(known));

  const Scratch<Real<T>> sizes(A.n);
  engine::column_norms(probed, sizes);
  const View<T> noise = probed.row(0);
  const auto to_noise = static_cast<Real<T>>(4 * engine::roundoff<T> * std::sqrt(rest.m));
  for (Index j = 0; j < A.n; ++j) noise(0, j) = to_noise * sizes[j];

  const Progress beyond = pivot_sketch<T>(rest, noise, chosen, known);
  if (beyond.count > known) return {beyond.count, Remainder::signal};

  // The chosen columns span the others to rounding level, so Q1^H A has the very lengths and angles
  // of A, where a random sketch distorts them. Pivoting on it again gives the classical choice.
  basis.project(A, whole.rows(0, known));
  const Progress again = pivot_sketch<T>(whole, View<T>{}, chosen, 0);
  const bool low_rank = again.last_pivot <= std::sqrt(engine::roundoff<T>) * beyond.first_pivot;
  return {again.count,
          low_rank && is_all_noise(rest, noise) ? Remainder::repeating_noise : Remainder::noise};
}

#define INSTANTIATE(T)                                                                 \
  template Deflation choose_from_deflated_sketch(const View<T>&, Index, std::uint64_t, \
                                                 const View<int>&, Index);
HQRRP_FOR_EACH_SCALAR(INSTANTIATE)

}  // namespace hqrrp
