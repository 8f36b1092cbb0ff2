#include <hqrrp/pivoted_qr.hpp>
#include <mutex>
#include <utility>

#include "front/apply_Q.hpp"
#include "solvers/complete_orthogonal.hpp"
#include "solvers/rank.hpp"
#include "solvers/right_hand_sides.hpp"
#include "solvers/triangular.hpp"
#include "steps/operations.hpp"
#include "variants/call.hpp"

namespace hqrrp {
namespace {

Matrix rows_of_R(const FLA_Obj& A, dim_t count) {
  Matrix R = Matrix::copy_of(block_of(A, 0, 0, count, n(A)));
  with_scalar_of(R, [&]<class S>() { engine::keep_upper(view<S>(R)); });
  return R;
}

enum class Order { of_rows, of_columns };

// X := P X, or X P^T.
void undo_pivoting(Order order, const FLA_Obj& p, const FLA_Obj& X) {
  if (min_m_n(X) == 0) return;
  with_scalar_of(X, [&]<class S>() {
    const View<int> swaps = view<int>(p);
    const auto swap_back = [&](const View<S>& part) {
      for (Index j = swaps.m - 1; j >= 0; --j) {
        for (Index i = 0; i < part.m; ++i) std::swap(part(i, j), part(i, j + swaps[j]));
      }
    };
    if (order == Order::of_columns) return swap_back(view<S>(X));
    for (dim_t j = 0; j < n(X); ++j) swap_back(view<S>(X).col(j).transposed());
  });
}

}  // namespace

struct PivotedQR::State {
  // A is taken over only once the factorization has succeeded.
  State(Matrix&& input, const Control* control, const Options& options)
      : T(create_T(input)),
        p(FLA_INT, input.cols(), 1),
        result(control ? factor(input, T, p, *control, options) : factor(input, T, p, options)),
        A(std::move(input)),
        fixed(options.max_rank < 0 ? options.fixed_count
                                   : std::min<dim_t>(options.fixed_count, options.max_rank)),
        threads(options.threads),
        has_tolerance(options.absolute_tolerance >= 0 || options.relative_tolerance >= 0) {}

  // Runs the body in a session that suits work on the factors and so many vectors.
  template <class Body>
  void with_session(dim_t vectors, const Body& body) const {
    const FLA_Obj extent = block_of(A, 0, 0, std::max(m(A), n(A)), result.rank + vectors);
    const dim_t depth = std::min(result.rank, std::max(m(T), 2 * CompleteOrthogonal::kBlock));
    const engine::Session session(resources_for(extent, depth, threads));
    engine::with_crew(body);
  }

  Matrix columns_of_Q(dim_t count) const {
    Matrix Q(datatype(A), m(A), count);
    form_Q(A, T, Q, threads);
    return Q;
  }

  FLA_Obj R11(dim_t k) const { return block_of(A, 0, 0, k, k); }
  double scale_of_R(dim_t k) const { return balancing_scale(R11(k), result.longest_column); }

  // Shared, so that a thread can go on using one that another has replaced.
  std::shared_ptr<const CompleteOrthogonal> decomposition(dim_t k) {
    const std::lock_guard lock(mutex);
    if (!latest || latest->rank() != k) {
      latest.reset();
      latest = std::make_shared<CompleteOrthogonal>(scale_of_R(k), block_of(A, 0, 0, k, n(A)));
    }
    return latest;
  }

