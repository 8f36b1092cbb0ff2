// Counts flops, words, hops and memory on each rank of real runs, holds the cost model to them, and
// evaluates it for 1024 ranks. Nothing is timed, so the ranks may outnumber the cores.
#include <cstdio>
#include <cstdlib>

#include "scalapack/block_cyclic.hpp"
#include "scalapack/cost_model.hpp"

namespace hqrrp::test {
namespace {

constexpr int kRanks = 16;
constexpr int kMostRounds = 5;  // on a Gaussian matrix
constexpr std::size_t kSteps = kStepNames.size();
constexpr std::array kMeasures{&Counts::flops, &Counts::words, &Counts::hops};
constexpr std::array kMeasureNames{"flops", "words", "hops"};

using Block = std::array<Counts, kSteps>;

/// Complete on process (0, 0).
struct Run {
  /// Each time that a step runs, its busiest rank sets the pace. These are the sums of such counts.
  Block counted, predicted;
  Block on_first;                 ///< counted on process (0, 0)
  Block first_block;              ///< counted on the busiest rank, when the shares are still even
  double most_flops, mean_flops;  ///< of a rank in all
  double rounds;                  ///< of choosing, for each block
  double bytes_on_first, most_bytes_elsewhere;

  double most_bytes() const { return std::max(bytes_on_first, most_bytes_elsewhere); }
};

void add(const Counts& term, Counts& sum) {
  for (const auto measure : kMeasures) sum.*measure += term.*measure;
}

Block sum_of(const std::vector<Block>& blocks) {
  Block sum{};
  for (const Block& block : blocks) {
    for (std::size_t step = 0; step < kSteps; ++step) add(block[step], sum[step]);
  }
  return sum;
}

double total(const Block& block, double Counts::*measure) {
  double sum = 0;
  for (const Counts& step : block) sum += step.*measure;
  return sum;
}

void keep_busiest(const ProcessGrid& grid, std::vector<Block>& blocks) {
  const int length = blocks.size() * sizeof(Block) / sizeof(double);
  Cdgamx2d(grid.context, "All", " ", length, 1, &blocks[0][0].flops, length, nullptr, nullptr, -1,
           -1, -1);
}

std::vector<Block> predict(const ProcessGrid& grid, const Problem<double>& problem, double rounds) {
  const auto held_from = [](const std::vector<int>& held, int k) -> double {
    return held.end() - std::ranges::lower_bound(held, k);
  };
  const int steps = std::min(problem.m, problem.n);
  std::vector<Block> blocks;
  for (int k = 0; k < steps; k += kBlock) {
    const Share share{.P = 1.0 * grid.rows,
                      .Q = 1.0 * grid.columns,
                      .all_rows = held_from(problem.rows, 0),
                      .rows = held_from(problem.rows, k),
                      .columns = held_from(problem.columns, k),
                      .columns_after = held_from(problem.columns, k + kBlock),
                      .columns_in_all = 1.0 * problem.n - k,
                      .has_panel = k / kBlock % grid.columns == grid.column,
                      .has_sketch = grid.row == 0,
                      .decides = grid.is_first(),
                      .is_first_block = k == 0,
                      .is_last_block = k + kBlock == steps};
    std::ranges::copy(cost_of_block(share, rounds), blocks.emplace_back().begin());
  }
  return blocks;
}

Run count(int P, int Q, int m, int n) {
  const ProcessGrid grid(P, Q);
  if (grid.row < 0) return {};
  Problem<double> problem(grid, m, n, {kBlock, kBlock});
  problem.for_each([](double& entry, int i, int j) { entry = uniform_entry(i, j); });
  std::vector<Block> counted(std::min(m, n) / kBlock);

  using scalapack::Step;
  Counts* current = &counted[0][0];
  int block = -1;
  const auto starting = [&](Step step) {
    add(take_counts(), *current);
    if (step == Step::choose) ++block;
    current = &counted.at(std::max(block, 0))[index_of(step)];
  };
  take_counts();
  const double bytes = bytes_used_by([&] { problem.factor_by_steps(kBlock, starting); });
  add(take_counts(), *current);

  Run run{};
  run.rounds = grid.largest(take_rounds()) / std::min(m / kBlock, n / kBlock - 1);
  std::vector<Block> predicted = predict(grid, problem, run.rounds);
  run.on_first = sum_of(counted);
  run.mean_flops = total(run.on_first, &Counts::flops) / (P * Q);
  Cdgsum2d(grid.context, "All", " ", 1, 1, &run.mean_flops, 1, -1, -1);
  run.most_flops = grid.largest(total(run.on_first, &Counts::flops));
  run.bytes_on_first = bytes;
  run.most_bytes_elsewhere = grid.largest(grid.is_first() ? 0 : bytes);
  keep_busiest(grid, counted);
  keep_busiest(grid, predicted);
  run.counted = sum_of(counted);
  run.predicted = sum_of(predicted);
  run.first_block = counted[0];
  return run;
}

// One rank does everything, and nothing overlaps. Returns the time over that of pdgeqrf.
double print_model(double side, double n, double rounds) {
  constexpr double b = kBlock;
  const double P = side, Q = side;
  std::array<double, kSteps> seconds{};
  for (int k = 0; k < n; k += kBlock) {
    const auto costs = cost_of_block({P, Q, n / P, (n - k) / P, (n - k) / Q, (n - k - b) / Q, n - k,
                                      true, true, true, k == 0, k + b >= n},
                                     rounds);
    for (std::size_t step = 0; step < kSteps; ++step) seconds[step] += costs[step].seconds();
  }
  Cost unpivoted;
  unpivoted.compute(4 * n * n * n / (3 * P * Q), Machine::kProductFlops);
  unpivoted.compute(3 * b * n * n / (2 * P), Machine::kPanelFlops);
  unpivoted.communicate(side, (4 * b + 5) * n / b, n * n / (2 * P) + n * n / Q);

  std::printf("%g x %g, n = %g, %g rounds a block. Seconds:", P, Q, n, rounds);
  double ours = 0;
  for (std::size_t step = 0; step < kSteps; ++step) {
    std::printf(" %s %.1f,", kStepNames[step], seconds[step]);
    ours += seconds[step];
  }
  std::printf("\npdgeqp4 %.1f, pdgeqrf %.1f, pdgeqpf %.0f\n", ours, unpivoted.seconds(),
              n * n * n / (P * Q) / Machine::kMemoryWords);
  return ours / unpivoted.seconds();
}

class Report {
 public:
  bool passed() const { return passed_; }

