// The functions of hqrrp/solvers.h.
#include <hqrrp/solvers.h>

#include <cstddef>
#include <cstring>
#include <hqrrp/pivoted_qr.hpp>

#include "front/c_boundary.hpp"
#include "solvers/rank.hpp"
#include "solvers/right_hand_sides.hpp"
#include "steps/published/operations.hpp"

struct FLA_HQRRP_Solver {
  hqrrp::PivotedQR qr;
};

namespace hqrrp {
namespace {

// Factors A as far as its rank, runs the body, and reports. The body writes its outputs last.
template <class Body>
FLA_Error on_factors(const FLA_Obj& A, const FLA_HQRRP_Options* given, dim_t* columns,
                     Result* result, const Body& body) {
  constexpr size_t first_release_size = offsetof(Result, randomized) + sizeof(int64_t);
  if (result != nullptr && (result->size < first_release_size || result->size > sizeof *result)) {
    return FLA_HQRRP_BAD_OPTION;
  }
  return error_code_of([&] {
    Options options = options_from(given);
    if (options.absolute_tolerance < 0 && options.relative_tolerance < 0) {
      Checks("default_tolerance").matrix(A, "A");
      options.relative_tolerance = default_tolerance(A, options.equilibrate != 0);
    }
    PivotedQR qr = PivotedQR::without_copy(A, options);
    Result whole = qr.result();
    whole.rank = qr.rank();
    const std::vector<dim_t> order = qr.permutation();
    body(qr);
    if (columns != nullptr) std::copy(order.begin(), order.end(), columns);
    if (result == nullptr) return;
    whole.size = result->size;
    std::memcpy(result, &whole, whole.size);
  });
}

void check_problem(int solution, const FLA_Obj& A, dim_t unknowns, const FLA_Obj& B,
                   const FLA_Obj& X) {
  const Checks check("lstsq");
  check_right_hand_sides(check, solution, A, B);
  check.companion(A, X, "X");
  if (m(X) != unknowns || n(X) != n(B)) check.fail(FLA_HQRRP_BAD_SHAPE, "X must be n x r");
}

void solve_into(int solution, const PivotedQR& qr, const FLA_Obj& B, const FLA_Obj& X) {
  const Matrix found = qr.solve(B, static_cast<Solution>(solution));
  Copy(FLA_Obj(found), X);
}

}  // namespace
}  // namespace hqrrp

using hqrrp::error_code_of;
using hqrrp::on_factors;
using hqrrp::PivotedQR;

FLA_Error FLA_HQRRP_rank(FLA_Obj A, const FLA_HQRRP_Options* options, dim_t* columns,
                         FLA_HQRRP_Result* result) {
  return on_factors(A, options, columns, result, [](const PivotedQR&) {});
}

FLA_Error FLA_HQRRP_lstsq(int solution, FLA_Obj A, FLA_Obj B, FLA_Obj X,
                          const FLA_HQRRP_Options* options, dim_t* columns,
                          FLA_HQRRP_Result* result) {
  const FLA_Error code = error_code_of([&] { hqrrp::check_problem(solution, A, A.n, B, X); });
  if (code != FLA_SUCCESS) return code;
  return on_factors(A, options, columns, result,
                    [&](const PivotedQR& qr) { hqrrp::solve_into(solution, qr, B, X); });
}

FLA_Error FLA_HQRRP_low_rank(FLA_Obj A, FLA_Obj* Q, FLA_Obj* W, const FLA_HQRRP_Options* options,
                             FLA_HQRRP_Result* result) {
  if (Q == nullptr || W == nullptr) return FLA_HQRRP_NULL_ARGUMENT;
  if (Q == W) return FLA_HQRRP_OVERLAP;
  return on_factors(A, options, nullptr, result, [&](const PivotedQR& qr) {
    hqrrp::LowRank product = qr.low_rank();
    *Q = product.Q.release();
    *W = product.W.release();
  });
}

FLA_Error FLA_HQRRP_interpolative(FLA_Obj A, FLA_Obj* X, const FLA_HQRRP_Options* options,
                                  dim_t* columns, FLA_HQRRP_Result* result) {
  if (X == nullptr) return FLA_HQRRP_NULL_ARGUMENT;
  return on_factors(A, options, columns, result,
                    [&](const PivotedQR& qr) { *X = qr.interpolative().X.release(); });
}

FLA_Error FLA_HQRRP_range(FLA_Obj A, FLA_Obj* basis, const FLA_HQRRP_Options* options,
                          FLA_HQRRP_Result* result) {
  if (basis == nullptr) return FLA_HQRRP_NULL_ARGUMENT;
  return on_factors(A, options, nullptr, result,
                    [&](const PivotedQR& qr) { *basis = qr.range().release(); });
}

FLA_Error FLA_HQRRP_null_space(FLA_Obj A, FLA_Obj* basis, const FLA_HQRRP_Options* options,
                               FLA_HQRRP_Result* result) {
  if (basis == nullptr) return FLA_HQRRP_NULL_ARGUMENT;
  return on_factors(A, options, nullptr, result,
                    [&](const PivotedQR& qr) { *basis = qr.null_space().release(); });
}

FLA_Error FLA_HQRRP_create_solver(FLA_Obj A, FLA_HQRRP_Solver** solver,
                                  const FLA_HQRRP_Options* options, dim_t* columns,
                                  FLA_HQRRP_Result* result) {
  if (solver == nullptr) return FLA_HQRRP_NULL_ARGUMENT;
  return on_factors(A, options, columns, result,
                    [&](PivotedQR& qr) { *solver = new FLA_HQRRP_Solver{std::move(qr)}; });
}

FLA_Error FLA_HQRRP_solve(int solution, const FLA_HQRRP_Solver* solver, FLA_Obj B, FLA_Obj X) {
  if (solver == nullptr) return FLA_HQRRP_NULL_ARGUMENT;
  return error_code_of([&] {
    hqrrp::check_problem(solution, solver->qr.A(), solver->qr.p().m, B, X);
    hqrrp::solve_into(solution, solver->qr, B, X);
  });
}

void FLA_HQRRP_free_solver(FLA_HQRRP_Solver* solver) { delete solver; }
