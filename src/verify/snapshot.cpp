#include "verify/snapshot.hpp"

#include <numeric>

#include "objects/objects.hpp"

namespace hqrrp::verification {

double Problem::scaled(double error, double size) const {
  if (error == 0) return 0;
  const double order = std::max(input.m(), input.n());
  const double residual = error / std::max(size, smallest_normal) / (roundoff * order);
  return std::isnan(residual) ? INFINITY : residual;
}

double typical_column_norm(const Dense& X) {
  return X.n() == 0 ? 0 : X.frobenius_norm() / std::sqrt(X.n());
}

Snapshot::Snapshot(const Problem& problem, const Operands& operands, PivotForm form, dim_t k)
    : problem_(problem),
      k_(k),
      A_(operands.A),
      T_(operands.T),
      v_(operands.v),
      W_(operands.W),
      Y_(operands.Y),
      tau_(k),
      columns_(A_.n()),
      B_(A_.m(), A_.n()),
      stored_(A_) {
  read_pivots(operands.s, form);
  for (dim_t j = 0; j < k; ++j) tau_[j] = T_(j % problem.block_size, j);
  for (dim_t j = 0; j < A_.n(); ++j) {
    for (dim_t i = 0; i < A_.m(); ++i) B_(i, j) = problem.input(i, columns_[j]);
  }
  true_W_ = B_.reflect(A_, tau_, 0, k);

  for (dim_t j = 0; j < k; ++j) {
    for (dim_t i = j + 1; i < A_.m(); ++i) stored_(i, j) = 0;
  }
  for (dim_t j = k; j < W_.n(); ++j) {
    for (dim_t step = 0; step < k; ++step) {
      for (dim_t i = k; i < A_.m(); ++i) stored_(i, j) -= A_(i, step) * W_(step, j);
    }
  }
}

void Snapshot::read_pivots(const FLA_Obj& s, PivotForm form) {
  std::iota(columns_.begin(), columns_.end(), 0);
  if (form == PivotForm::none) return;
  std::vector<dim_t> read = columns_;
  // At the end, swaps may also reorder the columns of a wide matrix that never became pivots.
  const bool all = form == PivotForm::indices || k_ == std::min(A_.m(), A_.n());
  for (dim_t j = 0; j < (all ? read.size() : k_); ++j) {
    const int entry = view<int>(s)[j];
    if (form == PivotForm::indices) {
      read[j] = entry;
    } else if (entry >= 0 && j + entry < read.size()) {
      std::swap(read[j], read[j + entry]);
    } else {
      pivots_are_valid_ = false;
    }
  }
  pivots_are_valid_ = pivots_are_valid_ && std::ranges::is_permutation(read, columns_);
  if (pivots_are_valid_) columns_ = read;
}

double Snapshot::pivots_are_valid() const { return pivots_are_valid_ ? 0 : INFINITY; }

// Each column against its own norm: Householder QR is that accurate, however the matrix is graded.
double Snapshot::column_residual(dim_t first, dim_t last) const {
  double worst = 0;
  Dense error(A_.m(), 1);
  for (dim_t j = first; j < last; ++j) {
    for (dim_t i = 0; i < A_.m(); ++i) error(i, 0) = B_(i, j) - stored_(i, j);
    worst = std::max(worst, problem_.scaled(error.column_norm(0), input_norm(j)));
  }
  return worst;
}

double Snapshot::real_diagonal(dim_t j) const {
  return problem_.scaled(std::abs(A_(j, j).imag()), input_norm(j));
}

double Snapshot::finished_columns() const { return column_residual(0, k_); }

double Snapshot::remaining_columns() const { return column_residual(k_, A_.n()); }

std::vector<double> Snapshot::lengths(dim_t j) const {
  const dim_t steps = std::min(j, k_);
  std::vector<double> lengths(steps + 1, stored_.column_norm(j, steps));
  for (dim_t step = steps; step-- > 0;) {
    lengths[step] = std::hypot(lengths[step + 1], std::abs(stored_(step, j)));
  }
  return lengths;
}

// Only cancellation is a reason to bring a column up to date. Else W = 0 would pass, with no delay.
double Snapshot::delayed_update() const {
  constexpr double least_fall = 10;
  double worst = 0;
  Dense error(k_, 1);
  for (dim_t j = k_; j < W_.n(); ++j) {
    const std::vector<double> length = lengths(j);
    for (dim_t i = 0; i < k_; ++i) error(i, 0) = W_(i, j) - true_W_(i, j);
    double best = problem_.scaled(error.column_norm(0), input_norm(j));
    for (dim_t zeros = 1; zeros <= k_; ++zeros) {
      error(zeros - 1, 0) = W_(zeros - 1, j);
      if (length[zeros] > input_norm(j) / least_fall) continue;
      best = std::min(best, problem_.scaled(error.column_norm(0), input_norm(j)));
    }
    worst = std::max(worst, best);
  }
  return worst;
}

double Snapshot::triangular_factors() const {
  double worst = 0;
  for (dim_t j = 0; j < k_; ++j) {
    const dim_t first = j - j % problem_.block_size;
    for (dim_t i = first; i <= j; ++i) {
      Complex product = i == j ? 1 : std::conj(A_(j, i));
      for (dim_t row = j + 1; row < A_.m(); ++row) product += std::conj(A_(row, i)) * A_(row, j);
      const Complex sum = i == j ? 2 * tau_[j].real() : T_(i - first, j);
      worst = std::max(worst, problem_.scaled(std::abs(sum - product), 1));
    }
  }
  return worst;
}

// A downdated weight may have lost half its digits, so a pivot may be that much too short.
double Snapshot::pivots_dominate() const {
  const double slack = 1 + 8 * std::sqrt(problem_.roundoff);
  double worst = 0;
  for (dim_t j = 1; j < A_.n(); ++j) {
    const double size = input_norm(j);
    const std::vector<double> length = lengths(j);
    for (dim_t step = 0; step < std::min(j, k_); ++step) {
      const double excess = length[step] - slack * std::abs(stored_(step, step));
      if (!(excess <= 0)) {
        worst = std::max(worst, problem_.scaled(excess, std::max(size, input_norm(step))));
      }
    }
  }
  return worst;
}

// Downdating errs in the square of a weight, by the square of its value when last computed in full.
double Snapshot::weights() const {
  double worst = 0;
  for (dim_t j = k_; j < v_.n(); ++j) {
    const Complex weight = v_(0, j);
    const double length = stored_.column_norm(j, k_);
    if (weight == length) continue;
    const double last_computed = std::abs(v_(1, j));
    const double size =
        input_norm(j) + last_computed * (last_computed / (std::abs(weight) + length));
    worst = std::max(worst, problem_.scaled(std::abs(weight - length), size));
  }
  return worst;
}

double Snapshot::earlier_weights() const {
  double worst = 0;
  for (dim_t j = k_; j < v_.n(); ++j) {
    double best = INFINITY;
    for (const double length : lengths(j)) {
      best = std::min(best, problem_.scaled(std::abs(v_(1, j) - length), input_norm(j)));
    }
    worst = std::max(worst, best);
  }
  return worst;
}

// G_L plays no part: what is left there must not widen a tolerance.
double Snapshot::G_column(const Dense& G_R) const {
  return std::max(problem_.G_column, typical_column_norm(G_R));
}

// Against the whole input: a downdated sketch keeps the errors that it was drawn with.
double Snapshot::sketch(const Dense& G, double roundoff) const {
  if (A_.m() == 0) return 0;  // nothing is drawn
  Dense error(Y_.m(), Y_.n() - k_);
  for (dim_t j = k_; j < Y_.n(); ++j) {
    for (dim_t i = 0; i < Y_.m(); ++i) {
      Complex entry = Y_(i, j);
      for (dim_t row = k_; row < A_.m(); ++row) entry -= G(i, row) * A_(row, j);
      error(i, j - k_) = entry;
    }
  }
  const double size = G_column(G.columns_from(k_)) * problem_.input.frobenius_norm();
  return problem_.scaled(error.frobenius_norm(), size) *
         (problem_.roundoff / std::max(roundoff, problem_.roundoff));
}

// The oversampling is not counted, so that a sparse G may have an empty row.
double Snapshot::sketch_rank(const Dense& G) const {
  const dim_t pivots = std::min(problem_.block_size, std::min(A_.m(), A_.n()) - k_);
  if (pivots == 0) return 0;
  const Dense G_R = G.columns_from(k_);
  const double noise = 4 * problem_.roundoff * std::sqrt(G.n()) * G_column(G_R);
  return G_R.rank(noise) >= pivots ? 0 : INFINITY;
}

Dense Snapshot::rotated(const Dense& G, dim_t first) const {
  Dense adjoint = G.adjoint();
  adjoint.reflect(A_, tau_, first, k_);
  return adjoint.adjoint();
}

}  // namespace hqrrp::verification
