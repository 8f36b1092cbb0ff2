#include "solvers/exchanges.hpp"

#include <numeric>

#include "engine/norms.hpp"
#include "front/scaling.hpp"
#include "solvers/triangular.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp {
namespace {

// After a larger gain, too much cancels in the update for the next exchange to rest on it.
constexpr double kMostUpdatedGain = 64;

std::vector<double> row_norms(const FLA_Obj& A) {
  return with_scalar_of(
      A, [&]<class S>() { return norms_of_columns(Borrowed(view<S>(A).transposed())); });
}

constexpr dim_t kInverseWidth = 192;

// The last columns of the inverse of scale R's leading triangle, whose order is their length.
void form_inverse_columns(double scale, const FLA_Obj& R, const FLA_Obj& columns) {
  const dim_t order = m(columns);
  SetToZero(columns);
  with_scalar_of(
      R, [&]<class S>() { engine::set_identity(view<S>(columns).rows_from(order - n(columns))); });
  back_substitute(scale, block_of(R, 0, 0, order, order), columns);
}

bool all_finite(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

// Kept column i leaves, which frees a direction, and dropped column j takes its place. Only norms
// matter, so neither V = R11^-1 nor B = R22 has to stay triangular.
template <class T>
void update_for_exchange(Index i, Index j, const View<T>& V, const View<T>& X, const View<T>& B) {
  const Real<T> delta = 1 / engine::norm(V.row(i));
  const Real<T> gamma = engine::norm(B.col(j));
  const T alpha = X(i, j);
  const Real<T> pivot = std::hypot(std::abs(alpha) * delta, gamma);
  const T cosine = alpha * (delta / pivot);
  const Real<T> sine = gamma / pivot;

  // Column i on the other kept ones, and column j on them: both with the opposite sign at i.
  const Scratch<T> left(V.m, 2), of_V(V.n, 2), of_X(X.n, 2), q(B.m), t(X.n);
  for (Index c = 0; c < V.n; ++c) of_V(c, 0) = V(i, c) * delta;
  engine::gemm<T>(1, V, of_V.col(0).conjugated(), 0, left.col(0));
  for (Index l = 0; l < V.m; ++l) {
    left(l, 0) = l == i ? T(1) : left(l, 0) * delta;
    left(l, 1) = l == i ? T(-1) : X(l, j) - left(l, 0) * alpha;
    X(l, j) = l == i ? 1 : 0;
  }
  for (Index c = 0; c < V.n; ++c) {
    of_V(c, 1) = of_V(c, 0) / pivot;
    of_V(c, 0) = V(i, c);
  }

  // A rotation in the plane of the freed direction and q, which is along B's column j.
  for (Index l = 0; l < B.m; ++l) q(l, 0) = gamma > 0 ? B(l, j) / gamma : T(0);
  engine::fill(T(0), B.col(j));
  engine::gemm<T>(1, B.transposed(), q.conjugated(), 0, t);
  for (Index c = 0; c < X.n; ++c) {
    const T freed = X(i, c) * delta;
    of_X(c, 0) = X(i, c);
    of_X(c, 1) = (engine::conjugate(cosine) * freed + sine * t(c, 0)) / pivot;
    t(c, 0) -= cosine * t(c, 0) - sine * freed;
  }
  engine::gemm<T>(-1, left, of_V.transposed(), 1, V);
  engine::gemm<T>(-1, left, of_X.transposed(), 1, X);
  engine::gemm<T>(-1, q, t.transposed(), 1, B);
}

}  // namespace

Exchanges::Exchanges(const Factors& factors, const LeadingTriangle& triangle, const FLA_Obj& X,
                     dim_t fixed)
    : factors_(factors),
      fixed_(fixed),
      k_(m(X)),
      R_(trailing_of(triangle.R(), fixed)),
      X_(block_of(X, fixed, 0, k_ - fixed, n(X))),
      scale_(triangle.scale()),
      gamma_(factors.distances(k_)),
      column_at_(n(factors.A)),
      column_in_A_(permutation(factors.p)) {
  for (double& distance : gamma_) distance *= scale_;
  std::iota(column_at_.begin(), column_at_.end(), 0);
}

// Ties go to the earlier column of A, and not by rounding.
double Exchanges::preference(dim_t position) const {
  return 1 - column_in_A_[column_at_[position]] / (64.0 * column_at_.size());
}

std::optional<Exchanges::Pair> Exchanges::best_pair(const FLA_Obj& X, double bound) const {
  std::optional<Pair> best;
  double best_merit = 0;
  with_scalar_of(X, [&]<class S>() {
    const View<S> x = view<S>(X);
    for (dim_t j = 0; j < n(X); ++j) {
      for (dim_t i = 0; i < m(X); ++i) {
        const double real = std::real(x(i, j)), imag = std::imag(x(i, j));
        const double rest = rho_[i] * gamma_[j];
        if (!(real * real + imag * imag + rest * rest > bound * bound)) continue;
        const double gain = std::hypot(real, imag, rest);
        const double merit = gain * preference(k_ + j) / preference(fixed_ + i);
        if (best && merit <= best_merit) continue;
        best_merit = merit;
        best = {i, j, gain};
      }
    }
  });
  return best;
}

// Where singular values fall smoothly, some column can often be spared by luck. Only one that is
// far nearer to the others than any pivot shows is worth a new factorization.
double Exchanges::least_suspect_rho(double threshold) const {
  constexpr double margin = 4;
  for (dim_t i = 0; i < n(R_); ++i)
    threshold = std::min(threshold, diagonal_magnitude(R_, i) / margin);
  return 1 / (scale_ * threshold);
}

// A row of R11^-1 G has about the norm of that of R11^-1. With 16 random columns in G, the chance
// that it has less than a sixteenth is below 1e-15.
bool Exchanges::surely_strong(double bound, double threshold) {
  constexpr dim_t probes = 16, least_worthwhile = 8 * probes;
  if (n(R_) < std::max(least_worthwhile, n(X_))) return false;
  const Matrix G(datatype(R_), n(R_), probes);
  with_scalar_of(G, [&]<class S>() {
    constexpr Real<S> sixteen_times_unit_rows = 7;  // 16 sqrt(3 / probes), rounded up
    engine::kernels<S>().fill_uniform(0, 0, sixteen_times_unit_rows, view<S>(G).data,
                                      n(R_) * probes);
  });
  back_substitute(scale_, R_, G);
  rho_ = row_norms(G);
  return all_finite(rho_) && largest(rho_) < least_suspect_rho(threshold) && !best_pair(X_, bound);
}

// Most matrices need no exchange, so the inverse is not kept.
bool Exchanges::measure_inverse() {
  const Matrix block(datatype(R_), n(R_), std::min(kInverseWidth, n(R_)));
  rho_.assign(n(R_), 0);
  for (dim_t j = 0; j < n(R_); j += kInverseWidth) {
    const dim_t end = std::min(j + kInverseWidth, n(R_));
    const FLA_Obj columns = block_of(block, 0, 0, end, end - j);
    form_inverse_columns(scale_, R_, columns);
    const std::vector<double> norms = row_norms(columns);
    for (dim_t i = 0; i < end; ++i) rho_[i] = std::hypot(rho_[i], norms[i]);
  }
  return all_finite(rho_) && all_finite(norms_of_columns(X_));
}

std::optional<std::vector<dim_t>> Exchanges::exchange(double bound, dim_t most) {
  std::optional<Pair> pair = best_pair(X_, bound);
  if (!pair) return std::nullopt;
  const Matrix inverse(datatype(R_), n(R_), n(R_));
  for (dim_t j = 0; j < n(R_); j += kInverseWidth) {
    const dim_t end = std::min(j + kInverseWidth, n(R_));
    form_inverse_columns(scale_, R_, block_of(inverse, 0, j, end, end - j));
  }
  const Matrix X = Matrix::copy_of(X_);
  const dim_t rows = factors_.steps() == n(factors_.A) ? n(factors_.A) : m(factors_.A);
  const Matrix B = factors_.measured_block(k_, k_, rows - k_, n(X));
  scale_matrix(scale_, B);
  for (dim_t count = 1; pair; ++count) {
    std::swap(column_at_[fixed_ + pair->i], column_at_[k_ + pair->j]);
    if (count == most || !(pair->gain <= kMostUpdatedGain)) break;
    with_scalar_of(X, [&]<class S>() {
      update_for_exchange(pair->i, pair->j, view<S>(inverse), view<S>(X), view<S>(B));
    });
    rho_ = row_norms(inverse);
    gamma_ = norms_of_columns(B);
    pair = best_pair(X, bound);
  }
  // In this order, the columns that stay keep their triangle nearly as it is.
  std::vector<dim_t> kept(column_at_.begin(), column_at_.begin() + static_cast<Index>(k_));
  std::ranges::sort(kept);
  return kept;
}

std::optional<dim_t> Exchanges::missing(double threshold) const {
  std::optional<dim_t> furthest;
  const auto merit = [&](dim_t column) { return gamma_[column - k_] * preference(column); };
  for (dim_t column = k_; column < column_at_.size(); ++column) {
    if (gamma_[column - k_] <= scale_ * threshold) continue;
    if (!furthest || merit(column) > merit(*furthest)) furthest = column;
  }
  return furthest;
}

std::optional<dim_t> Exchanges::redundant(double threshold) const {
  const double least_rho = least_suspect_rho(threshold);
  const auto can_be_spared = [&]<class S>(dim_t i, const View<S>& X) {
    for (dim_t j = 0; j < gamma_.size(); ++j) {
      if (!(std::hypot(gamma_[j], std::abs(X(i, j)) / rho_[i]) <= scale_ * threshold)) return false;
    }
    return true;
  };
  std::optional<dim_t> nearest;
  const auto merit = [&](dim_t column) { return rho_[column - fixed_] / preference(column); };
  with_scalar_of(X_, [&]<class S>() {
    for (dim_t i = 0; i < rho_.size(); ++i) {
      if (rho_[i] < least_rho || (nearest && merit(fixed_ + i) <= merit(*nearest))) continue;
      if (can_be_spared(i, view<S>(X_))) nearest = fixed_ + i;
    }
  });
  return nearest;
}

// The largest entry of R11^-1 b, for an irregular b.
dim_t Exchanges::nearly_dependent() const {
  return fixed_ + with_scalar_of(R_, [&]<class S>() {
           const View<S> R = view<S>(R_);
           std::vector<std::complex<Wide>> x(R.n);
           for (Index i = 0; i < R.n; ++i) x[i] = 2 + std::cos(i);
           Index worst = R.n - 1;
           for (Index j = R.n - 1; j >= 0; --j) {
             x[j] /= std::real(R(j, j));
             if (!std::isfinite(std::norm(x[j]))) return j;
             if (std::norm(x[j]) > std::norm(x[worst])) worst = j;
             for (Index i = 0; i < j; ++i) x[i] -= std::complex<Wide>(R(i, j)) * x[j];
           }
           return worst;
         });
}

}  // namespace hqrrp
