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

Finding Problem::compare(const Dense& found, const Dense& expected, dim_t j, double size,
                         char operand) const {
  if (found.m() == 0) return {};
  Dense error(found.m(), 1);
  for (dim_t i = 0; i < found.m(); ++i) error(i, 0) = found(i, j) - expected(i, j);
  const dim_t i = error.largest_entry().first;
  return {scaled(error.column_norm(0), size), operand, i, j, found(i, j), expected(i, j)};
}

double typical_column_norm(const Dense& X) {
  return X.n() == 0 ? 0 : X.frobenius_norm() / std::sqrt(X.n());
}

Snapshot::Snapshot(const Problem& problem, const Operands& operands, PivotForm form, dim_t k,
                   std::optional<Sides> sides)
    : problem_(problem),
      k_(k),
      A_(operands.A),
      T_(operands.T),
      v_(operands.v),
      W_(operands.W),
      G_(operands.G),
      Y_(operands.Y),
      sides_(std::move(sides)),
      frobenius_norm_(problem.input.frobenius_norm()),
      tau_(taus_in(T_)),
      columns_(A_.n()) {
  read_pivots(operands.s, form);
  B_ = permuted_input();
  if (operands.U.base != nullptr) {
    apart_ = {A_, Dense(operands.U), Dense(operands.R)};
    put_in_place();
  }
  stored_ = A_;
  true_W_ = B_.reflect(A_, tau_, 0, k);
  if (sides_) B_ = rows_rotated(sides_->E, B_);

  for (dim_t j = 0; j < k; ++j) {
    for (dim_t i = j + 1; i < A_.m(); ++i) stored_(i, j) = 0;
  }
  // What waits in W is the update by T's last block. In an unblocked loop that is all of T.
  const dim_t first = k == 0 || apart_ ? 0 : k - 1 - (k - 1) % problem.block_size;
  for (dim_t j = k; j < W_.n(); ++j) {
    for (dim_t step = first; step < k; ++step) {
      for (dim_t i = k; i < A_.m(); ++i) stored_(i, j) -= A_(i, step) * W_(step - first, j);
    }
  }
}

void Snapshot::put_in_place() {
  A_ = permuted_input();
  for (dim_t j = 0; j < A_.n(); ++j) {
    for (dim_t i = 0; i < (j < k_ ? A_.m() : k_); ++i) {
      A_(i, j) = (i > j ? apart_->U : apart_->R)(i, j);
    }
  }
}

void Snapshot::read_pivots(const FLA_Obj& s, PivotForm form) {
  std::iota(columns_.begin(), columns_.end(), 0);
  if (form == PivotForm::none) return;
  std::vector<dim_t> read = columns_;
  // At the end, swaps may also reorder the columns of a wide matrix that never became pivots.
  const bool all = form == PivotForm::indices || k_ == std::min(A_.m(), A_.n());
  const auto refuse = [&](dim_t j, const char* relation, dim_t bound) {
    bad_pivot_ = {INFINITY, 's', j, 0, view<int>(s)[j], static_cast<double>(bound), relation};
  };
  for (dim_t j = 0; j < (all ? read.size() : k_); ++j) {
    const int entry = view<int>(s)[j];
    const dim_t most = read.size() - 1 - (form == PivotForm::swaps ? j : 0);
    if (entry < 0 || static_cast<dim_t>(entry) > most)
      return refuse(j, "should be from 0 to", most);
    if (form == PivotForm::swaps) {
      std::swap(read[j], read[j + entry]);
      continue;
    }
    read[j] = entry;
    const dim_t first = std::ranges::find(read, read[j]) - read.begin();
    if (first < j) return refuse(j, "should differ from entry", first + 1);
  }
  columns_ = read;
}

void Snapshot::set_sketch(Dense G, double roundoff) {
  G_ = std::move(G);
  sketch_roundoff_ = roundoff;
}

std::vector<Complex> Snapshot::taus_in(const Dense& T) const {
  std::vector<Complex> taus(k_);
  for (dim_t j = 0; j < k_; ++j) taus[j] = T(j % problem_.block_size, j);
  return taus;
}

