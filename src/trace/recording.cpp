#include "trace/recording.hpp"

#include <iomanip>
#include <sstream>

#include "objects/objects.hpp"

namespace hqrrp::cli {
namespace {

void write_number(std::ostream& json, double value) {
  if (std::isfinite(value)) {
    json << value;
  } else {
    json << "null";
  }
}

// As an array of rows. With `above_diagonal` the rest, which may never have been written, is 0.
void write_matrix(std::ostream& json, const char* name, const FLA_Obj& A,
                  bool above_diagonal = false) {
  if (A.base == nullptr) return;
  json << '"' << name << "\":[";
  with_scalar_of(A, [&]<class S>() {
    for (dim_t i = 0; i < m(A); ++i) {
      json << (i == 0 ? "[" : ",[");
      for (dim_t j = 0; j < n(A); ++j) {
        const S entry = above_diagonal && j <= i ? S(0) : view<S>(A)(i, j);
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

}  // namespace

Recording record(Worksheet worksheet, FLA_Obj A, VerifyOptions options) {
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
  options.observe = [&json](const LoopState& state) {
    const Operands& operands = state.operands;
    write_matrix(json, "A", operands.A);
    write_matrix(json, "T", operands.T);
    write_matrix(json, "Y", operands.Y);
    write_matrix(json, "v", block_of(operands.v, 0, 0, 1, n(operands.v)));
    write_matrix(json, "W", block_of(operands.W, 0, 0, state.columns_done, n(operands.W)), true);
    write_integers(json, "columns", state.columns);
    json << R"("step":")" << state.step << R"(","done":)" << state.columns_done
         << R"(,"residual":)";
    write_number(json, state.residual);
    json << "},\n{";
  };
  Verification verification = verify(worksheet, A, options);
  std::string text = json.str();
  text.erase(text.rfind(",\n{"));
  return {text + "]}", std::move(verification)};
}

}  // namespace hqrrp::cli
