// Any matrix of which a few columns fit. A pass factors a panel of nominated columns with exact
// pivots, and applies its reflectors to the others, tile by tile. That shows their true norms at
// every step, and a step stands only if no column was much longer than its pivot. Later reflectors
// need no undoing: they have only turned the rest of the matrix, to which their columns return.
#include "engine/threads.hpp"
#include "front/equilibration.hpp"
#include "front/scaling.hpp"
#include "out_of_core/panel.hpp"
#include "out_of_core/stored_factors.hpp"
#include "out_of_core/tournament.hpp"
#include "solvers/factors.hpp"
#include "steps/published/sketch.hpp"

namespace hqrrp::out_of_core {
namespace {

// Of the room. The panel has its own share.
constexpr double kTournamentShare = 0.2, kWorkspaceShare = 0.15, kMostTileShare = 0.25;
constexpr double kLastPanelShare = 0.8;

// sizes[i] := the largest of itself and the parts of the entries in row i.
template <class T>
void widen_row_sizes(const View<T>& tile, const View<Real<T>>& sizes) {
  constexpr Index parts = engine::is_complex<T> ? 2 : 1;
  engine::parallel_ranges(
      tile.m, engine::task_count(8.0 * tile.size()), 16, [&](Index, engine::Range rows) {
        Real<T>* const size = sizes.data + rows.begin;
        for (Index j = 0; j < tile.n && rows.size > 0; ++j) {
          const auto* const x = reinterpret_cast<const Real<T>*>(&tile(rows.begin, j));
#pragma omp simd
          for (Index i = 0; i < rows.size; ++i) {
            const Real<T> real = std::abs(x[parts * i]), last = std::abs(x[parts * i + parts - 1]);
            const Real<T> larger = real > last ? real : last;
            size[i] = larger > size[i] ? larger : size[i];
          }
        }
      });
}

bool are_stiff(const FLA_Obj& row_sizes) {
  return with_scalar_of(row_sizes, [&]<class S>() {
    const std::span sizes(view<Real<S>>(row_sizes).data, m(row_sizes));
    const double light = std::ranges::max(sizes) / double{engine::kMostCancellation};
    return std::ranges::any_of(sizes, [&](double size) { return size > 0 && size < light; });
  });
}

class Passes {
 public:
  Passes(const Phase& phase, const Problem& problem, StoredFactors& factors)
      : phase_(phase),
        problem_(problem),
        factors_(factors),
        type_(problem.A.datatype),
        m_(problem.A.rows),
        n_(problem.A.cols),
        most_(std::min<dim_t>({m_, n_, static_cast<dim_t>(problem.options.max_rank)})),
        room_(problem.plan, problem.plan.room_to_factor),
        input_(problem.A),
        bytes_(Room::free()),
        left_(n_) {}

  void run() {
    const Options& options = problem_.options;
    Result& result = factors_.result;
    put_fixed_columns_first();
    factors_.reflectors = std::make_unique<ScratchMatrix>(problem_.context, type_, m_ + 1, 0);
    if (!problem_.sets_tolerance() && most_ == std::min(m_, n_)) make_room_for_all();
    survey(phase_.part(0, kSurveyShare));

    result.longest_column = largest(left_);
    factors_.norms = left_;
    factors_.scale = safe_scale(Shape(problem_.A), result.longest_column);
    for (dim_t j = 0; j < n_; ++j) left_[j] = static_cast<double>(left_[j] * factors_.scale_of(j));

    // The rank is a stop like any other, after which the passes may go on.
    const double relative =
        problem_.sets_tolerance() ? options.relative_tolerance : problem_.default_tolerance();
    advance_to(factors_.equilibrated ? stopping_tolerance(-1, relative, 1, 1)
                                     : stopping_tolerance(options.absolute_tolerance, relative,
                                                          result.longest_column, factors_.scale));
    factors_.rank = k_;
    factors_.distances.resize(n_);
    for (const int j : pending()) factors_.distances[j] = distance_of(j);
    if (!problem_.sets_tolerance()) advance_to(-1);

    result.rank = k_;
    for (const int j : pending()) {
      result.norm_left = std::hypot(result.norm_left, distance_of(j));
      result.longest_column_left = std::max(result.longest_column_left, distance_of(j));
    }
    result.threads = engine::available_threads();
    result.engine = static_cast<std::int64_t>(engine::Session::current()->engine());
    result.randomized = result.draws > 0;
  }

 private:
  static constexpr double kSurveyShare = 0.04;

  std::span<int> pending() const { return std::span(factors_.order).subspan(k_); }
  double distance_of(int j) const { return static_cast<double>(left_[j] / factors_.scale_of(j)); }
  int longest_left() const {
    return std::ranges::max(pending(), {}, [&](int j) { return left_[j]; });
  }