Dense Snapshot::rows_rotated(const Dense& squares, const Dense& X) const {
  Dense rotated = X;
  for (dim_t j = 0; j < X.n(); ++j) {
    for (dim_t i = 0; i < k_; ++i) {
      const dim_t first = i - i % problem_.block_size;
      rotated(i, j) = 0;
      for (dim_t row = first; row < std::min(first + problem_.block_size, k_); ++row) {
        rotated(i, j) += std::conj(squares(row - first, i)) * X(row, j);
      }
    }
  }
  return rotated;
}

Dense Snapshot::permuted_input() const {
  if (sides_) {
    Dense adjoint = problem_.input.adjoint();
    adjoint.reflect(sides_->V, taus_in(sides_->S), 0, k_);
    return rows_rotated(sides_->F, adjoint).adjoint();
  }
  Dense permuted(A_.m(), A_.n());
  for (dim_t j = 0; j < A_.n(); ++j) {
    for (dim_t i = 0; i < A_.m(); ++i) permuted(i, j) = problem_.input(i, columns_[j]);
  }
  return permuted;
}

// Each column against its own norm: Householder QR is that accurate, however the matrix is graded.
Finding Snapshot::compare_columns(const Dense& found, const Dense& expected, dim_t first,
                                  dim_t last) const {
  Finding worst;
  for (dim_t j = first; j < last; ++j) {
    worst.keep_worse(problem_.compare(found, expected, j, input_norm(j), holder_of_R()));
  }
  return worst;
}

Finding Snapshot::real_diagonal() const {
  Finding worst;
  for (dim_t j = 0; j < k_; ++j) {
    const Complex rho = A_(j, j);
    worst.keep_worse({problem_.scaled(std::abs(rho.imag()), input_norm(j)), holder_of_R(), j, j,
                      rho, rho.real()});
  }
  return worst;
}

Finding Snapshot::finished_columns() const {
  Finding worst = compare_columns(stored_, B_, 0, k_);
  if (worst.i > worst.j) {  // where A holds U, it is B that should be zero
    worst.operand = 'B';
    std::swap(worst.found, worst.expected);
  }
  return worst;
}

Finding Snapshot::remaining_columns() const {
  Finding worst = compare_columns(stored_, B_, k_, A_.n());
  if (worst.residual > 0 && worst.i >= k_ && W_.n() > 0) {  // A holds the delayed update as well
    const Complex held = A_(worst.i, worst.j);
    if (std::isfinite(std::abs(held))) worst.expected += held - worst.found;
    worst.found = held;
  }
  return worst;
}

Finding Snapshot::untouched_columns() const {
  return compare_columns(A_, permuted_input(), k_, A_.n());
}

Finding Snapshot::unwritten_input() const {
  const Dense& A = apart_ ? apart_->A : A_;
  Finding worst;
  for (dim_t j = 0; j < A.n(); ++j) {
    // The loop cuts no block out of A, so the entry gets no block's name.
    worst.keep_worse(problem_.compare(A, problem_.input, j, problem_.input.column_norm(j)));
  }
  return worst;
}

Finding Snapshot::trapezoids() const {
  Finding worst;
  const auto expect = [&](char operand, const Dense& X, dim_t i, dim_t j, double value) {
    worst.keep_worse({X(i, j) == value ? 0 : INFINITY, operand, i, j, X(i, j), value});
  };
  for (dim_t j = 0; j < k_; ++j) {
    for (dim_t i = 0; i <= j; ++i) expect('U', apart_->U, i, j, i == j ? 1 : 0);
    for (dim_t i = j + 1; i < k_; ++i) expect('R', apart_->R, i, j, 0);
  }
  return worst;
}

Finding Snapshot::compare_rows(const Dense& found, const Dense& expected, char operand) const {
  Dense top(k_, A_.n());
  Finding worst;
  for (dim_t j = k_; j < A_.n(); ++j) {
    for (dim_t i = 0; i < k_; ++i) top(i, j) = found(i, j);
    worst.keep_worse(problem_.compare(top, expected, j, input_norm(j), operand));
  }
  return worst;
}

