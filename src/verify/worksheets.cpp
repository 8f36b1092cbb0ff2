#include "verify/worksheets.hpp"

#include <hqrrp/error.hpp>
#include <hqrrp/operations.hpp>
#include <hqrrp/utv.hpp>
#include <hqrrp/variants.hpp>

#include "objects/objects.hpp"

// Defines `symbol` as the text of a file in flame-notation/.
#define EMBED(symbol, file)                                                                 \
  asm(".pushsection .rodata.worksheets, \"a\"\n" #symbol ": .incbin \"flame-notation/" file \
      "\"\n.byte 0\n.popsection");                                                          \
  extern "C" __attribute__((visibility("hidden"))) const char symbol[];
#define EMBED_SHEET(name) EMBED(sheet_##name, #name ".tex")

EMBED(sheet_predicates, "predicates.sty")
HQRRP_FOR_EACH_WORKSHEET(EMBED_SHEET)

namespace hqrrp {
namespace verification {
namespace {

struct Entry {
  Sheet sheet;
  void (*run)(FLA_Obj A, FLA_Obj T, FLA_Obj s, const Control& control);
  bool takes_control;
};

// Of the control, a two-sided loop takes only the oversampling and the seed.
template <class Function>
void run_two_sided(FLA_Obj A, FLA_Obj T, const Control& control) {
  const FLA_Datatype type = datatype(A);
  const Matrix V(type, A.n, T.n), S(type, T.m, T.n), E(type, T.m, T.n), F(type, T.m, T.n);
  UTVOptions options;
  options.oversampling = static_cast<std::int64_t>(control.oversampling);
  options.seed = control.seed;
  Function()(A, UTVFactors{.T = T, .E = E, .V = V, .S = S, .F = F}, options);
}

// The factors end up in A, as those of the other loops do.
template <class Function>
void run_reading(FLA_Obj A, FLA_Obj T, FLA_Obj s, const Control& control) {
  const dim_t k = min_m_n(A);
  const Matrix U(datatype(A), m(A), k), R(datatype(A), k, n(A));
  Function()(A, U, R, T, s, control);
  Copy(U, block_of(A, 0, 0, m(A), k));
  for (dim_t j = 0; j < n(A); ++j) {
    Copy(block_of(R, 0, j, std::min(j + 1, k), 1), block_of(A, 0, j, std::min(j + 1, k), 1));
  }
}

template <class Function>
Entry entry_for(const char* name, const char* tex, Function /*unused*/) {
  constexpr bool takes_control = std::is_invocable_v<Function, FLA_Obj, FLA_Obj, FLA_Obj, Control>;
  constexpr bool two_sided = std::is_invocable_v<Function, FLA_Obj, UTVFactors, UTVOptions>;
  constexpr bool reads =
      std::is_invocable_v<Function, FLA_Obj, FLA_Obj, FLA_Obj, FLA_Obj, FLA_Obj, Control>;
  const auto run = [](FLA_Obj A, FLA_Obj T, [[maybe_unused]] FLA_Obj s,
                      [[maybe_unused]] const Control& control) {
    if constexpr (two_sided) {
      run_two_sided<Function>(A, T, control);
    } else if constexpr (reads) {
      run_reading<Function>(A, T, s, control);
    } else if constexpr (takes_control) {
      Function()(A, T, s, control);
    } else if constexpr (std::is_invocable_v<Function, FLA_Obj, FLA_Obj, FLA_Obj>) {
      Function()(A, T, s);
    } else {
      Function()(A, T);
    }
  };
  return {Sheet(name, tex, sheet_predicates), run, takes_control || two_sided || reads};
}

// The lambda stands for the function's overloads and default arguments.
#define ENTRY(name)                                                                           \
  entry_for(#name, sheet_##name, [](const auto&... operands) -> decltype(name(operands...)) { \
    return name(operands...);                                                                 \
  }),

const Entry& entry_of(Worksheet worksheet) {
  static const std::array entries{HQRRP_FOR_EACH_WORKSHEET(ENTRY)};
  const auto index = static_cast<std::size_t>(worksheet);
  if (index >= entries.size()) throw Error(FLA_HQRRP_BAD_OPTION, "there is no such worksheet");
  return entries[index];
}

}  // namespace

const Sheet& sheet_of(Worksheet worksheet) { return entry_of(worksheet).sheet; }

std::optional<Worksheet> worksheet_named(std::string_view name) {
  for (const Worksheet worksheet : kWorksheets) {
    if (name == name_of(worksheet)) return worksheet;
  }
  return std::nullopt;
}

Loop library_loop(Worksheet worksheet, const Control& control) {
  return [run = entry_of(worksheet).run, control](FLA_Obj A, FLA_Obj T, FLA_Obj s) {
    run(A, T, s, control);
  };
}

bool is_randomized(Worksheet worksheet) { return entry_of(worksheet).takes_control; }

}  // namespace verification

const char* name_of(Worksheet worksheet) { return verification::sheet_of(worksheet).name; }

}  // namespace hqrrp
