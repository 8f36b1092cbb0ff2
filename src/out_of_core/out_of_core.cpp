// The public class: checks, and what does not depend on the method.
#include <hqrrp/out_of_core.hpp>

#include "engine/norms.hpp"
#include "out_of_core/blocks.hpp"
#include "out_of_core/factorization.hpp"
#include "out_of_core/scratch_file.hpp"
#include "solvers/factors.hpp"
#include "solvers/right_hand_sides.hpp"
#include "steps/published/sketch.hpp"

namespace hqrrp {
namespace out_of_core {

namespace {

BlockSource counted(BlockSource source, const char* name, Counters& traffic) {
  if (!source.read) {
    Checks("OutOfCoreQR")
        .fail(FLA_HQRRP_NULL_ARGUMENT, std::string(name) + " has no read function");
  }
  // Copies share the caller's function, which may have state.
  auto read = std::make_shared<decltype(source.read)>(std::move(source.read));
  source.read = [read, &traffic](dim_t i, dim_t j, FLA_Obj block) {
    (*read)(i, j, block);
    traffic.input_read += m(block) * n(block) * element_size(datatype(block));
  };
  return source;
}

// A few random vectors of signs, which any order of the columns can look up.
class Probes {
 public:
  static constexpr dim_t kCount = 4;

  Probes(const Factorization& factors)
      : seed_(mixed(~factors.problem.options.seed)),
        scale_(with_scalar_of(Shape(factors.problem.A), [&]<class S>() -> double {
          return engine::normalizing_scale(static_cast<Real<S>>(factors.result().longest_column));
        })) {}

  double scale() const { return scale_; }
  /// V := the rows for A's columns column(0), column(1), ...
  template <class Column>
  void fill(const Column& column, const FLA_Obj& V) const {
    with_scalar_of(V, [&]<class S>() {
      engine::for_each_entry(view<S>(V), [&](Index i, Index j) {
        view<S>(V)(i, j) = (mixed(seed_ + column(i)) >> j) % 2 == 0 ? scale_ : -scale_;
      });
    });
  }

 private:
  std::uint64_t seed_;
  double scale_;
};

// Compares A V with Q (R P^T V).
double residual_of(const Phase& phase, const Factorization& factors) {
  const BlockSource& A = factors.problem.A;
  if (factors.result().longest_column == 0) return 0;
  const Probes probes(factors);
  const Matrix C(A.datatype, factors.result().rank, Probes::kCount);
  constexpr dim_t piece = 256;
  const Matrix buffer(A.datatype, piece, Probes::kCount);
  if (m(C) > 0) {
    const std::vector<dim_t> order = factors.permutation();
    factors.write_R(phase.part(0, 0.2), [&](dim_t, dim_t first, FLA_Obj R) {
      for (dim_t j = 0; j < n(R); j += piece) {
        const FLA_Obj V = rows_of(buffer, 0, std::min(piece, n(R) - j));
        probes.fill([&](dim_t i) { return order[first + j + i]; }, V);
        Gemm(1, columns_of(R, j, m(V)), V, 1, C);
      }
    });
  }

  const ScratchMatrix product(phase.context, A.datatype, A.rows, Probes::kCount);
  {
    const Room room(factors.problem.plan, factors.problem.plan.room);
    const auto read_probes = [&](dim_t first, dim_t, FLA_Obj V) {
      probes.fill([&](dim_t i) { return first + i; }, V);
    };
    multiply(phase.part(0.2, 0.6), A, {A.datatype, A.cols, Probes::kCount, false, read_probes},
             product.sink());
  }
  double error = 0, size = 0;
  factors.write_Q(phase.part(0.6, 1), FLA_Obj(C), [&](dim_t first, dim_t j, FLA_Obj block) {
    for (dim_t i = 0; i < m(block); i += piece) {
      const FLA_Obj E = block_of(buffer, 0, 0, std::min(piece, m(block) - i), n(block));
      product.read(first + i, j, E);
      Axpy(-1, rows_of(block, i, m(E)), E);
      for (const double norm : norms_of_columns(E)) error = std::hypot(error, norm);
    }
  });
  for (const double norm : factors.column_norms()) size = std::hypot(size, probes.scale() * norm);
  return error / (std::sqrt(Probes::kCount) * size);
}

}  // namespace
}  // namespace out_of_core

using out_of_core::Factorization;
using out_of_core::Phase;

struct OutOfCoreQR::State {
  // Runs the work in a phase that reports its end.
  template <class Work>
  void run(const char* name, const Work& work) const {
    const engine::StandardFloatMode float_mode;
    const Phase phase{context, name};
    work(phase);
    phase.report(1);
  }

  const Factorization& with_rank() const {
    const engine::StandardFloatMode float_mode;
    factors->check_fixed_columns_are_independent();
    return *factors;
  }