  const Matrix T, p;
  const Result result;
  const Matrix A;
  const dim_t fixed;
  const int threads;
  const bool has_tolerance;
  std::mutex mutex;
  std::shared_ptr<const CompleteOrthogonal> latest;
};

PivotedQR::PivotedQR(FLA_Obj A, const Options& options) : PivotedQR(Matrix::copy_of(A), options) {}

PivotedQR::PivotedQR(Matrix&& A, const Options& options)
    : state_(std::make_unique<State>(std::move(A), nullptr, options)) {}

PivotedQR::PivotedQR(Matrix&& A, const Control& control, const Options& options)
    : state_(std::make_unique<State>(std::move(A), &control, options)) {}

PivotedQR::PivotedQR(PivotedQR&& other) noexcept = default;
PivotedQR& PivotedQR::operator=(PivotedQR&& other) noexcept = default;
PivotedQR::~PivotedQR() = default;

const Result& PivotedQR::result() const { return state_->result; }
FLA_Obj PivotedQR::A() const { return state_->A; }
FLA_Obj PivotedQR::T() const { return state_->T; }
FLA_Obj PivotedQR::p() const { return state_->p; }

Matrix PivotedQR::R() const { return rows_of_R(A(), result().rank); }

Matrix PivotedQR::thin_Q() const { return state_->columns_of_Q(result().rank); }

Matrix PivotedQR::full_Q() const { return state_->columns_of_Q(m(A())); }

void PivotedQR::apply_Q(FLA_Side side, FLA_Trans trans, FLA_Obj B) const {
  hqrrp::apply_Q(side, trans, A(), T(), B, state_->threads);
}

std::vector<dim_t> PivotedQR::permutation() const { return hqrrp::permutation(p()); }

dim_t PivotedQR::rank(const Cut& cut) const {
  const engine::StandardFloatMode float_mode;
  const Checks check("PivotedQR");
  if (std::isnan(cut.tolerance)) check.fail(FLA_HQRRP_BAD_OPTION, "the tolerance is NaN");
  const dim_t steps = result().rank;
  const dim_t fixed = std::min(state_->fixed, cut.rank);
  if (const dim_t j = first_dependent_column(A(), std::min(fixed, steps)); j < fixed) {
    check.fail(FLA_HQRRP_DEPENDENT_COLUMN, "fixed column " + std::to_string(permutation()[j]) +
                                               " is zero, or depends on those before it");
  }
  if (cut.tolerance < 0 && state_->has_tolerance) return std::min(cut.rank, steps);
  const double tolerance = cut.tolerance < 0 ? default_tolerance(A()) : cut.tolerance;
  const double threshold = result().longest_column > 0 ? tolerance * result().longest_column : 0;
  return std::min(cut.rank, least_sufficient_rank(A(), steps, fixed, threshold));
}

std::vector<dim_t> PivotedQR::dependent_columns(const Cut& cut) const {
  std::vector<dim_t> columns = permutation();
  columns.erase(columns.begin(), columns.begin() + static_cast<Index>(rank(cut)));
  std::sort(columns.begin(), columns.end());
  return columns;
}

Matrix PivotedQR::solve(FLA_Obj B, Solution solution, const Cut& cut) const {
  const Checks check("solve");
  check_right_hand_sides(check, static_cast<int>(solution), A(), B);
  const dim_t k = rank(cut);
  Matrix X(datatype(B), n(A()), n(B));
  if (n(B) == 0) return X;
  state_->with_session(n(B), [&] {
    const Matrix C = Matrix::copy_of(B);
    const RightHandScales scales(C);
    check.longest_column(C, "B");
    apply_reflectors(FLA_LEFT, Apply::adjoint_of_Q, A(), T(), k, C);
    const FLA_Obj X1 = block_of(X, 0, 0, k, n(B));
    Copy(block_of(C, 0, 0, k, n(B)), X1);
    const double scale = state_->scale_of_R(k);
    if (solution == Solution::basic || k == n(A())) {
      back_substitute(scale, state_->R11(k), X1);
    } else {
      const auto complete = state_->decomposition(k);
      back_substitute(1, complete->S(), X1);
      complete->apply_Z(X);
    }
    scales.restore(check, scale, X);
    undo_pivoting(Order::of_rows, p(), X);
  });
  return X;
}

LowRank PivotedQR::low_rank(const Cut& cut) const {
  const engine::StandardFloatMode float_mode;
  const dim_t k = rank(cut);
  LowRank product{state_->columns_of_Q(k), rows_of_R(A(), k), error_at_rank(A(), result().rank, k)};
  undo_pivoting(Order::of_columns, p(), product.W);
  return product;
}

Interpolative PivotedQR::interpolative(const Cut& cut) const {
  const dim_t k = rank(cut);
  Interpolative id{permutation(), Matrix::copy_of(block_of(A(), 0, 0, k, n(A()))), {}};
  id.columns.resize(k);
  state_->with_session(n(A()) - k, [&] {
    // X := ( I | R11^-1 R12 ) P^T
    with_scalar_of(id.X, [&]<class S>() { engine::set_identity(view<S>(id.X).cols(0, k)); });
    const FLA_Obj X2 = block_of(id.X, 0, k, k, n(A()) - k);
    const RightHandScales scales(X2);
    const double scale = state_->scale_of_R(k);
    back_substitute(scale, state_->R11(k), X2);
    scales.restore(Checks("interpolative"), scale, X2);
    undo_pivoting(Order::of_columns, p(), id.X);
    id.error = error_at_rank(A(), result().rank, k);
  });
  return id;
}

Matrix PivotedQR::range(const Cut& cut) const { return state_->columns_of_Q(rank(cut)); }

Matrix PivotedQR::null_space(const Cut& cut) const {
  const dim_t k = rank(cut);
  Matrix N(datatype(A()), n(A()), n(A()) - k);
  if (N.cols() == 0) return N;
  state_->with_session(N.cols(), [&] {
    // N := P Z ( 0; I )
    with_scalar_of(N, [&]<class S>() { engine::set_identity(view<S>(N).rows_from(k)); });
    state_->decomposition(k)->apply_Z(N);
    undo_pivoting(Order::of_rows, p(), N);
  });
  return N;
}

}  // namespace hqrrp
