// Races as the benchmark runs and prints them.
#pragma once

#include "bench/contenders.hpp"
#include "bench/settings.hpp"

namespace hqrrp::bench {

using Timings = std::vector<Timing>;

/// With progress on a terminal, and rounds to suit the size.
Timings race_for(const std::string& suite, const Settings& settings,
                 const std::vector<Entry>& entries, int threads);

/// The shape, threads, routine and time, and for ours the engine and the sketches drawn.
void print_timing(const Timing& timing);

/// The first one's time, and its ratio to each of the others'.
void print_ratios(const Timings& timings);

/// The routine's time on A by step, or why there is none.
void print_steps(const Contender& contender, const std::string& input, FLA_Obj A, int threads);

/// Those that can run on the shape and the threads, and that are quick enough or were asked for by
/// name. Prints which are left out, and why.
std::vector<Contender> able_contenders(const Settings& settings, const Names& usual,
                                       const Shape& shape, int threads);

/// The most bytes by which the work raises the process's resident memory.
double peak_growth(const std::function<void()>& work);

inline void append(Timings& all, const Timings& more) {
  all.insert(all.end(), more.begin(), more.end());
}

}  // namespace hqrrp::bench