  out_of_core::Context context;
  std::vector<dim_t> fixed_columns;
  std::unique_ptr<Factorization> factors;
};

std::size_t OutOfCoreQR::least_memory(const BlockSource& A, const Options& options,
                                      dim_t right_hand_sides) {
  return out_of_core::least_memory(A, options, right_hand_sides);
}

OutOfCoreQR::OutOfCoreQR(BlockSource A, Budget budget, const Options& options)
    : state_(std::make_unique<State>()) {
  state_->context.budget = std::move(budget);
  Options kept = options;
  if (options.fixed_columns != nullptr && options.fixed_count > 0) {
    state_->fixed_columns.assign(options.fixed_columns,
                                 options.fixed_columns + options.fixed_count);
    kept.fixed_columns = state_->fixed_columns.data();
  }
  state_->run("factoring", [&](const Phase& phase) {
    state_->factors = out_of_core::factor_within(
        phase, out_of_core::counted(std::move(A), "A", state_->context.traffic), kept,
        static_cast<double>(state_->context.budget.memory));
  });
}

OutOfCoreQR::OutOfCoreQR(OutOfCoreQR&& other) noexcept = default;
OutOfCoreQR& OutOfCoreQR::operator=(OutOfCoreQR&& other) noexcept = default;
OutOfCoreQR::~OutOfCoreQR() = default;

const Result& OutOfCoreQR::result() const { return state_->factors->result(); }
std::vector<dim_t> OutOfCoreQR::permutation() const { return state_->factors->permutation(); }
dim_t OutOfCoreQR::rank() const { return state_->with_rank().rank(); }

std::vector<double> OutOfCoreQR::diagonal() const {
  const engine::StandardFloatMode float_mode;
  return state_->factors->diagonal();
}

std::vector<double> OutOfCoreQR::column_norms() const {
  const engine::StandardFloatMode float_mode;
  return state_->factors->column_norms();
}

std::vector<double> OutOfCoreQR::distances() const {
  const engine::StandardFloatMode float_mode;
  return state_->with_rank().distances();
}

std::vector<dim_t> OutOfCoreQR::dependent_columns() const {
  const auto kept = static_cast<Index>(rank());
  std::vector<dim_t> columns = permutation();
  columns.erase(columns.begin(), columns.begin() + kept);
  std::sort(columns.begin(), columns.end());
  return columns;
}

ApproximationError OutOfCoreQR::error() const {
  const engine::StandardFloatMode float_mode;
  const std::vector<double> left = distances(), norms = column_norms();
  ApproximationError error = error_from_norms(left, norms);
  if (state_->factors->problem.options.equilibrate == 0) return error;
  error.relative_column = 0;
  for (dim_t j = 0, k = norms.size() - left.size(); j < left.size(); ++j) {
    if (left[j] > 0)
      error.relative_column = std::max(error.relative_column, left[j] / norms[k + j]);
  }
  return error;
}

Matrix OutOfCoreQR::solve(const BlockSource& B, Solution solution) const {
  const Factorization& factors = state_->with_rank();
  const out_of_core::Problem& problem = factors.problem;
  check_right_hand_sides(Checks("solve"), static_cast<int>(solution), out_of_core::Shape(problem.A),
                         out_of_core::Shape(B));
  check_room_to_solve(problem.plan, problem.A, problem.options, B.cols);
  Matrix X(B.datatype, problem.A.cols, 0);
  if (B.cols == 0) return X;
  state_->run("solving", [&](const Phase& phase) {
    X = factors.solve(phase, out_of_core::counted(B, "B", state_->context.traffic), solution);
  });
  return X;
}

void OutOfCoreQR::write_R(const BlockSink& sink) const {
  if (result().rank == 0) return;
  state_->run("writing R", [&](const Phase& phase) { state_->factors->write_R(phase, sink); });
}

void OutOfCoreQR::write_thin_Q(const BlockSink& sink) const {
  if (result().rank == 0) return;
  state_->run("forming Q", [&](const Phase& phase) { state_->factors->write_Q(phase, {}, sink); });
}

void OutOfCoreQR::write_interpolation(const BlockSink& sink) const {
  if (rank() == 0) return;
  state_->run("interpolating",
              [&](const Phase& phase) { state_->factors->write_interpolation(phase, sink); });
}

double OutOfCoreQR::estimate_residual() const {
  double residual = 0;
  state_->run("checking", [&](const Phase& phase) {
    residual = out_of_core::residual_of(phase, *state_->factors);
  });
  return residual;
}

Traffic OutOfCoreQR::traffic() const {
  const out_of_core::Counters& counters = state_->context.traffic;
  return {counters.input_read, counters.scratch_read, counters.scratch_written};
}

}  // namespace hqrrp