  void compare_with_model(const Run& run) {
    std::printf("%-9s", "");
    for (const char* name : kMeasureNames)
      std::printf(" | %-7s busiest   formula  ratio    (0, 0)", name);
    for (std::size_t step = 0; step < kSteps; ++step) {
      std::printf("\n%-9s", kStepNames[step]);
      for (const auto measure : kMeasures) {
        const double counted = run.counted[step].*measure, predicted = run.predicted[step].*measure;
        const double ratio = counted == predicted ? 1 : counted / predicted;
        std::printf(" | %15.4g %9.4g %6.2f%c%9.4g", counted, predicted, ratio,
                    mark(std::abs(ratio - 1) <= 0.15), run.on_first[step].*measure);
      }
    }
    std::printf("\nmemory: %.2f MB on (0, 0), and at most %.2f MB elsewhere\n",
                run.bytes_on_first / 1e6, run.most_bytes_elsewhere / 1e6);
    require_at_most("memory on (0, 0), over the most elsewhere",
                    run.bytes_on_first / run.most_bytes_elsewhere, 2);
    require_at_most("rounds for a block", run.rounds, kMostRounds);
    require_at_most("flops of the busiest rank, over the mean", run.most_flops / run.mean_flops,
                    1.5);
  }

  /// For runs in which each rank holds as much, whose trees are at most twice as deep in the
  /// larger.
  void compare_growth(const Run& small, const Run& large) {
    for (const auto measure : {&Counts::flops, &Counts::words}) {
      require_at_most(
          measure == &Counts::flops ? "flops in the first block" : "words in the first block",
          total(large.first_block, measure) / total(small.first_block, measure),
          measure == &Counts::flops ? 1.02 : 1.3);
    }
    require_at_most("memory", large.most_bytes() / small.most_bytes(), 1.01);
  }

  void evaluate_model() {
    for (const int rounds : {kMostRounds, kBlock})
      require_at_most("pdgeqp4 over pdgeqrf", print_model(32, 128000, rounds), 1.2);
  }

 private:
  char mark(bool holds) {
    passed_ = passed_ && holds;
    return holds ? ' ' : '!';
  }
  void require_at_most(const char* what, double ratio, double bound) {
    std::printf("%s: %.3f%c (at most %.2f)\n", what, ratio, mark(ratio <= bound), bound);
  }

  bool passed_ = true;
};

bool count_and_report(int share, bool speaks) {
  const int n = 4 * share;
  const std::array<std::array<int, 4>, 6> shapes{{{2, 2, n / 2, n / 2},
                                                  {4, 4, n, n},
                                                  {1, 4, n, n},
                                                  {4, 1, n, n},
                                                  {2, 2, 512, 2 * n},
                                                  {2, 8, 512, 8 * n}}};
  std::vector<Run> runs;
  Report report;
  for (const auto [P, Q, rows, columns] : shapes) {
    runs.push_back(count(P, Q, rows, columns));
    if (!speaks) continue;
    std::printf("\n%d x %d on a %d x %d grid\n", rows, columns, P, Q);
    report.compare_with_model(runs.back());
  }
  if (!speaks) return true;
  std::puts("\nFrom 2 x 2 to 4 x 4, with as much on each rank, the busiest one's share grows in");
  report.compare_growth(runs[0], runs[1]);
  std::puts("From 2 x 2 to 2 x 8");
  report.compare_growth(runs[4], runs[5]);

  std::puts("\nThe model");
  report.evaluate_model();
  return report.passed();
}

}  // namespace
}  // namespace hqrrp::test

int main(int argc, char** argv) {
  using namespace hqrrp::test;
  int rank = 0;
  int ranks = 0;
  Cblacs_pinfo(&rank, &ranks);
  const int share = argc == 2 ? std::atoi(argv[1]) : 0;
  int status = 2;
  if (ranks == kRanks && share >= 4 * kBlock && share <= 1 << 14 && share % kBlock == 0) {
    status = count_and_report(share, rank == 0) ? 0 : 1;
    if (status != 0) std::puts("FAILED: see the figures marked !");
  } else if (rank == 0) {
    std::fputs(
        "usage: mpirun -np 16 hqrrp_mpi_counts SHARE\n"
        "  SHARE  the order of a rank's part on the 4 x 4 grid: a multiple of 64, from 256 to "
        "16384\n",
        stderr);
  }
  Cblacs_exit(0);
  return status;
}
