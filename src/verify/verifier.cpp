#include "verify/verifier.hpp"

#include <cfloat>
#include <hqrrp/steps.hpp>
#include <utility>

#include "loop/checks.hpp"
#include "verify/own_invariant.hpp"
#include "verify/predicates.hpp"

namespace hqrrp::verification {
namespace {

constexpr std::array kStepOfForm{"2", "6", "7", "1b"};

bool is_square(const FLA_Obj& A, dim_t order) { return m(A) == order && n(A) == order; }

std::string worded(const std::string& predicate, const Finding& finding, const Cuts& cuts) {
  return finding.residual <= kLargestResidual ? predicate
                                              : predicate + ", but " + describe(finding, cuts);
}

bool leaves_G_alone(const Sheet& sheet, const VerifyOptions& options) {
  if (sheet.only_reads_A()) return true;
  const auto* step = options.control.downdate.target<decltype(&steps::downdate_duersch_gu)>();
  return options.G_is_ghost || (step != nullptr && *step == steps::downdate_duersch_gu);
}

Problem problem_of(const Operands& given) {
  const bool single = real_datatype(given.A) == FLA_FLOAT;
  return {Dense(given.A), std::max<dim_t>(1, m(given.T)),
          single ? engine::roundoff<float> : engine::roundoff<double>, single ? FLT_MIN : DBL_MIN};
}

}  // namespace

Verifier::Verifier(Worksheet worksheet, const Operands& given, const VerifyOptions& options,
                   const Invariant* invariant)
    : worksheet_(worksheet),
      sheet_(sheet_of(worksheet)),
      own_invariant_(invariant),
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
  if (sheet_.pivoted) check.pivots(operands_.s, "s", n(A));
  if (operands_.v.base != nullptr) need(operands_.v, "v", 2, n(A));
  if (sheet_.two_sided()) {
    need(operands_.V, "V", n(A), n(given_.T));
    need(operands_.S, "S", m(given_.T), n(given_.T));
    need(operands_.E, "E", m(given_.T), n(given_.T));
    need(operands_.F, "F", m(given_.T), n(given_.T));
  }
  if (sheet_.only_reads_A()) {
    need(operands_.U, "U", m(A), min_m_n(A));
    need(operands_.R, "R", min_m_n(A), n(A));
  }
  const auto uses = [&](const char* predicate, const FLA_Obj& X) {
    return sheet_.keeps(predicate) && (own_invariant_ == nullptr || X.base != nullptr);
  };
  if (uses("delayed", operands_.W)) need(operands_.W, "W", m(given_.T), n(A));
  if (uses("products", operands_.W)) need(operands_.W, "W", min_m_n(A), n(A));
  if (uses("sketch", operands_.G) || uses("sketch", operands_.Y)) {
    need(operands_.G, "G", 0, m(A));
    need(operands_.Y, "Y", m(operands_.G), n(A));
    need(operands_.G, "G", m(operands_.Y), m(A));
  }
}

void Verifier::begin(const Operands& operands) {
  operands_ = operands;
  check_operands();
  if (sheet_.keeps("sketch")) ghost_G_ = Dense(operands_.G);
  problem_.G_column = typical_column_norm(ghost_G_);
  if (operands_.state != nullptr) draws_seen_ = operands_.state->draws();
  const Finding changed =
      Snapshot(problem_, {.A = operands.A}, PivotForm::none, 0).untouched_columns();
  record("1a", worded("A = A^", changed, {whole, 0, 0, true}), changed.residual);
}

bool Verifier::at_guard(const FLA_Obj& ATL, bool guard) {
  if (guard_held_ && block_last_ == done_) {
    ++iteration_;
    require("5a", "the loop calls watch.repartitioned", false);
  }
  if (failed_) return false;
  done_ = block_last_;
  const Snapshot now = snapshot();
  const auto invariant = [&] {
    return own_invariant_ != nullptr ? evaluate_own_invariant(now) : evaluate(quadrants, now);
  };
  const auto boundaries = [&] {
    require("5b", of_cut_operand("A_TL = (A_00 | A_01; A_10 | A_11)"), is_square(ATL, done_));
  };
  if (iteration_ == 0) {
    require("4", of_cut_operand("A_TL is 0 x 0"), is_square(ATL, 0));
    if (!failed_) show("1a", now, invariant());
  } else if (own_invariant_ != nullptr) {
    boundaries();
    if (!failed_) show("7", now, invariant());
  } else {
    // Moving the boundaries moves no data, so this is still the state that the update left.
    show("7", now, evaluate(after_update, now));
    boundaries();
    if (!failed_) invariant();
  }
  if (failed_) return false;
  const bool more = done_ < min_m_n(given_.A);
  require("3", sheet_.guard + (more ? " holds: go on" : " fails: stop"), guard == more);
  guard_held_ = guard && !failed_;
  return guard_held_;
}

