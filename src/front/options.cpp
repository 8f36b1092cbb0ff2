#include "front/options.hpp"

#include "front/means.hpp"

namespace hqrrp {

void check_options(const Checks& check, const Options& options) {
  const auto require = [&](bool holds, const char* cause) {
    if (!holds) check.fail(FLA_HQRRP_BAD_OPTION, cause);
  };
  require(options.preset >= FLA_HQRRP_TUNED && options.preset <= FLA_HQRRP_WINDOW,
          "there is no such preset");
  require(options.threads >= 0, "the thread count is negative");
  require(options.engine >= FLA_HQRRP_ENGINE_DEFAULT && options.engine <= FLA_HQRRP_ENGINE_BLIS,
          "there is no such engine");
  require(!std::isnan(options.absolute_tolerance) && !std::isnan(options.relative_tolerance),
          "a tolerance is NaN");
  require(options.fixed_count == 0 || options.fixed_columns != nullptr,
          "fixed_count is set, but fixed_columns is null");
  require(options.equilibrate == 0 || options.absolute_tolerance < 0,
          "an absolute tolerance depends on the units, so it does not go with equilibrate");
  require(options.strong == 0, "strong is an option of the solvers, such as PivotedQR");
}

Control control_of(const Options& options) {
  Control control = options.preset == FLA_HQRRP_PAPER   ? Control::paper()
                    : options.preset == FLA_HQRRP_BASIC ? Control::basic()
                                                        : Control::tuned();
  control.seed = options.seed;
  if (options.oversampling >= 0) control.oversampling = options.oversampling;
  return control;
}

engine::Means means_for(const Checks& check, const Options& options) {
  engine::Means means = means_of(options);
  if (means.engine == engine::Engine::unchosen) means.engine = check.engine_in_environment();
  // The published presets leave the threads to BLIS's gemm, as the paper does.
  const bool published = options.preset == FLA_HQRRP_PAPER || options.preset == FLA_HQRRP_BASIC;
  if (means.engine == engine::Engine::unchosen) {
    means.engine = published ? engine::Engine::blis : engine::Engine::tuned;
  }
  return means;
}

void describe_session(Result& result) {
  const engine::Session& session = *engine::Session::current();
  result.threads = engine::available_threads();
  result.engine = static_cast<std::int64_t>(session.engine());
  result.draws = session.draws();
}

}  // namespace hqrrp
