// A worksheet, as read from its file in flame-notation/.
#pragma once

#include <array>

#include "verify/tex.hpp"

namespace hqrrp::verification {

/// The names that the operands' parts go by: at steps 2, 6, 7 and 1b.
enum Form { quadrants, before_update, after_update, whole };

struct Predicate {
  std::string name;
  std::array<std::string, 4> wording;  ///< in each Form
};

struct Statement {
  std::string formula, explanation;
  std::string effect;  ///< for the trace page
};

struct Sheet : Kind {
  /// `predicates` defines those that the sheet does not. Throws Error if neither does.
  Sheet(const char* name, std::string_view tex, std::string_view predicates);

  /// Whether the invariant has that predicate.
  bool keeps(std::string_view predicate) const;
  /// Whether P is made of reflectors, so that the result is no pivoted QR factorization.
  bool two_sided() const { return keeps("unitary"); }
  /// Whether U and R have arrays of their own.
  bool only_reads_A() const { return keeps("unwritten"); }

  const char* name;
  std::vector<Predicate> invariant, postcondition;
  std::string guard;
  std::vector<Statement> start, trial, update, finish;
  std::string flops;
};

}  // namespace hqrrp::verification