void Verifier::repartitioned(const FLA_Obj& A00, const FLA_Obj& A11) {
  if (failed_) return;
  ++iteration_;
  const bool is_own = own_invariant_ != nullptr;
  dim_t b = min_m_n(given_.A) - done_;
  if (!is_own) b = std::min(b, sheet_.blocked ? problem_.block_size : 1);
  if (is_own || sheet_.variable) b = std::min(b, std::max<dim_t>(m(A11), 1));
  const std::string order = std::to_string(b);
  require("5a", of_cut_operand("A_00 = A_TL, and A_11 is ") + order + " x " + order,
          is_square(A00, done_) && is_square(A11, b));
  block_first_ = done_;
  block_last_ = done_ + b;
  if (!failed_ && !is_own) evaluate(before_update, snapshot());
}

Verification Verifier::finish() {
  if (result_.evaluations.empty()) {
    Checks("verify").fail(FLA_HQRRP_BAD_OPTION, std::string("the loop declared no Watch for ") +
                                                    sheet_.name + " on the A that it was given");
  }
  return failed_ ? std::move(result_) : postcondition();
}

Verification Verifier::postcondition() {
  if (sheet_.two_sided() && !sides_) {
    Checks("verify").fail(
        FLA_HQRRP_BAD_OPTION,
        std::string("only a Watch can show V, S, E and F, so ") + sheet_.name + " needs one");
  }
  operands_ = given_;  // the loop's own workspace is gone
  done_ = min_m_n(given_.A);
  const Snapshot end(problem_, given_, sheet_.pivoted ? PivotForm::swaps : PivotForm::none, done_,
                     sides_);
  show("1b", end, evaluate(whole, end));
  return std::move(result_);
}

Snapshot Verifier::snapshot() {
  const PivotForm form = sheet_.keeps("indices") ? PivotForm::indices
                         : sheet_.pivoted        ? PivotForm::swaps
                                                 : PivotForm::none;
  Operands spoken_of = operands_;
  if (!sheet_.keeps("delayed") && !sheet_.keeps("products")) spoken_of.W = {};
  if (!sheet_.only_reads_A()) spoken_of.U = spoken_of.R = {};
  if (!sheet_.keeps("sketch")) spoken_of.G = spoken_of.Y = {};
  if (sheet_.two_sided()) {
    sides_ = {Dense(operands_.V), Dense(operands_.S), Dense(operands_.E), Dense(operands_.F)};
  }
  Snapshot now(problem_, spoken_of, form, done_, sides_);
  if (spoken_of.G.base != nullptr) follow_sketch(now);
  return now;
}

void Verifier::follow_sketch(Snapshot& snapshot) {
  const SketchState* state = operands_.state;
  const double roundoff = state != nullptr ? state->roundoff() : 0;
  const auto residual_with = [&](const Dense& G) {
    snapshot.set_sketch(G, roundoff);
    return snapshot.sketch().residual;
  };
  const Dense stored_G(operands_.G);
  if (leaves_G_alone(sheet_, options_)) {
    const bool drew =
        state != nullptr && std::exchange(draws_seen_, state->draws()) != state->draws();
    ghost_G_ = snapshot.rotated(drew ? stored_G : ghost_G_, std::exchange(ghost_done_, done_));
    // A G that the selector drew has this block's reflectors to come; the downdate's has not.
    if (drew && residual_with(stored_G) < residual_with(ghost_G_)) ghost_G_ = stored_G;
  }
  snapshot.set_sketch(leaves_G_alone(sheet_, options_) ? ghost_G_ : stored_G, roundoff);
}

double Verifier::evaluate(Form form, const Snapshot& snapshot) {
  const Cuts cuts{form, block_first_, block_last_, sheet_.blocked};
  double largest = 0;
  for (const Predicate& predicate : form == whole ? sheet_.postcondition : sheet_.invariant) {
    const Check& check = check_of(predicate);
    if (!check.applies_to(operands_)) continue;
    const bool has_G = check.needs == &Operands::G || check.needs == &Operands::Y;
    const char* remark = has_G && leaves_G_alone(sheet_, options_) ? ", G a ghost" : "";
    const Finding finding = (snapshot.*check.evaluate)();
    record(kStepOfForm[form], worded(predicate.wording[form] + remark, finding, cuts),
           finding.residual);
    largest = std::max(largest, finding.residual);
  }
  return largest;
}

double Verifier::evaluate_own_invariant(const Snapshot& snapshot) {
  const Cuts cuts{quadrants, done_, done_, sheet_.blocked};
  double largest = 0;
  for (const Claim& claim : claims_of(*own_invariant_, sheet_, operands_, snapshot)) {
    record("2", claim.has_entry ? worded(claim.wording, claim.finding, cuts) : claim.wording,
           claim.finding.residual);
    largest = std::max(largest, claim.finding.residual);
  }
  return largest;
}

std::string Verifier::of_cut_operand(std::string claim) const {
  if (sheet_.only_reads_A()) std::ranges::replace(claim, 'A', 'R');
  return claim;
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
