#include "verify/verifier.hpp"

#include <cfloat>
#include <hqrrp/steps.hpp>
#include <utility>

#include "loop/checks.hpp"

namespace hqrrp::verification {
namespace {

// A predicate as steps 2, 6, 7 and 1b write it. Null where the step does not have it.
using Wording = std::array<const char*, 4>;

constexpr std::array kStepOfForm{"2", "6", "7", "1b"};
constexpr Wording kPermutation{"s gives a permutation P", "s gives a permutation P",
                               "s gives a permutation P", "s gives a permutation P"};
constexpr Wording kDiagonal{"R_TL has a real diagonal", "R_00 has a real diagonal",
                            "R_00 and R_11 have real diagonals", "R has a real diagonal"};
constexpr Wording kFinished{"B_L = (R_TL; 0)", "B_0 = (R_00; 0; 0)",
                            "(B_0 | B_1) = (R_00 | R_01; 0 | R_11; 0 | 0)", "B = R"};
constexpr Wording kRemaining{"B_R = (A_TR; A_BR)",
                             "(B_1 | B_2) = (A_01 | A_02; A_11 | A_12; A_21 | A_22)",
                             "B_2 = (A_02; A_12; A_22)", nullptr};
constexpr Wording kDelayed{"B_R = (A_TR; A_BR - A_BL W_TR)",
                           "(B_1 | B_2) = (A_1 | A_2) - (0; A_10; A_20) (W_01 | W_02)",
                           "B_2 = (A_02; A_12; A_22 - A_20 W_02 - A_21 W_12)", nullptr};
constexpr Wording kUpdate{"W_TR = T_TL^-H U_L^H (A^ P)_R, where still delayed",
                          "(w_01 | W_02) = T_00^-H U_0^H (A^ P)_R, where still delayed",
                          "(W_02; w_12) = T^-H (U_0 | u_1)^H (A^ P)_2, where still delayed",
                          nullptr};
constexpr Wording kTriangle{"T_TL + T_TL^H = U_L^H U_L", "T_00 + T_00^H = U_0^H U_0",
                            "T_00 as before, t_01 = U_0^H u_1, 2 Re tau_11 = u_1^H u_1",
                            "T + T^H = U^H U"};
constexpr Wording kBlocks{"T_L + T_L^H = U_L^H U_L, by blocks",
                          "T_0 + T_0^H = U_0^H U_0, by blocks",
                          "T_0 as before, T_11 + T_11^H = U_1^H U_1", "T + T^H = U^H U, by blocks"};
constexpr Wording kDominance{"the pivots of R_TL dominate B", "the pivots of R_00 dominate B",
                             "the pivots of R_00 and R_11 dominate B",
                             "the pivots of R dominate B"};
constexpr Wording kWeights{"v_R = norms(B_BR)", "(v_1 | v_2) = norms(B_11 | B_12; B_21 | B_22)",
                           "v_2 = norms(B_22)", nullptr};
constexpr Wording kEarlier{"v_R's second row holds earlier norms",
                           "(v_1 | v_2)'s second row holds earlier norms",
                           "v_2's second row holds earlier norms", nullptr};
constexpr Wording kRank{"rank(G_R) >= the next block's size",
                        "rank(G_1 | G_2) >= this block's size",
                        "rank(G_2) >= the next block's size", nullptr};
constexpr Wording kSketch{"Y_R = G_R A_BR", "(Y_1 | Y_2) = (G_1 | G_2) (A_11 | A_12; A_21 | A_22)",
                          "Y_2 = G_2 A_22", nullptr};

bool is_square(const FLA_Obj& A, dim_t order) { return m(A) == order && n(A) == order; }

bool leaves_G_alone(const VerifyOptions& options) {
  const auto* step = options.control.downdate.target<decltype(&steps::downdate_duersch_gu)>();
  return options.G_is_ghost || (step != nullptr && *step == steps::downdate_duersch_gu);
}

Problem problem_of(const Operands& given) {
  const bool single = real_datatype(given.A) == FLA_FLOAT;
  return {Dense(given.A), std::max<dim_t>(1, m(given.T)),
          single ? engine::roundoff<float> : engine::roundoff<double>, single ? FLT_MIN : DBL_MIN};
}

}  // namespace

Verifier::Verifier(Worksheet worksheet, const Operands& given, const VerifyOptions& options)
    : worksheet_(worksheet),
      traits_(traits_of(worksheet)),
      given_(given),
      options_(options),
      problem_(problem_of(given)) {}

bool Verifier::waits_for(Worksheet worksheet, const FLA_Obj& A) const {
  return worksheet == worksheet_ && A.base == given_.A.base && m(A) == m(given_.A) &&
         n(A) == n(given_.A);
}

void Verifier::check_operands() const {
  const Checks check("Watch");
  const FLA_Obj& A = operands_.A;
  const auto need = [&](const FLA_Obj& X, const char* name, dim_t rows, dim_t cols) {
    check.matrix(X, name);
    if (m(X) < rows || n(X) != cols) {
      check.fail(FLA_HQRRP_BAD_SHAPE, std::string(name) + " does not have the worksheet's shape");
    }
  };
  need(operands_.T, "T", m(given_.T), n(given_.T));
  if (traits_.pivoting != Pivoting::none) check.pivots(operands_.s, "s", n(A));
  if (operands_.v.base != nullptr) need(operands_.v, "v", 2, n(A));
  if (traits_.delayed) need(operands_.W, "W", min_m_n(A), n(A));
  if (traits_.pivoting == Pivoting::randomized) {
    need(operands_.G, "G", 0, m(A));
    need(operands_.Y, "Y", m(operands_.G), n(A));
    need(operands_.G, "G", m(operands_.Y), m(A));
  }
}

void Verifier::begin(const Operands& operands) {
  operands_ = operands;
  if (!traits_.delayed) operands_.W = {};
  if (traits_.pivoting != Pivoting::randomized) operands_.G = operands_.Y = {};
  check_operands();
  ghost_G_ = Dense(operands_.G);
  problem_.G_column = typical_column_norm(ghost_G_);
  if (operands_.state != nullptr) draws_seen_ = operands_.state->draws();
  const Snapshot input(problem_, {.A = operands.A}, PivotForm::none, 0);
  record("1a", "A = A^", input.remaining_columns());
}

bool Verifier::at_guard(const FLA_Obj& ATL, bool guard) {
  if (guard_held_ && block_ == 0) {
    ++iteration_;
    require("5a", "the loop calls watch.repartitioned", false);
  }
  if (failed_) return false;
  done_ += std::exchange(block_, 0);
  const Snapshot now = snapshot();
  if (iteration_ == 0) {
    require("4", "A_TL is 0 x 0", is_square(ATL, 0));
    if (!failed_) show("1a", now, evaluate(quadrants, now));
  } else {
    // Moving the boundaries moves no data, so this is still the state that the update left.
    show("7", now, evaluate(after_update, now));
    if (!failed_) require("5b", "A_TL = (A_00 | A_01; A_10 | A_11)", is_square(ATL, done_));
    if (!failed_) evaluate(quadrants, now);
  }
  if (failed_) return false;
  const bool more = done_ < min_m_n(given_.A);
  require("3", more ? "m(A_TL) < min(m,n): go on" : "m(A_TL) = min(m,n): stop", guard == more);
  guard_held_ = guard && !failed_;
  return guard_held_;
}

void Verifier::repartitioned(const FLA_Obj& A00, const FLA_Obj& A11) {
  if (failed_) return;
  ++iteration_;
  dim_t b = std::min(traits_.blocked ? problem_.block_size : 1, min_m_n(given_.A) - done_);
  if (traits_.variable) b = std::clamp<dim_t>(m(A11), 1, b);
  const std::string order = std::to_string(b);
  require("5a", "A_00 = A_TL, and A_11 is " + order + " x " + order,
          is_square(A00, done_) && is_square(A11, b));
  if (!failed_) evaluate(before_update, snapshot());
  block_ = b;
}

Verification Verifier::finish() {
  if (result_.evaluations.empty()) {
    Checks("verify").fail(FLA_HQRRP_BAD_OPTION, std::string("the loop declared no Watch for ") +
                                                    traits_.name + " on the A that it was given");
  }
  if (failed_) return std::move(result_);
  operands_ = given_;  // the loop's own workspace is gone
  done_ = min_m_n(given_.A);
  const bool pivots = traits_.pivoting != Pivoting::none;
  const Snapshot end(problem_, given_, pivots ? PivotForm::swaps : PivotForm::none, done_);
  show("1b", end, evaluate(whole, end));
  return std::move(result_);
}

Snapshot Verifier::snapshot() const {
  const PivotForm form = traits_.pivoting == Pivoting::none        ? PivotForm::none
                         : traits_.pivoting == Pivoting::classical ? PivotForm::swaps
                                                                   : PivotForm::indices;
  return {problem_, operands_, form, done_};
}

double Verifier::evaluate(Form form, const Snapshot& snapshot) {
  double largest = 0;
  const auto note = [&](const Wording& wording, double residual, const std::string& remark = "") {
    record(kStepOfForm[form], wording[form] + remark, residual);
    largest = std::max(largest, residual);
  };
  if (traits_.pivoting != Pivoting::none) note(kPermutation, snapshot.pivots_are_valid());
  double imaginary = 0;
  std::string culprit;
  for (dim_t j = 0; j < done_ && imaginary <= kLargestResidual; ++j) {
    imaginary = std::max(imaginary, snapshot.real_diagonal(j));
    if (imaginary <= kLargestResidual) continue;
    culprit = ", but not at R(" + std::to_string(j + 1) + ", " + std::to_string(j + 1) + ")";
  }
  note(kDiagonal, imaginary, culprit);
  if (form == whole) {
    note(kFinished, std::max(snapshot.finished_columns(), snapshot.remaining_columns()));
  } else {
    note(kFinished, snapshot.finished_columns());
    note(traits_.delayed ? kDelayed : kRemaining, snapshot.remaining_columns());
  }
  note(traits_.blocked ? kBlocks : kTriangle, snapshot.triangular_factors());
  if (operands_.W.base != nullptr) note(kUpdate, snapshot.delayed_update());
  if (traits_.pivoting == Pivoting::classical) note(kDominance, snapshot.pivots_dominate());
  if (operands_.v.base != nullptr) {
    note(kWeights, snapshot.weights());
    note(kEarlier, snapshot.earlier_weights());
  }
  if (operands_.Y.base != nullptr) {
    const Dense G = current_G(snapshot);
    const char* remark = leaves_G_alone(options_) ? ", G a ghost" : "";
    note(kSketch, snapshot.sketch(G, sketch_roundoff()), remark);
    note(kRank, snapshot.sketch_rank(G), remark);
  }
  return largest;
}

double Verifier::sketch_roundoff() const {
  return operands_.state != nullptr ? operands_.state->roundoff() : 0;
}

Dense Verifier::current_G(const Snapshot& snapshot) {
  Dense stored_G(operands_.G);
  if (!leaves_G_alone(options_)) return stored_G;

  const SketchState* state = operands_.state;
  const double roundoff = sketch_roundoff();
  const bool drew =
      state != nullptr && std::exchange(draws_seen_, state->draws()) != state->draws();
  ghost_G_ = snapshot.rotated(drew ? stored_G : ghost_G_, std::exchange(ghost_done_, done_));
  // A G that the selector drew has this block's reflectors to come; the downdate's has not.
  if (drew && snapshot.sketch(stored_G, roundoff) < snapshot.sketch(ghost_G_, roundoff)) {
    ghost_G_ = stored_G;
  }
  return ghost_G_;
}

void Verifier::record(const char* step, const std::string& predicate, double residual) {
  result_.evaluations.push_back({step, iteration_, predicate, residual});
  failed_ = failed_ || !result_.evaluations.back().holds();
}

void Verifier::require(const char* step, const std::string& predicate, bool holds) {
  if (!failed_) record(step, predicate, holds ? 0 : INFINITY);
}

void Verifier::show(const char* step, const Snapshot& snapshot, double residual) const {
  if (options_.observe) options_.observe({step, done_, operands_, snapshot.columns(), residual});
}

}  // namespace hqrrp::verification
