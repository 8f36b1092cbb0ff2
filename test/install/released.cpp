// Written for release 0.1.0, and never to be adapted. It uses each public function and class.
#include <cassert>
#include <hqrrp.hpp>
#include <sstream>

using namespace hqrrp;

static Matrix input() {
  static double entries[] = {3, 0, 0, 0, 4, 0, 0, 0, 1e-3};
  return Matrix::copy_of(Matrix::over(FLA_DOUBLE, 3, 3, entries, 1, 3));
}

static void use_factorizations() {
  const Matrix A = input(), T(datatype_of<double>(), 3, 3), p(FLA_INT, 3, 1), Q = input();
  const Matrix v(FLA_DOUBLE, 2, 3);
  for (const auto unpivoted : {HQR_unb, HQR_blk}) unpivoted(input(), T);
  HQRP_unb(input(), T, p);
  ComputeWeights(A, v);
  HQRP_unb_var3(input(), T, p, v, Q, 1);
  HQRP_unb_var3(input(), T, p);
  assert(HQRP_blk(input(), T, p, Stop{2, -1}) == 2 && HQRP_randomized_blk(input(), T, p) == 3);
  using namespace steps;
  for (const auto select : {select_householder, select_gram_schmidt, select_lu, select_tuned}) {
    for (const Control& control :
         {Control{sketch_gaussian, select, panel_pivoted, update_by_gemm, downdate_paper, 5, 1},
          Control{sketch_tuned, select, panel_tuned, update_tuned, downdate_duersch_gu},
          Control{sketch_tuned, select, panel_unpivoted, update_tuned, downdate_fresh}}) {
      assert(factor(input(), Matrix(FLA_DOUBLE, 1, 3), p, control, Options()).rank == 3);
    }
  }
  const Matrix tuned_T = create_T(A);
  const Result result = factor(A, tuned_T, p);
  form_Q(A, tuned_T, Q);
  apply_Q(FLA_LEFT, FLA_CONJ_TRANSPOSE, A, tuned_T, Q);
  assert(result.rank == 3 && permutation(p)[0] == 1 && std::abs(Q.at<double>(1, 1) - 1) < 1e-14);
  Matrix B = input();
  SwapCols(p, B);
  Housev(submatrix(B, 0, 0, 1, 1), submatrix(B, 1, 0, 2, 1), submatrix(T, 0, 0, 1, 1));
  assert(std::abs(B.at<double>(0)) == 4 && B.datatype() == FLA_DOUBLE && B.release().m == 3);
}

static void use_solvers() {
  PivotedQR qr(input(), Control::tuned());
  qr = PivotedQR(input(), Options());
  const PivotedQR copy(qr.A()), moved(std::move(qr));
  const Cut cut{2, default_tolerance(copy.T())};
  const auto [Q, W, error] = moved.low_rank(cut);
  const auto [columns, X, same_error] = moved.interpolative(cut);
  assert(Q.cols() == 2 && W.rows() == 2 && X.rows() == 2 && columns[0] == moved.permutation()[0]);
  assert(error.norm > error.relative_norm && same_error.relative_column > 0 && copy.p().m == 3);
  assert(moved.rank(cut) == 2 && moved.dependent_columns(cut)[0] == 2 && copy.result().rank == 3);
  assert(moved.range(cut).cols() + moved.null_space(cut).cols() == moved.R().rows());
  moved.apply_Q(FLA_RIGHT, FLA_NO_TRANSPOSE, moved.full_Q());
  assert(moved.solve(moved.thin_Q(), Solution::basic, cut).at<double>(2) == 0);
  assert(std::abs(moved.solve(input(), Solution::minimum_norm).at<double>(2, 2) - 1) < 1e-12);
}

static void use_verifier() {
  Control control = Control::basic();
  control.sketch = [](FLA_Obj A, FLA_Obj G, FLA_Obj Y, SketchState& state) {
    const Control paper = Control::paper();
    const Matrix noise(FLA_DOUBLE, 1, A.n);
    SketchState inner(paper, noise);
    inner.draw(A, G, Y);
    state.set_roundoff(inner.roundoff());
    assert(inner.draws() == 1 && inner.noise(Y).n == A.n && !inner.wants_full_precision);
    const std::uint64_t seed = state.next_seed();
    assert(state.next_seed() != seed);
  };
  const auto observe = [](const LoopState& at) {
    const auto& [step, columns_done, operands, columns, residual] = at;
    assert(!step.empty() && columns_done <= columns.size() && operands.A.m == 3 && residual >= 0);
  };
  for (const Worksheet worksheet :
       {kWorksheets[0], Worksheet::HQR_blk, Worksheet::HQRP_unb, Worksheet::HQRP_unb_var3,
        Worksheet::HQRP_blk, Worksheet::HQRP_randomized_blk}) {
    const Verification found =
        verify(worksheet, input(), VerifyOptions{2, control, false, observe});
    const Evaluation& first = found.evaluations.at(0);
    std::ostringstream table;
    table << name_of(worksheet) << first.step << first.iteration << first.predicate << found;
    assert(found.holds() && !found.failure() && first.holds() && first.residual < kLargestResidual);
    assert(table.str().find(found.verdict()) != std::string::npos);
  }
  const Loop idle = [](FLA_Obj A, FLA_Obj T, FLA_Obj s) {
    const Watch watch(Worksheet::HQRP_unb, Operands{A, T, s, {}, {}, {}, {}, nullptr});
    if (watch.guard(submatrix(A, 0, 0, 0, 0), false)) watch.repartitioned(A, A);
  };
  assert(!verify(Worksheet::HQRP_unb, input(), idle).holds());
}

int main() try {
  use_factorizations();
  use_solvers();
  use_verifier();
  try {
    entry<float>(input(), 0);
  } catch (const Error& error) {
    return error.code() != FLA_HQRRP_BAD_DATATYPE;
  }
  return 1;
} catch (...) {
  return 1;
}
