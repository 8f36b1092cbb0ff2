// The predicates, as scaled residuals of a loop's operands after k columns.
//
// Q is the product of the k reflectors stored so far, P the permutation in s, and B = Q^H A^ P,
// where A^ is the input. In a two-sided loop P is a product of reflectors too, and both end in a
// block diagonal matrix.
#pragma once

#include <hqrrp/watch.hpp>
#include <optional>

#include "verify/finding.hpp"

namespace hqrrp::verification {

/// What stays the same through one factorization.
struct Problem {
  Dense input;
  dim_t block_size;  ///< of T's blocks; min(m,n) or more if it is one triangle
  double roundoff;
  double smallest_normal;
  double G_column = 0;  ///< the typical norm of a column of the first G

  /// The error over what rounding may do to data of that size. 0 for no error, infinity for NaN.
  double scaled(double error, double size) const;
  /// The scaled distance between the two columns j, and the entry that is furthest off.
  Finding compare(const Dense& found, const Dense& expected, dim_t j, double size,
                  char operand = 0) const;
};

/// The root mean square of the columns' norms, or 0 if there are none.
double typical_column_norm(const Dense& X);

enum class PivotForm { none, swaps, indices };

/// The further operands of a two-sided loop.
struct Sides {
  Dense V, S, E, F;
};

class Snapshot {
 public:
  Snapshot(const Problem& problem, const Operands& operands, PivotForm form, dim_t k,
           std::optional<Sides> sides = {});

  /// Replaces the stored G, and gives the unit roundoff in which Y was computed.
  void set_sketch(Dense G, double roundoff);

  /// Whether s is a permutation. If not, P is taken to be I.
  Finding pivots_are_valid() const { return bad_pivot_; }
  /// R(j, j) is real, for j < k.
  Finding real_diagonal() const;
  /// B's first k columns are upper triangular, and are stored in A.
  Finding finished_columns() const;
  /// B's other columns are stored in A, but for the update that W delays.
  Finding remaining_columns() const;
  /// A's other columns are those of A^ P.
  Finding untouched_columns() const;
  /// W_TR = T^-H U^H A^ P_R, but for zeros above the step at which a column was brought up to date.
  Finding delayed_update() const;
  /// A is the input.
  Finding unwritten_input() const;
  /// U's first k columns are unit lower trapezoidal, and R's upper triangular.
  Finding trapezoids() const;
  /// B's first k rows are stored in its other columns too.
  Finding finished_rows() const;
  /// W_TR = T^-H U^H A^ P_R
  Finding products() const;
  /// T + T^H = U^H U, in each block.
  Finding triangular_factors() const;
  /// The same for S and V, and the blocks of E and F are unitary.
  Finding sides_are_unitary() const;
  /// R's diagonal blocks are diagonal, with real entries that fall and are not negative.
  Finding diagonal_blocks() const;
  /// No later column of B was longer than the pivot, at any step so far.
  Finding pivots_dominate() const;
  /// v's first row holds the norms of the columns that are left.
  Finding weights() const;
  /// Its second row holds norms that they had at some step so far.
  Finding earlier_weights() const;
  /// Y_R = G_R A_BR, once A_BR has the update that W delays.
  Finding sketch() const;
  /// G_R has the rank to choose the next block of pivots.
  Finding sketch_rank() const;

  /// G times the reflectors from `first` on.
  Dense rotated(const Dense& G, dim_t first) const;
  const std::vector<dim_t>& columns() const { return columns_; }
  dim_t columns_done() const { return k_; }
  const Problem& problem() const { return problem_; }
  const Dense& B() const { return B_; }
  Dense permuted_input() const;
  /// What errors in column j are measured against: all the input, if P mixes its columns.
  double input_norm(dim_t j) const {
    return sides_ ? frobenius_norm_ : problem_.input.column_norm(columns_[j]);
  }

 private:
  void read_pivots(const FLA_Obj& s, PivotForm form);
  /// Makes A_ what a loop that works in place would hold, if it delayed all its updates.
  void put_in_place();
  /// The name of the operand that holds R.
  char holder_of_R() const { return apart_ ? 'R' : 'A'; }
  /// The first k rows of two matrices, in the columns that are left.
  Finding compare_rows(const Dense& found, const Dense& expected, char operand) const;
  Finding compare_columns(const Dense& found, const Dense& expected, dim_t first, dim_t last) const;
  /// Of column j from row 0, 1, ..., min(j, k) down: its norm before each step, and now.
  std::vector<double> lengths(dim_t j) const;
  double G_column(const Dense& G_R) const;
  Finding compare_triangles(const Dense& U, const Dense& T, char operand) const;
  /// The reflectors' taus, from their triangles.
  std::vector<Complex> taus_in(const Dense& T) const;
  /// diag(the blocks of `squares`, I)^H X
  Dense rows_rotated(const Dense& squares, const Dense& X) const;

  const Problem& problem_;
  dim_t k_;
  Dense A_, T_, v_, W_, G_, Y_;
  std::optional<Sides> sides_;
  struct Apart {
    Dense A, U, R;
  };
  std::optional<Apart> apart_;  // the operands as stored, if the loop only reads A
  double frobenius_norm_;
  double sketch_roundoff_ = 0;
  std::vector<Complex> tau_;
  std::vector<dim_t> columns_;
  Finding bad_pivot_;
  Dense B_;       // computed from the input
  Dense true_W_;  // likewise
  Dense stored_;  // what the operands say that B is
};

}  // namespace hqrrp::verification
