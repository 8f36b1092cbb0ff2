#include "cli/options/algorithm_choice.hpp"

#include "cli/options/presets.hpp"
#include "loop/call.hpp"
#include "objects/objects.hpp"
#include "verify/worksheets.hpp"

namespace hqrrp::cli {

void AlgorithmChoice::add_options(Command& command) {
  std::vector<std::string> names = preset_names();
  names.emplace_back("classical");
  for (const Worksheet worksheet : kWorksheets) {
    if (!verification::sheet_of(worksheet).two_sided()) names.emplace_back(name_of(worksheet));
  }
  command.option("--algorithm", algorithm_, "a preset of FLA_HQRRP, or one variant by itself")
      .choices(names)
      .show_default();
  steps_.add_options(command);
}

bool AlgorithmChoice::blocked() const {
  const auto variant = verification::worksheet_named(algorithm_);
  return !variant || verification::sheet_of(*variant).blocked;
}

bool AlgorithmChoice::randomized() const {
  const auto variant = verification::worksheet_named(algorithm_);
  if (variant) return verification::is_randomized(*variant);
  return algorithm_ == "tuned" || algorithm_ == "paper" || algorithm_ == "basic";
}

Matrix AlgorithmChoice::create_T(FLA_Obj A) const {
  if (blocked() && !steps_.block_size()) return hqrrp::create_T(A);
  const dim_t whole = std::max<dim_t>(1, min_m_n(A));
  return {datatype(A), std::min(whole, steps_.block_size().value_or(whole)), min_m_n(A)};
}

Options AlgorithmChoice::completed(Options options) const {
  options.seed = steps_.seed().value_or(options.seed);
  return with_preset(algorithm_, options);
}

Result AlgorithmChoice::factor(FLA_Obj A, FLA_Obj T, FLA_Obj p, Options options) const {
  steps_.refuse_unused(algorithm_, blocked(), randomized());
  Control control = steps_.control(algorithm_);
  options = completed(options);
  control.seed = options.seed;
  const auto variant = verification::worksheet_named(algorithm_);
  if (!variant) {
    // Steps that were asked for must run, even on a matrix too small for a sketch to pay.
    if (steps_.needs_sketch()) return hqrrp::factor(A, T, p, control, options);
    return hqrrp::factor(A, T, p, options);
  }
  if (options.max_rank >= 0 || options.absolute_tolerance >= 0 || options.relative_tolerance >= 0) {
    throw UsageError(algorithm_ + " cannot stop early here: use a preset, such as tuned or exact");
  }
  Result result = FLA_HQRRP_empty_result();
  control.sketch = [&, sketch = control.sketch](FLA_Obj B, FLA_Obj G, FLA_Obj Y,
                                                SketchState& state) {
    result.draws += min_m_n(B) > 0;
    sketch(B, G, Y, state);
  };
  verification::library_loop(*variant, control)(A, T, p);
  const engine::Session as_the_variant_had(resources_for(A, 1, 0));
  result.rank = min_m_n(A);
  result.threads = as_the_variant_had.threads();
  result.engine = static_cast<std::int64_t>(as_the_variant_had.engine());
  result.randomized = randomized();
  return result;
}

}  // namespace hqrrp::cli
