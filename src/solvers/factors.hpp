// A factorization, as the solvers share it.
#pragma once

#include <hqrrp/factor.hpp>

#include "engine/function_ref.hpp"
#include "front/means.hpp"
#include "objects/objects.hpp"
#include "solvers/rank.hpp"

namespace hqrrp {

inline FLA_Obj column_of(const FLA_Obj& A, dim_t j) { return block_of(A, 0, j, m(A), 1); }
inline FLA_Obj row_of(const FLA_Obj& A, dim_t i) { return block_of(A, i, 0, 1, n(A)); }

/// The given columns of A, in that order.
Matrix gathered(const FLA_Obj& A, const std::vector<dim_t>& columns);

/// To measure a column is to divide it by its unit, if it has one.
struct Factors {
  Matrix A, T, p;
  Result result;
  Units units;
  engine::Means means;
  /// Empty, or else the first columns of the factors. A then has only R's rows, and below them one
  /// with the norms of what is left to factor.
  Matrix U{};

  dim_t steps() const { return result.rank; }
  FLA_Obj reflectors() const { return U.rows() > 0 ? block_of(U, 0, 0, m(U), steps()) : A; }
  /// The m x n input's datatype and size, without its entries.
  FLA_Obj shape() const { return block_of(A, 0, 0, m(reflectors()), n(A)); }
  /// What a relative tolerance is relative to, once the columns are measured.
  double longest() const { return units.empty() ? result.longest_column : 1; }
  /// The measured distances of the other columns from the span of the first k.
  std::vector<double> distances(dim_t k) const { return distances_from_span(A, steps(), k, units); }

  /// A block of Q^H A P: R, and what is left to factor.
  Matrix block(dim_t i, dim_t j, dim_t rows, dim_t cols) const;
  Matrix measured_block(dim_t i, dim_t j, dim_t rows, dim_t cols) const;

  /// Runs the body in a session that suits work on the factors and so many vectors.
  void with_session(dim_t vectors, engine::FunctionRef<> body) const;

  /// The factors of the same matrix, stopped after the given columns of A P. Their R comes from
  /// this R, so that what is small in it keeps its value.
  Factors keeping(const std::vector<dim_t>& columns) const;
};

/// R11 at rank k, measured, and scaled to suit triangular solves. Use it within an open session.
class LeadingTriangle {
 public:
  LeadingTriangle(const Factors& factors, dim_t k);

  /// Still to be multiplied by scale(). What lies below its diagonal is to be ignored.
  const FLA_Obj& R() const { return R_; }
  double scale() const { return scale_; }
  /// Z := the last n(Z) columns of R11^-1 R12, which may overflow.
  void coefficients(const FLA_Obj& Z) const;

 private:
  const Factors& factors_;
  Matrix measured_;
  FLA_Obj R_;
  double scale_;
};

}  // namespace hqrrp
