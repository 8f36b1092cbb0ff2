#include "cli/algorithm_choice.hpp"

#include <hqrrp/variants.hpp>

#include "engine/threads.hpp"
#include "steps/objects.hpp"
#include "variants/call.hpp"

namespace hqrrp::cli {

void AlgorithmChoice::add_options(Command& command) {
  command.option("--algorithm", algorithm_, "a preset of FLA_HQRRP, or one variant by itself")
      .choices({"tuned", "paper", "basic", "classical", "HQR_unb", "HQR_blk", "HQRP_unb",
                "HQRP_unb_var3", "HQRP_blk", "HQRP_randomized_blk"})
      .show_default();
}

Matrix AlgorithmChoice::create_T(FLA_Obj A) const {
  if (algorithm_.find("_unb") == std::string::npos) return hqrrp::create_T(A);
  return {datatype(A), std::max<dim_t>(1, min_m_n(A)), min_m_n(A)};
}

Result AlgorithmChoice::factor(FLA_Obj A, FLA_Obj T, FLA_Obj p, Options options) const {
  if (!algorithm_.starts_with("HQR")) {
    if (algorithm_ == "paper") options.preset = FLA_HQRRP_PAPER;
    if (algorithm_ == "basic") options.preset = FLA_HQRRP_BASIC;
    if (algorithm_ == "classical") options.crossover = INT64_MAX;
    return hqrrp::factor(A, T, p, options);
  }
  if (options.max_rank >= 0 || options.absolute_tolerance >= 0 || options.relative_tolerance >= 0) {
    throw UsageError(algorithm_ + " cannot stop early here: use tuned, paper, basic or classical");
  }
  if (algorithm_ == "HQR_unb") HQR_unb(A, T);
  if (algorithm_ == "HQR_blk") HQR_blk(A, T);
  if (algorithm_ == "HQRP_unb") HQRP_unb(A, T, p);
  if (algorithm_ == "HQRP_unb_var3") HQRP_unb_var3(A, T, p);
  if (algorithm_ == "HQRP_blk") HQRP_blk(A, T, p);
  if (algorithm_ == "HQRP_randomized_blk") HQRP_randomized_blk(A, T, p);
  Result result = FLA_HQRRP_empty_result();
  result.rank = min_m_n(A);
  result.threads = resources_for(A, 1, 0).frugal ? 1 : engine::allowed_threads(0);
  result.randomized = algorithm_ == "HQRP_randomized_blk";
  return result;
}

}  // namespace hqrrp::cli
