#include "trace/recording.hpp"

#include <iomanip>
#include <sstream>
#include <utility>

#include "objects/objects.hpp"
#include "verify/worksheets.hpp"

namespace hqrrp::cli {
namespace {

void write_number(std::ostream& json, double value) {
  if (std::isfinite(value)) {
    json << value;
  } else {
    json << "null";
  }
}

// As an array of rows. An entry that is not set may never have been written, and is given as 0.
void write_matrix(std::ostream& json, const char* name, const FLA_Obj& A,
                  const std::function<bool(dim_t i, dim_t j)>& is_set = {}) {
  if (A.base == nullptr) return;
  json << '"' << name << "\":[";
  with_scalar_of(A, [&]<class S>() {
    for (dim_t i = 0; i < m(A); ++i) {
      json << (i == 0 ? "[" : ",[");
      for (dim_t j = 0; j < n(A); ++j) {
        const S entry = is_set && !is_set(i, j) ? S(0) : view<S>(A)(i, j);
        write_number(json << (j == 0 ? "" : ","),
                     engine::is_complex<S> ? std::abs(entry) : std::real(entry));
      }
      json << ']';
    }
  });
  json << "],";
}

template <class Vector>
void write_integers(std::ostream& json, const char* name, const Vector& values) {
  json << '"' << name << "\":[";
  for (Index j = 0; j < static_cast<Index>(values.size()); ++j) {
    json << (j == 0 ? "" : ",") << values[j];
  }
  json << "],";
}

// A sheet's text is one line of ASCII, so std::quoted makes it JSON.
void write_sheet(std::ostream& json, const verification::Sheet& sheet) {
  const auto write = [&](const char* step, const std::vector<verification::Statement>& statements) {
    json << ",\n\"" << step << "\":[";
    for (const verification::Statement& each : statements) {
      json << (&each == statements.data() ? "" : ",\n") << R"({"formula":)"
           << std::quoted(each.formula) << R"(,"explanation":)" << std::quoted(each.explanation)
           << R"(,"effect":)" << std::quoted(each.effect) << '}';
    }
    json << ']';
  };
  json << R"("sheet":{"blocked":)" << sheet.blocked << R"(,"delayed":)" << sheet.keeps("delayed")
       << R"(,"guard":)" << std::quoted(sheet.guard);
  write("start", sheet.start);
  write("trial", sheet.trial);
  write("update", sheet.update);
  write("finish", sheet.finish);
  json << '}';
}

void write_evaluations(std::ostream& json, const std::vector<Evaluation>& evaluations) {
  json << R"("evaluations":[)";
  for (const Evaluation& each : evaluations) {
    json << (&each == evaluations.data() ? "" : ",\n") << R"({"step":")" << each.step
         << R"(","iteration":)" << each.iteration << R"(,"predicate":)"
         << std::quoted(each.predicate) << R"(,"residual":)";
    write_number(json, each.residual);
    json << '}';
  }
  json << ']';
}

}  // namespace

Recording record(Worksheet worksheet, FLA_Obj A, VerifyOptions options) {
  const verification::Sheet& sheet = verification::sheet_of(worksheet);
  std::ostringstream json;
  json << std::setprecision(4) << R"({"worksheet":")" << name_of(worksheet) << R"(","limit":)"
       << kLargestResidual << R"(,"complex":)" << (datatype(A) != real_datatype(A))
       << R"(,"states":[{)";

  // The selector's choice cannot be told from the state after the panel's own swaps.
  options.control.determine_pivots = [&json, select = options.control.determine_pivots](
                                         FLA_Obj ABR, FLA_Obj G, FLA_Obj Y, FLA_Obj s,
                                         SketchState& state) {
    select(ABR, G, Y, s, state);
    write_integers(json, "sketchSwaps", view<int>(s));
    write_matrix(json, "selectedFrom", Y);
  };
  dim_t done_before = 0;
  options.observe = [&](const LoopState& state) {
    const Operands& operands = state.operands;
    write_matrix(json, "A", operands.A);
    write_matrix(json, "T", operands.T);
    write_matrix(json, "U", operands.U);
    write_matrix(json, "R", operands.R);
    write_matrix(json, "V", operands.V);
    write_matrix(json, "G", operands.G);
    write_matrix(json, "Y", operands.Y);
    write_matrix(json, "v", block_of(operands.v, 0, 0, 1, n(operands.v)));
    const dim_t done = state.columns_done, block = done - std::exchange(done_before, done);
    write_matrix(json, "W", operands.W, [&](dim_t i, dim_t j) {
      if (sheet.only_reads_A()) return i < done && j >= done;
      return sheet.blocked ? i < block && j >= done : i < done && j > i;
    });
    write_integers(json, "columns", state.columns);
    json << R"("step":")" << state.step << R"(","done":)" << done << "},\n{";
  };
  Verification verification = verify(worksheet, A, options);
  std::string text = json.str();
  text.erase(text.rfind(",\n{"));
  json.str("");
  write_sheet(json << "],\n", sheet);
  write_evaluations(json << ",\n", verification.evaluations);
  return {text + json.str() + '}', std::move(verification)};
}

}  // namespace hqrrp::cli
