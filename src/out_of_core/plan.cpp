#include "out_of_core/plan.hpp"

#include <climits>

#include "engine/address_space.hpp"
#include "engine/huge_pages.hpp"
#include "front/fixed_columns.hpp"
#include "front/means.hpp"
#include "front/tuning.hpp"

namespace hqrrp::out_of_core {
namespace {

constexpr double kSundryBytes = 256 << 10;  // stacks, and small blocks from malloc
constexpr double kThreadBytes = engine::kPackingBytes + (128 << 10);
// What BLIS touches to pack our products, for all threads and for each.
constexpr double kBlisBytes = 12 << 20, kBlisThreadBytes = 1 << 20;
constexpr double kLeastRoom = 128 << 10;
constexpr double kHeldPerColumn = 21;  // by passes: its place and two norms
constexpr double kCopies = 4;          // of each solution that is under way
// With narrower panels, the passes would be too many to wait for.
constexpr double kLeastPanelWidth = 12;
// Of the memory: the least that a plan leaves as room, and the most for solutions but the first.
constexpr double kRoomShare = 1.0 / 4, kSolutionsShare = 1.0 / 10;

const engine::Resources kFrugal{.threads = 1, .frugal = true};

double overhead(const engine::Resources& resources) {
  if (resources.frugal) return kSundryBytes;
  const bool blis = resources.engine == engine::Engine::blis;
  return kSundryBytes + (blis ? kBlisBytes + resources.threads * kBlisThreadBytes
                              : resources.threads * kThreadBytes);
}

// What PivotedQR may hold and touch for a matrix of this size, whatever it is asked.
double core_bytes(FLA_Datatype type, dim_t rows, dim_t cols, const Options& options, int threads) {
  const double copies = (options.equilibrate != 0 ? 10 : 4) + (options.strong != 0 ? 5 : 0);
  const double depth = tuned_block_size(rows, cols, type, engine::Engine::tuned) +
                       std::clamp<double>(options.oversampling, 16, 1 << 20);
  if (std::min(rows, cols) == 0) return 128.0 * cols;
  const double steps = std::min<double>(depth, 2.0 * std::min(rows, cols) + 4);
  const double entries = copies * rows * cols + (5 * steps + 8) * (rows + cols);
  const bool packs = 1.0 * rows * cols * std::min(rows, cols) > 1e6;
  return entries * element_size(type) + 128.0 * cols + 16.0 * rows +
         (packs ? threads * kThreadBytes : 0);
}

std::optional<Plan> plan_chunks(const BlockSource& A, const Options& options, double memory,
                                const engine::Resources& resources) {
  const double size = element_size(A.datatype), free = memory - overhead(resources);
  const auto with_core = [&](dim_t core_rows, dim_t chunk_rows) -> std::optional<Plan> {
    const double held = core_bytes(A.datatype, core_rows, A.cols, options, resources.threads);
    if (free - held < std::max(kLeastRoom, kRoomShare * memory)) return {};
    return Plan{true, chunk_rows, memory, free, free - held, resources};
  };
  const std::optional<Plan> whole = with_core(A.rows, 0);
  if (A.rows <= A.cols || A.cols == 0 || (whole && is_brief(A.rows, A.cols))) return whole;

  // Two chunks, and workspace. A solver needs a few of their columns, in a far smaller room.
  const double fitting = std::min((free - kLeastRoom) / (size * (2.5 * A.cols + 16)),
                                  kRoomShare * memory / (32 * size));
  double ample = std::max(64.0 * A.cols, (4 << 20) / (size * (A.cols + 1)));
  while (ample > 8.0 * A.cols && !is_brief(ample, A.cols)) ample /= 2;
  if (fitting < 2.0 * A.cols + 2) return whole;
  return with_core(A.cols, static_cast<dim_t>(std::min(fitting, ample)));
}

std::optional<Plan> plan_passes(const BlockSource& A, double memory,
                                const engine::Resources& resources) {
  const double held = kHeldPerColumn * A.cols, room = memory - overhead(resources) - held;
  const double panel = kLeastPanelWidth * column_bytes(A.datatype, A.rows);
  const double results = (24.0 + element_size(A.datatype)) * A.cols;
  if (std::min(A.rows, A.cols) == 0 || room < kRoomShare * memory ||
      room < kLeastRoom + std::max(panel / kPanelShare, results)) {
    return {};
  }
  return Plan{false, 0, memory, room, room, resources};
}

// The option that passes cannot honour, or null.
const char* beyond_passes(const Options& options) {
  if (options.strong != 0) return "strong";
  if (options.preset == FLA_HQRRP_EXACT) return "the exact preset";
  if (options.preset != FLA_HQRRP_TUNED) return "a preset other than tuned";
  if (options.crossover >= 0) return "a crossover";
  return options.oversampling >= 0 ? "an oversampling" : nullptr;
}

dim_t most_steps(const BlockSource& A, const Options& options) {
  return std::min<dim_t>({A.rows, A.cols, static_cast<dim_t>(options.max_rank)});  // -1 is huge
}

bool fits(const BlockSource& A, const Options& options, double memory) {
  return plan_chunks(A, options, memory, kFrugal) ||
         (beyond_passes(options) == nullptr && plan_passes(A, memory, kFrugal));
}

bool solutions_fit(const BlockSource& A, dim_t sides, double memory) {
  return (sides - 1.0) * A.cols * element_size(A.datatype) <= kSolutionsShare * memory;
}

std::optional<InnerBudget> fitting_inner_budget(const BlockSource& A, const Options& options,
                                                dim_t sides, double memory) {
  const double vector = 1.0 * A.cols * element_size(A.datatype);
  const double left = memory - (kHeldPerColumn + 8) * A.cols - (sides + kCopies) * vector;
  const auto will_do = [&, k = most_steps(A, options)](double inner) {
    return fits({A.datatype, A.cols, k, false, {}}, {}, inner) &&
           (options.equilibrate == 0 || fits({A.datatype, A.rows, k, false, {}}, {}, inner));
  };
  const double more = std::floor(std::min(sides - 1.0, left / 4 / (kCopies * vector)));
  if (more > 0 && will_do(left - kCopies * more * vector)) {
    return InnerBudget{1 + static_cast<dim_t>(more), left - kCopies * more * vector};
  }
  if (will_do(left)) return InnerBudget{1, left};
  return {};
}

// Chunks are read once, and passes many times. But passes take fewer flops if the chunks are short,
// or if one pass reaches the rank.
std::optional<Plan> best_plan(const BlockSource& A, const Options& options, double memory,
                              const engine::Resources& resources) {
  const std::optional<Plan> chunks = plan_chunks(A, options, memory, resources);
  const std::optional<Plan> passes = plan_passes(A, memory, resources);
  if (!passes || beyond_passes(options) != nullptr) return chunks;
  if (!chunks) return passes;
  if (chunks->chunk_rows == 0) return is_brief(A.rows, A.cols) ? chunks : passes;
  constexpr double fast_width = 256;
  const double steps = most_steps(A, options);
  const double width = kPanelShare * passes->room / column_bytes(A.datatype, A.rows);
  const bool are_short = std::min(chunks->chunk_rows, A.rows) < 4 * A.cols && width >= fast_width;
  const bool one_pass = 8 * steps <= A.cols && 2 * steps <= width;
  return are_short || one_pass ? passes : chunks;
}

void check_problem(const BlockSource& A, const Options& options) {
  const Checks check("OutOfCoreQR");
  check.matrix(Shape(A), "A");
  if (A.cols > INT_MAX) check.fail(FLA_HQRRP_BAD_SHAPE, "A has too many columns for an FLA_INT");
  Options unfixed = options;
  if (options.fixed_columns != nullptr) unfixed.fixed_count = 0;
  const PivotedQR checks_the_options(Matrix(A.datatype, 0, 0), unfixed);
  check_fixed_columns(check, Shape(A), {options.fixed_columns, options.fixed_count});
}

[[noreturn]] void refuse(FLA_Error code, const std::string& what, const BlockSource& A,
                         double memory, std::size_t least) {
  Checks("OutOfCoreQR")
      .fail(code, "a budget of " + std::to_string(static_cast<std::size_t>(memory)) +
                      " bytes is too small " + what + " a " + std::to_string(A.rows) + " x " +
                      std::to_string(A.cols) + " matrix; the least that will do is " +
                      std::to_string(least) + " bytes");
}

}  // namespace

Plan make_plan(const BlockSource& A, const Options& options, double memory) {
  check_problem(A, options);
  // A plan by passes must leave every solution possible that one by chunks would.
  const bool needs_chunks = plan_chunks(A, options, memory, kFrugal) &&
                            !fitting_inner_budget(A, options, 1, (1 - kSolutionsShare) * memory);
  engine::Resources resources{.threads = engine::allowed_threads(options.threads),
                              .engine = engine::choose_engine(means_of(options).engine)};
  for (;; --resources.threads) {
    if (resources.threads == 0) resources = kFrugal;
    if (!resources.frugal && overhead(resources) > memory / 4) continue;
    const std::optional<Plan> plan = needs_chunks ? plan_chunks(A, options, memory, resources)
                                                  : best_plan(A, options, memory, resources);
    if (plan) return *plan;
    if (resources.frugal) break;
  }
  const std::size_t least = least_memory(A, options, 0);
  if (const char* option = beyond_passes(options); option && plan_passes(A, memory, kFrugal)) {
    refuse(FLA_HQRRP_BAD_OPTION, std::string("for ") + option + " on", A, memory, least);
  }
  refuse(FLA_HQRRP_OUT_OF_MEMORY, "for", A, memory, least);
}

std::size_t least_memory(const BlockSource& A, const Options& options, dim_t sides) {
  check_problem(A, options);
  const auto will_do = [&](double memory) {
    if (!fits(A, options, memory)) return false;
    if (sides == 0) return true;
    return solutions_fit(A, sides, memory) && (plan_chunks(A, options, memory, kFrugal) ||
                                               fitting_inner_budget(A, options, sides, memory));
  };
  constexpr std::size_t page = 4096;
  std::size_t too_few = 0, enough = SIZE_MAX / page;
  while (enough - too_few > 1) {
    const std::size_t pages = too_few + (enough - too_few) / 2;
    (will_do(1.0 * pages * page) ? enough : too_few) = pages;
  }
  return enough * page;
}

void check_room_to_solve(const Plan& plan, const BlockSource& A, const Options& options,
                         dim_t sides) {
  if (solutions_fit(A, sides, plan.memory)) return;
  refuse(FLA_HQRRP_OUT_OF_MEMORY, "for " + std::to_string(sides) + " right-hand sides and", A,
         plan.memory, least_memory(A, options, sides));
}

InnerBudget inner_budget(const Plan& plan, const BlockSource& A, const Options& options,
                         dim_t sides) {
  if (const auto inner = fitting_inner_budget(A, options, sides, plan.memory)) {
    return *inner;
  }
  refuse(FLA_HQRRP_OUT_OF_MEMORY, "for this solution with", A, plan.memory,
         least_memory(A, options, sides));
}

// The rest is for the lists of columns and their norms, which come from malloc.
Room::Mapping::Mapping(double size)
    : bytes(static_cast<std::size_t>(std::max(size * 31 / 32, 4096.0))),
      data(engine::map_untouched(bytes)) {
  if (data == nullptr) throw std::bad_alloc();
  if (bytes >= engine::kLeastMappedBytes) engine::prefer_huge_pages(data, bytes);
}

Room::Mapping::~Mapping() { munmap(data, bytes); }

Room::Room(const Plan& plan, double bytes) : mapping_(bytes) {
  try {
    session_.emplace(plan.resources);
  } catch (const std::bad_alloc&) {  // BLIS wants more address space than a limit leaves
    session_.emplace(plan.resources = kFrugal);
  }
  session_->free_scratch = {static_cast<std::byte*>(mapping_.data), mapping_.bytes};
  plan.resources.threads = session_->threads();
}

double Room::free() { return static_cast<double>(engine::Session::current()->free_scratch.size()); }

dim_t Room::columns(double share, FLA_Datatype type, dim_t rows, dim_t most) {
  const double count = std::min<double>(share * free() / column_bytes(type, rows), most);
  return std::max<dim_t>(static_cast<dim_t>(count), 1);
}

}  // namespace hqrrp::out_of_core