  void put_fixed_columns_first() {
    const std::span fixed(problem_.options.fixed_columns, problem_.options.fixed_count);
    std::vector<bool> is_fixed(n_);
    factors_.order.reserve(n_);
    for (const dim_t j : fixed) {
      is_fixed[j] = true;
      factors_.order.push_back(static_cast<int>(j));
    }
    for (dim_t j = 0; j < n_; ++j) {
      if (!is_fixed[j]) factors_.order.push_back(static_cast<int>(j));
    }
  }

  void make_room_for_all() {
    const double reflectors = problem_.sets_tolerance() ? 0 : most_ * (m_ - most_ / 2.0);
    factors_.reduced.reset();
    factors_.reduced = std::make_unique<ScratchMatrix>(problem_.context, type_, m_, n_, reflectors);
    has_room_for_all_ = true;
  }

  // The part of the flops that so many steps take.
  double share_of(dim_t steps) const {
    const auto work = [&](double k) { return k * (1.0 * m_ * n_ - k * (m_ + n_) / 2 + k * k / 3); };
    return kSurveyShare + (1 - kSurveyShare) * work(steps) / work(most_);
  }

  // The width of the panel that starts at step k.
  dim_t width_at(dim_t k) const {
    const dim_t rows = m_ - k, cols = n_ - k;
    const double fitting = bytes_ / column_bytes(type_, rows);
    const double useful = 2.0 * std::min(most_ - k, step_limit_) + 32;
    if (cols <= kLastPanelShare * fitting && cols <= std::max(useful, 8.0 * (most_ - k)) &&
        is_brief(rows, cols)) {
      return cols;
    }
    // Wider panels save passes, but the tournament's work grows with their square.
    const double fastest = 13 * std::sqrt(rows + 1000);
    return std::min({static_cast<dim_t>(std::min({kPanelShare * fitting, useful, fastest})),
                     Tournament::most_winners(type_, kTournamentShare * bytes_), cols});
  }

  // Two tiles share what the panel and the tournament leave, but for the steps' workspace.
  dim_t tile_width(dim_t cols, const std::optional<Tournament>& tournament) const {
    const double workspace =
        std::max(kWorkspaceShare * bytes_, tournament ? tournament->bytes() : 0);
    const double bytes = std::min(kMostTileShare * bytes_, (Room::free() - workspace) / 2);
    return static_cast<dim_t>(std::clamp<double>(bytes / column_bytes(type_, m_ - k_), 1, cols));
  }

  // Opens the tournament for the panel at step k, unless that has no choice to make.
  void open(std::optional<Tournament>& tournament, dim_t k) {
    if (k == most_ || width_at(k) == n_ - k) return;
    const std::uint64_t seed = mixed(problem_.options.seed + mixed(factors_.result.draws++));
    tournament.emplace(type_, m_ - k, n_ - k, width_at(k), kTournamentShare * bytes_, seed,
                       factors_.equilibrated);
  }

  void load(std::span<const int> columns, const FLA_Obj& tile) const {
    if (is_stored_) return factors_.reduced->gather(k_, columns, tile);
    input_.gather(0, columns, tile);
    for (dim_t c = 0; c < n(tile); ++c) scale_by(factors_.scale_of(columns[c]), column_of(tile, c));
  }

  void store(std::span<const int> columns, const FLA_Obj& tile) const {
    factors_.reduced->scatter(k_, columns, tile);
  }

  // Notes what is left of some columns. Before their norms are known, it is not yet scaled.
  void note(std::span<const int> columns, const FLA_Obj& tile, const std::vector<double>& norms,
            std::optional<Tournament>& tournament) {
    std::vector<double> weights = norms;
    for (dim_t c = 0; c < n(tile); ++c) {
      left_[columns[c]] = norms[c];
      if (!factors_.equilibrated || norms[c] == 0) continue;
      weights[c] = weight_of(columns[c], n_) * (factors_.norms.empty() ? 1 : norms[c]);
    }
    if (tournament) tournament->enter(tile, columns, norms, weights);
  }

  // A pass that only reads, for the norms and the nominees.
  void survey(const Phase& phase) {
    std::optional<Tournament> tournament;
    open(tournament, k_);
    const bool first = factors_.norms.empty(), weighs_rows = first && factors_.equilibrated;
    const Workspace row_sizes(real_datatype(Shape(problem_.A)), weighs_rows ? m_ : 0, 1);
    SetToZero(row_sizes);
    for_each_tile(
        phase, type_, m_ - k_, n_ - k_, tile_width(n_ - k_, tournament),
        [&](dim_t j, const FLA_Obj& tile) {
          first ? input_.read(0, j, tile) : load(pending().subspan(j), tile);
        },
        [&](dim_t j, const FLA_Obj& tile) {
          std::vector<int> columns(n(tile));
          for (dim_t c = 0; c < n(tile); ++c) columns[c] = first ? j + c : pending()[j + c];
          engine::with_crew([&] {
            note(columns, tile, finite_norms(tile, "A", 0, j), tournament);
            if (!weighs_rows) return;
            with_scalar_of(
                tile, [&]<class S>() { widen_row_sizes(view<S>(tile), view<Real<S>>(row_sizes)); });
          });
        });
    if (weighs_rows) factors_.has_stiff_rows = are_stiff(row_sizes);
    nominees_ = tournament ? tournament->winners() : std::vector<int>();
  }