Finding Snapshot::finished_rows() const { return compare_rows(A_, B_, holder_of_R()); }

Finding Snapshot::products() const { return compare_rows(W_, true_W_, 'W'); }

std::vector<double> Snapshot::lengths(dim_t j) const {
  const dim_t steps = std::min(j, k_);
  std::vector<double> lengths(steps + 1, stored_.column_norm(j, steps));
  for (dim_t step = steps; step-- > 0;) {
    lengths[step] = std::hypot(lengths[step + 1], std::abs(stored_(step, j)));
  }
  return lengths;
}

// Only cancellation is a reason to bring a column up to date. Else W = 0 would pass, with no delay.
Finding Snapshot::delayed_update() const {
  constexpr double least_fall = 10;
  Finding worst;
  Dense stored(k_, W_.n()), expected = true_W_;
  for (dim_t j = k_; j < W_.n(); ++j) {
    const std::vector<double> length = lengths(j);
    for (dim_t i = 0; i < k_; ++i) stored(i, j) = W_(i, j);
    Finding best = problem_.compare(stored, expected, j, input_norm(j), 'W');
    for (dim_t zeros = 1; zeros <= k_; ++zeros) {
      expected(zeros - 1, j) = 0;
      if (length[zeros] > input_norm(j) / least_fall) continue;
      const Finding other = problem_.compare(stored, expected, j, input_norm(j), 'W');
      if (other.residual < best.residual) best = other;
    }
    worst.keep_worse(best);
  }
  return worst;
}

Finding Snapshot::compare_triangles(const Dense& U, const Dense& T, char operand) const {
  Finding worst;
  for (dim_t j = 0; j < k_; ++j) {
    const dim_t first = j - j % problem_.block_size;
    for (dim_t i = first; i <= j; ++i) {
      Complex product = i == j ? 1 : std::conj(U(j, i));
      for (dim_t row = j + 1; row < U.m(); ++row) product += std::conj(U(row, i)) * U(row, j);
      const Complex found = T(i - first, j);
      const double error = std::abs((i == j ? 2 * found.real() : found) - product);
      const Complex expected = i == j ? Complex(product.real() / 2, found.imag()) : product;
      worst.keep_worse({problem_.scaled(error, 1), operand, i - first, j, found, expected});
    }
  }
  return worst;
}

Finding Snapshot::triangular_factors() const { return compare_triangles(A_, T_, 'T'); }

Finding Snapshot::sides_are_unitary() const {
  if (!sides_) return {};
  Finding worst = compare_triangles(sides_->V, sides_->S, 'S');
  for (const auto& [X, quantity] : {std::pair{&sides_->E, "a product of two columns of E"},
                                    {&sides_->F, "a product of two columns of F"}}) {
    for (dim_t j = 0; j < k_; ++j) {
      const dim_t first = j - j % problem_.block_size;
      for (dim_t i = first; i <= j; ++i) {
        Complex product = 0;
        for (dim_t row = 0; row < std::min(problem_.block_size, k_ - first); ++row) {
          product += std::conj((*X)(row, i)) * (*X)(row, j);
        }
        const double expected = i == j ? 1 : 0;
        worst.keep_worse({.residual = problem_.scaled(std::abs(product - expected), 1),
                          .found = product,
                          .expected = expected,
                          .quantity = quantity});
      }
    }
  }
  return worst;
}

Finding Snapshot::diagonal_blocks() const {
  Finding worst;
  for (dim_t j = 0; j < k_; ++j) {
    const dim_t first = j - j % problem_.block_size;
    const double most = j == first ? INFINITY : std::abs(A_(j - 1, j - 1));
    for (dim_t i = first; i <= j; ++i) {
      const double expected = i == j ? std::min(std::abs(A_(j, j)), most) : 0;
      worst.keep_worse({problem_.scaled(std::abs(A_(i, j) - expected), input_norm(j)), 'A', i, j,
                        A_(i, j), expected});
    }
  }
  return worst;
}

