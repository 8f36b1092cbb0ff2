#include "out_of_core/residual_norms.hpp"

#include "engine/elementwise.hpp"
#include "engine/gemm.hpp"
#include "engine/norms.hpp"
#include "engine/session.hpp"
#include "objects/objects.hpp"

namespace hqrrp {
namespace {

// Room for a block of a source, in the source's order.
template <class S>
struct Tile {
  Tile(const BlockSource& of, Index rows, Index cols) : source(of), entries(rows * cols) {}

  View<S> read(Index i, Index j, Index rows, Index cols) {
    const View<S> block{entries.data(), rows, cols, source.by_rows ? cols : 1,
                        source.by_rows ? 1 : rows};
    source.read(i, j, Borrowed(block));
    return block;
  }

  const BlockSource& source;
  std::vector<S> entries;
};

// With B and X scaled on the way.
template <class S>
std::vector<double> measured(const BlockSource& A, const BlockSource& B, const View<S>& X,
                             Real<S> scale, const Budget& budget) {
  const Index m = A.rows, n = A.cols, sides = B.cols;
  const Index entries = budget.memory / 3 / sizeof(S);
  const Index least_width = std::min(n, A.by_rows ? entries / 16 : 32);
  const Index height = std::clamp<Index>(entries / std::max(least_width, sides), 1, m);
  const Index width = std::min(n, std::max<Index>(entries / std::max(height, sides), 1));
  Tile<S> of_A(A, height, width), of_B(B, height, sides);
  std::vector<S> scaled(width * sides);
  std::vector<double> norms(sides);
  for (Index i = 0; i < m; i += height) {
    const View<S> E = of_B.read(i, 0, std::min(height, m - i), sides);
    if (scale != 1) engine::scale(S(scale), E);
    for (Index j = 0; j < n; j += width) {
      if (budget.progress) budget.progress("measuring the residual", 1.0 * i / m);
      View<S> X1 = X.rows(j, std::min(width, n - j));
      if (scale != 1) {
        const View<S> copy{scaled.data(), X1.m, sides, 1, X1.m};
        engine::copy(std::exchange(X1, copy), copy);
        engine::scale(S(scale), copy);
      }
      engine::gemm<S>(-1, of_A.read(i, j, E.m, X1.m), X1, 1, E);
    }
    for (Index c = 0; c < sides; ++c) {
      norms[c] = std::hypot(norms[c], double{engine::norm(E.col(c))} / scale);
    }
  }
  return norms;
}

}  // namespace

std::vector<double> residual_norms(const BlockSource& A, const BlockSource& B, const FLA_Obj& X,
                                   const Budget& budget, int threads) {
  if (B.rows == 0 || B.cols == 0) return std::vector<double>(B.cols);
  const engine::Session session({.threads = threads});
  return with_scalar_of(X, [&]<class S>() {
    std::vector<double> norms = measured(A, B, view<S>(X), 1, budget);
    const auto finite = [](double norm) { return std::isfinite(norm); };
    if (std::ranges::all_of(norms, finite)) return norms;
    // Terms of A X that cancel can be far longer than B.
    const Real<S> small = engine::roundoff<S> * engine::roundoff<S>;
    const std::vector<double> again = measured(A, B, view<S>(X), small, budget);
    for (dim_t c = 0; c < norms.size(); ++c) norms[c] = finite(norms[c]) ? norms[c] : again[c];
    return norms;
  });
}

}  // namespace hqrrp