  bool has_reached(double tolerance) const {
    return k_ == most_ || (k_ >= problem_.fixed_steps() && left_[longest_left()] <= tolerance);
  }

  void advance_to(double tolerance) {
    while (!has_reached(tolerance)) take_pass(tolerance);
  }

  // The fixed columns, and then in ascending order the longest, the nominees and the next longest.
  std::vector<int> choose_columns(dim_t width, dim_t fixed) const {
    std::vector<int> columns;
    std::vector<bool> chosen(n_);
    const auto choose = [&](int j) {
      if (columns.size() == width || chosen[j]) return;
      chosen[j] = true;
      columns.push_back(j);
    };
    std::ranges::for_each(pending().first(fixed), choose);
    choose(longest_left());
    std::ranges::for_each(nominees_, choose);
    std::vector<int> longest(width);
    const auto shortness = [&](int j) {
      return std::pair(-left_[j] * (factors_.equilibrated ? weight_of(j, n_) : 1), j);
    };
    std::ranges::partial_sort_copy(pending(), longest, {}, shortness, shortness);
    std::ranges::for_each(longest, choose);
    std::sort(columns.begin() + fixed, columns.end());
    return columns;
  }

  // Applies the panel's reflectors to the other columns, and stores their top `rows` rows. Returns
  // how many of its steps stand, and whether the others were close.
  std::pair<dim_t, bool> update(const Phase& phase, const Panel& panel, std::span<const int> others,
                                dim_t rows, bool nominate) {
    std::optional<Tournament> tournament;
    if (nominate) open(tournament, k_ + panel.steps);
    Referee referee(panel);
    const auto judge = [&](std::span<const int> columns, const FLA_Obj& tile) {
      engine::with_crew([&] {
        const FLA_Obj below = rows_from(tile, panel.steps);
        const std::vector<double> norms = norms_of_columns(below);
        engine::parallel_ranges(n(tile), engine::task_count(32.0 * panel.steps * n(tile)), 1,
                                [&](Index, engine::Range part) {
                                  for (Index c = part.begin; c < part.begin + part.size; ++c) {
                                    const double before = is_repeat_ ? HUGE_VAL : left_[columns[c]];
                                    referee.judge(column_of(tile, c), before, norms[c]);
                                  }
                                });
        note(columns, below, norms, tournament);
      });
    };
    judge(std::span(panel.columns).subspan(panel.steps), columns_from(panel.A, panel.steps));
    if (!others.empty()) {
      const dim_t width = tile_width(others.size(), tournament);
      const Reflectors reflectors(columns_of(panel.A, 0, panel.steps), panel.taus, others.size(),
                                  width, Room::free() - 2 * width * column_bytes(type_, m_ - k_));
      for_each_tile(
          phase, type_, m_ - k_, others.size(), width,
          [&](dim_t j, const FLA_Obj& tile) { load(others.subspan(j), tile); },
          [&](dim_t j, const FLA_Obj& tile) {
            reflectors.apply(Apply::adjoint_of_Q, tile);
            judge(others.subspan(j, n(tile)), tile);
          },
          [&](dim_t j, const FLA_Obj& tile) { store(others.subspan(j), rows_of(tile, 0, rows)); });
    }
    nominees_ = tournament ? tournament->winners() : std::vector<int>();
    return {referee.standing(), referee.was_close()};
  }

  // Moves the columns to the front of those pending. The others keep their order.
  void bring_forward(std::span<const int> columns) const {
    std::vector<bool> moved(n_);
    for (const int j : columns) moved[j] = true;
    const std::span<int> all = pending();
    const auto end = std::remove_if(all.rbegin(), all.rend(), [&](int j) { return moved[j]; });
    std::copy(columns.rbegin(), columns.rend(), end);
  }

