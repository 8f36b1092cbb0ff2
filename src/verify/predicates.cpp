#include "verify/predicates.hpp"

#include <hqrrp/error.hpp>

namespace hqrrp::verification {

const Check& check_of(const Predicate& predicate) {
  static constexpr Check checks[]{{"swaps", &Snapshot::pivots_are_valid},
                                  {"indices", &Snapshot::pivots_are_valid},
                                  {"reduced", &Snapshot::finished_columns},
                                  {"updated", &Snapshot::remaining_columns},
                                  {"untouched", &Snapshot::untouched_columns},
                                  {"delayed", &Snapshot::remaining_columns, &Operands::W},
                                  {"owed", &Snapshot::delayed_update, &Operands::W},
                                  {"unwritten", &Snapshot::unwritten_input},
                                  {"trapezoidal", &Snapshot::trapezoids, &Operands::U},
                                  {"rows", &Snapshot::finished_rows},
                                  {"products", &Snapshot::products, &Operands::W},
                                  {"triangular", &Snapshot::triangular_factors},
                                  {"real", &Snapshot::real_diagonal},
                                  {"unitary", &Snapshot::sides_are_unitary},
                                  {"diagonal", &Snapshot::diagonal_blocks},
                                  {"dominant", &Snapshot::pivots_dominate},
                                  {"weights", &Snapshot::weights, &Operands::v},
                                  {"earlier", &Snapshot::earlier_weights, &Operands::v},
                                  {"sketch", &Snapshot::sketch, &Operands::Y},
                                  {"rank", &Snapshot::sketch_rank, &Operands::G}};
  for (const Check& check : checks) {
    if (check.name == predicate.name) return check;
  }
  throw Error(FLA_HQRRP_BAD_OPTION, "the predicate " + predicate.name + " has no check");
}

}  // namespace hqrrp::verification
