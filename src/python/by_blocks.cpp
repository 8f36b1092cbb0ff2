// The part of the binding for matrices that Python reads a block at a time.
#include "files/memory_size.hpp"
#include "objects/objects.hpp"
#include "out_of_core/plan.hpp"
#include "out_of_core/process_budget.hpp"
#include "out_of_core/residual_norms.hpp"
#include "python/binding.hpp"

namespace hqrrp::python {

// These are repeated in _native.py. A callback returns 0 to stop the work.
using Transfer = int (*)(int64_t i, int64_t j, const Array* block);
using Proceed = int (*)();

struct Blocks {
  int64_t type, rows, columns, by_rows;
  Transfer read;
};

namespace {

BlockSink calling(Transfer transfer, int64_t type) {
  return [=](dim_t i, dim_t j, FLA_Obj block) {
    const Array array = with_scalar_of(block, [&]<class S>() {
      const View<S> B = view<S>(block);
      return Array{B.data, type, B.m, B.n, B.rs, B.cs};
    });
    if (transfer(i, j, &array) == 0) throw Stopped();
  };
}

BlockSource source_of(const Blocks* A) {
  return {datatype_named(A->type), static_cast<dim_t>(A->rows), static_cast<dim_t>(A->columns),
          A->by_rows != 0, calling(A->read, A->type)};
}

const OutOfCoreQR& by_blocks(const Factorization* factorization) {
  return std::get<OutOfCoreQR>(factorization->qr);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

/// Negative if the text is no size.
int64_t hqrrp_python_parse_size(const char* text) { return cli::parse_size(text).value_or(-1); }

int64_t hqrrp_python_usable_memory() {
  return std::min(cli::process_memory_limit(), room_for_budget());
}

FLA_Error hqrrp_python_least_memory(const Blocks* A, const Settings* settings,
                                    int64_t right_hand_sides, int64_t* bytes) {
  return reporting([&] {
    *bytes = OutOfCoreQR::least_memory(source_of(A), options_as_given(*settings), right_hand_sides);
  });
}

/// The callbacks must outlive the factorization.
FLA_Error hqrrp_python_factor_by_blocks(const Blocks* blocks, const Settings* settings,
                                        int64_t memory, const char* scratch, Proceed proceed,
                                        Factorization** made, int64_t* steps) {
  return reporting([&] {
    const BlockSource A = source_of(blocks);
    const Options options = options_for(out_of_core::Shape(A), *settings);
    const Budget budget{static_cast<std::size_t>(memory), scratch, [proceed](const char*, double) {
                          if (proceed() == 0) throw Stopped();
                        }};
    *made = new Factorization{options, A, budget, OutOfCoreQR(A, budget, options)};
    *steps = by_blocks(*made).result().rank;
  });
}

/// `residuals` may be null. They are measured through `spare` bytes.
FLA_Error hqrrp_python_solve_by_blocks(const Factorization* factorization, int basic,
                                       const Blocks* blocks, const Array* X, double* residuals,
                                       int64_t spare) {
  return reporting([&] {
    const BlockSource B = source_of(blocks);
    deliver(
        by_blocks(factorization).solve(B, basic != 0 ? Solution::basic : Solution::minimum_norm),
        X);
    if (residuals == nullptr) return;
    Budget budget = factorization->budget;
    budget.memory = spare;
    std::ranges::copy(
        residual_norms(factorization->A, B, over(X), budget, factorization->options.threads),
        residuals);
  });
}

/// Q, R, or the X of the interpolative decomposition.
FLA_Error hqrrp_python_write(const Factorization* factorization, char letter, char type,
                             Transfer write) {
  return reporting([&] {
    const OutOfCoreQR& qr = by_blocks(factorization);
    const BlockSink sink = calling(write, type);
    letter == 'Q'   ? qr.write_thin_Q(sink)
    : letter == 'R' ? qr.write_R(sink)
                    : qr.write_interpolation(sink);
  });
}

FLA_Error hqrrp_python_relative_error(const Factorization* factorization, double* error) {
  return reporting([&] { *error = by_blocks(factorization).error().relative_norm; });
}
}
#pragma GCC visibility pop

}  // namespace hqrrp::python