// A downdated weight may have lost half its digits, so a pivot may be that much too short.
Finding Snapshot::pivots_dominate() const {
  const double slack = 1 + 8 * std::sqrt(problem_.roundoff);
  Finding worst;
  for (dim_t j = 1; j < A_.n(); ++j) {
    const double size = input_norm(j);
    const std::vector<double> length = lengths(j);
    for (dim_t step = 0; step < std::min(j, k_); ++step) {
      const double excess = length[step] - slack * std::abs(stored_(step, step));
      if (excess <= 0) continue;
      worst.keep_worse({problem_.scaled(excess, std::max(size, input_norm(step))), 'A', step, step,
                        A_(step, step), length[step], "should have a modulus of at least"});
    }
  }
  return worst;
}

// Downdating errs in the square of a weight, by the square of its value when last computed in full.
Finding Snapshot::weights() const {
  Finding worst;
  for (dim_t j = k_; j < v_.n(); ++j) {
    const Complex weight = v_(0, j);
    const double length = stored_.column_norm(j, k_);
    if (weight == length) continue;
    const double last_computed = std::abs(v_(1, j));
    const double size =
        input_norm(j) + last_computed * (last_computed / (std::abs(weight) + length));
    worst.keep_worse({problem_.scaled(std::abs(weight - length), size), 'v', 0, j, weight, length});
  }
  return worst;
}

Finding Snapshot::earlier_weights() const {
  Finding worst;
  for (dim_t j = k_; j < v_.n(); ++j) {
    const double nearest = std::ranges::min(
        lengths(j), {}, [&](double length) { return std::abs(v_(1, j) - length); });
    worst.keep_worse({problem_.scaled(std::abs(v_(1, j) - nearest), input_norm(j)), 'v', 1, j,
                      v_(1, j), nearest, "should be an earlier norm, such as"});
  }
  return worst;
}

// G_L plays no part: what is left there must not widen a tolerance.
double Snapshot::G_column(const Dense& G_R) const {
  return std::max(problem_.G_column, typical_column_norm(G_R));
}

// Against the whole input: a downdated sketch keeps the errors that it was drawn with.
Finding Snapshot::sketch() const {
  if (A_.m() == 0 || Y_.m() == 0 || k_ == Y_.n()) return {};  // nothing is drawn, or left
  Dense product(Y_.m(), Y_.n()), error(Y_.m(), Y_.n());
  for (dim_t j = k_; j < Y_.n(); ++j) {
    for (dim_t i = 0; i < Y_.m(); ++i) {
      for (dim_t row = k_; row < A_.m(); ++row) product(i, j) += G_(i, row) * stored_(row, j);
      error(i, j) = Y_(i, j) - product(i, j);
    }
  }
  const double size = G_column(G_.columns_from(k_)) * problem_.input.frobenius_norm();
  const double residual = problem_.scaled(error.frobenius_norm(), size) *
                          (problem_.roundoff / std::max(sketch_roundoff_, problem_.roundoff));
  const auto [i, j] = error.largest_entry();
  return {residual, 'Y', i, j, Y_(i, j), product(i, j)};
}

// The oversampling is not counted, so that a sparse G may have an empty row.
Finding Snapshot::sketch_rank() const {
  const dim_t pivots = std::min(problem_.block_size, std::min(A_.m(), A_.n()) - k_);
  if (pivots == 0) return {};
  const Dense G_R = G_.columns_from(k_);
  const dim_t rank = G_R.rank(4 * problem_.roundoff * std::sqrt(G_.n()) * G_column(G_R));
  return {.residual = rank >= pivots ? 0 : INFINITY,
          .found = static_cast<double>(rank),
          .expected = static_cast<double>(pivots),
          .relation = "should be at least",
          .quantity = "the rank"};
}

Dense Snapshot::rotated(const Dense& G, dim_t first) const {
  Dense adjoint = G.adjoint();
  adjoint.reflect(A_, tau_, first, k_);
  return adjoint.adjoint();
}

}  // namespace hqrrp::verification
