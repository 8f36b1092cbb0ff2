#include "cli/options/step_choice.hpp"

#include <array>
#include <hqrrp/steps.hpp>

namespace hqrrp::cli {
namespace {

template <class Step>
struct Named {
  const char* name;
  Step* step;
};
template <class Step>
Named(const char*, Step*) -> Named<Step>;

constexpr std::array kSketches{Named{"gaussian", steps::sketch_gaussian},
                               Named{"tuned", steps::sketch_tuned}};
constexpr std::array kSelectors{Named{"householder", steps::select_householder},
                                Named{"mgs", steps::select_gram_schmidt},
                                Named{"lu", steps::select_lu}, Named{"tuned", steps::select_tuned}};
constexpr std::array kPanels{Named{"pivoted", steps::panel_pivoted},
                             Named{"unpivoted", steps::panel_unpivoted},
                             Named{"tuned", steps::panel_tuned}};
constexpr std::array kUpdates{Named{"gemm", steps::update_by_gemm},
                              Named{"tuned", steps::update_tuned}};
constexpr std::array kDowndates{Named{"paper", steps::downdate_paper},
                                Named{"duersch-gu", steps::downdate_duersch_gu},
                                Named{"fresh", steps::downdate_fresh}};

template <class Table>
std::vector<std::string> names_in(const Table& table) {
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const auto& entry : table) names.emplace_back(entry.name);
  return names;
}

template <class Table, class Step>
void replace(const Table& table, const std::optional<std::string>& name, Step& step) {
  for (const auto& entry : table) {
    if (name == entry.name) step = entry.step;
  }
}

}  // namespace

void StepChoice::add_options(Command& command) {
  command.option("--sketch", sketch_, "how G is drawn and Y = G A is formed")
      .choices(names_in(kSketches));
  command.option("--selector", selector_, "how pivots are chosen from Y (mgs: Gram-Schmidt)")
      .choices(names_in(kSelectors));
  command.option("--panel", panel_, "how the chosen columns are factored")
      .choices(names_in(kPanels));
  command.option("--update", update_, "how the panel's reflectors reach the other columns")
      .choices(names_in(kUpdates));
  command.option("--downdate", downdate_, "how Y becomes a sketch of what is left")
      .choices(names_in(kDowndates));
  command.option("-b,--block-size", block_size_, "columns in a block").value_name("B");
  command.option("-p,--oversampling", oversampling_, "rows of the sketch beyond b").value_name("P");
  command.option("--seed", seed_, "of the random numbers (default 0)").value_name("N");
}

Control StepChoice::sized(const std::string& preset) const {
  Control control = preset == "tuned"   ? Control::tuned()
                    : preset == "basic" ? Control::basic()
                                        : Control::paper();
  control.oversampling = oversampling_.value_or(control.oversampling);
  control.seed = seed_.value_or(control.seed);
  return control;
}

Control StepChoice::control(const std::string& preset) const {
  Control control = sized(preset);
  replace(kSketches, sketch_, control.sketch);
  replace(kSelectors, selector_, control.determine_pivots);
  replace(kPanels, panel_, control.factor_panel);
  replace(kUpdates, update_, control.update);
  replace(kDowndates, downdate_, control.downdate);
  return control;
}

bool StepChoice::replaces_a_step() const {
  return sketch_ || selector_ || panel_ || update_ || downdate_;
}

void StepChoice::refuse_unused(const std::string& algorithm, bool blocked, bool randomized) const {
  if (!blocked && block_size_) {
    throw UsageError(algorithm + " takes one column at a time, so it has no block size");
  }
  if (!randomized && needs_sketch()) {
    throw UsageError(algorithm + " draws no sketch, so it has no steps to choose and no -p");
  }
  if (replaces_a_step() && algorithm == "UTV_randomized_blk") {
    throw UsageError(algorithm + " has no steps to choose");
  }
  if ((selector_ || update_ || downdate_) && algorithm == "HQRP_randomized_left") {
    throw UsageError(
        algorithm +
        " never forms what is left, so of the steps it takes only --sketch and --panel");
  }
  if (update_ && algorithm == "HQRP_randomized_ahead") {
    throw UsageError(algorithm + " splits the update itself, so it takes no --update");
  }
}

std::optional<dim_t> StepChoice::block_size() const {
  if (block_size_ == 0U) throw UsageError("the block size must be 1 or more");
  return block_size_;
}

}  // namespace hqrrp::cli