  // Stores the panel, and counts the steps that stand.
  void commit(const Panel& panel, dim_t standing, dim_t rows) {
    const dim_t column =
        factors_.passes.empty() ? 0 : factors_.passes.back().column + factors_.passes.back().count;
    factors_.passes.push_back({k_, column, panel.steps});
    factors_.reflectors->write(k_, column, block_of(panel.A, 0, 0, m(panel.A) + 1, panel.steps));
    keep_upper(columns_of(panel.A, 0, panel.steps));
    const std::span<const int> columns = panel.columns;
    store(columns, block_of(panel.A, 0, 0, standing, standing));
    store(columns.subspan(standing), block_of(panel.A, 0, standing, rows, n(panel.A) - standing));
    with_scalar_of(panel.A, [&]<class S>() {
      for (dim_t c = 0; c < standing; ++c) {
        const Wide pivot = std::real(view<S>(panel.A)(c, c));
        factors_.diagonal.push_back(static_cast<Real<S>>(pivot / factors_.scale_of(columns[c])));
      }
    });
    k_ += standing;
    const auto returning = pending().begin() + (n(panel.A) - standing);
    const dim_t fixed = problem_.options.fixed_count;
    if (k_ >= fixed) {
      std::sort(pending().begin(), returning);
      std::inplace_merge(pending().begin(), returning, pending().end());
    }
  }

  void take_pass(double tolerance) {
    const dim_t rows = m_ - k_, fixed_left = std::max(problem_.fixed_steps(), k_) - k_;
    // Where fixed columns reach the end, the others must keep their order.
    const dim_t width = fixed_left == most_ - k_ || fixed_left >= width_at(k_)
                            ? std::min(fixed_left, width_at(k_))
                            : width_at(k_);
    // Even the last pivot should have a choice.
    const dim_t spare = width == n_ - k_ ? 0 : engine::ceil_div(width, 8);
    const dim_t fixed = std::min(fixed_left, width);
    const dim_t most = std::max(fixed, std::min(most_ - k_, width - spare));
    dim_t standing = 0, steps = 0;
    bool flat = false;
    {
      const Workspace storage(type_, rows + 1, width);
      Panel panel{rows_of(storage, 0, rows), rows_of(storage, rows, 1),
                  choose_columns(width, fixed), fixed, 0};
      load(panel.columns, panel.A);
      // Weights could hide a column that is just above the tolerance.
      const bool weighs = factors_.equilibrated && left_[longest_left()] > 2 * tolerance;
      panel.factor(most, tolerance, weighs ? n_ : 0);
      steps = panel.steps;
      flat = trusts_norms_ && panel.is_flat();
      bring_forward(panel.columns);
      const std::span<const int> others = pending().subspan(width);
      const double reached = std::max(share_, share_of(k_ + steps));
      const Phase phase = phase_.part(std::exchange(share_, reached), reached);

      // If the first pass may well be the last, it writes only R, and is repeated if it is not.
      bool only_R = !has_room_for_all_ &&
                    (k_ + steps == most_ || (steps < most && problem_.sets_tolerance()));
      if (only_R) {
        factors_.reduced = std::make_unique<ScratchMatrix>(problem_.context, type_, steps, n_);
        const auto [stood, close] = update(phase, panel, others, steps, false);
        const auto is_small = [&](int j) { return left_[j] <= tolerance; };
        // Once the tolerance is met, slightly better pivots are not worth storing all of A.
        only_R = (stood == steps && steps == most_) ||
                 (close && std::ranges::all_of(pending().subspan(steps), is_small));
        standing = steps;
        is_repeat_ = !only_R;
      }
      if (!only_R) {
        if (!has_room_for_all_) make_room_for_all();
        standing = update(is_repeat_ ? phase.part(1, 1) : phase, panel, others, rows, !flat).first;
        is_repeat_ = false;
      }
      commit(panel, standing, only_R ? steps : rows);
      is_stored_ = true;
    }
    // After a refusal the next panels are narrower, since they may well be refused too.
    step_limit_ =
        standing < steps ? std::max(2 * standing, width / 8) : 4 * std::max(step_limit_, steps);
    step_limit_ = std::min(step_limit_, most_);
    if (standing < steps && by_norms_) trusts_norms_ = false;
    by_norms_ = flat && standing == steps;
    if (standing < steps) survey(phase_.part(share_, share_));
  }

  const Phase phase_;
  const Problem& problem_;
  StoredFactors& factors_;
  const FLA_Datatype type_;
  const dim_t m_, n_, most_;
  const Room room_;
  const Reader input_;
  const double bytes_;

  dim_t k_ = 0;
  dim_t step_limit_ = most_;
  double share_ = kSurveyShare;  // of the work, as last reported
  bool has_room_for_all_ = false, is_stored_ = false, is_repeat_ = false;
  bool by_norms_ = false, trusts_norms_ = true;  // for this panel, and until one has been refused
  std::vector<double> left_;                     // the norms of the scaled columns from row k on
  std::vector<int> nominees_;
};

}  // namespace

StoredFactors StoredFactors::of(const Phase& phase, const Problem& problem) {
  StoredFactors factors{problem.A.datatype, problem.options.equilibrate != 0};
  Passes(phase, problem, factors).run();
  return factors;
}

}  // namespace hqrrp::out_of_core
