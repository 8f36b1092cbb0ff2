// What both methods give.
#pragma once

#include "out_of_core/plan.hpp"

namespace hqrrp::out_of_core {

struct Problem {
  const Context& context;
  BlockSource A;
  Options options;
  Plan plan;

  bool sets_tolerance() const {
    return options.absolute_tolerance >= 0 || options.relative_tolerance >= 0;
  }
  /// The one for A's own size.
  double default_tolerance() const;
  /// The fixed columns that become pivots.
  dim_t fixed_steps() const;
};

/// Columns are counted in pivot order, and norms are in the caller's units.
class Factorization {
 public:
  explicit Factorization(Problem problem) : problem(std::move(problem)) {}
  virtual ~Factorization() = default;
  Factorization(const Factorization&) = delete;
  Factorization& operator=(const Factorization&) = delete;

  virtual const Result& result() const = 0;
  virtual std::vector<dim_t> permutation() const = 0;
  virtual std::vector<double> diagonal() const = 0;
  virtual std::vector<double> column_norms() const = 0;
  /// Gives the sink whole columns, from the first to the last, within a Room.
  virtual void write_R(const Phase& phase, const BlockSink& sink) const = 0;
  /// Gives the sink the thin Q times C, or that Q itself, within a Room of which half is free.
  virtual void write_Q(const Phase& phase, const std::optional<FLA_Obj>& C,
                       const BlockSink& sink) const = 0;

  /// Throws if a fixed column depends on those before it. The members below rest on it.
  void check_fixed_columns_are_independent() const;
  virtual dim_t rank() const = 0;
  virtual std::vector<double> distances() const = 0;
  virtual Matrix solve(const Phase& phase, const BlockSource& B, Solution solution) const = 0;
  virtual void write_interpolation(const Phase& phase, const BlockSink& sink) const = 0;

  const Problem problem;
};

std::unique_ptr<Factorization> factor_by_chunks(const Phase& phase, Problem problem);
std::unique_ptr<Factorization> factor_by_passes(const Phase& phase, Problem problem);

/// By the method that suits the memory. The options' fixed columns must outlive the result.
std::unique_ptr<Factorization> factor_within(const Phase& phase, const BlockSource& A,
                                             const Options& options, double memory);

/// A second factorization, for a solver of the problem. Null unless it can keep all of A's columns.
std::unique_ptr<Factorization> factor_inner(const Phase& phase, const Problem& problem,
                                            const BlockSource& A, const InnerBudget& budget);

}  // namespace hqrrp::out_of_core
