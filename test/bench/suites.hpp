// What the benchmark measures. Each suite prints its table as it goes, and returns its timings.
#pragma once

#include <string>
#include <vector>

#include "bench/race.hpp"

namespace hqrrp::bench {

struct Settings {
  bool quick = false;
  bool steps = false;
  std::vector<int> threads;
  std::vector<std::string> shapes;      ///< like "500x20000" or "z3000"; empty: the targets' own
  std::vector<std::string> contenders;  ///< empty: the usual ones
  std::vector<std::string> files;
  std::vector<std::string> families;  ///< empty: all
  double seconds = 2;                 ///< for each race
};

/// Gaussian matrices, against every peer.
std::vector<Timing> run_shapes(const Settings& settings);
/// Hard families, row-major storage and files, against a Gaussian matrix of the same shape.
std::vector<Timing> run_inputs(const Settings& settings);
/// Exact pivots against geqp3 and geqrf, on Gaussian matrices.
std::vector<Timing> run_exact(const Settings& settings);
/// Exact pivots against geqp3, on hard families, ties, and matrices built to defeat the window.
std::vector<Timing> run_exact_inputs(const Settings& settings);
/// Stopping at rank 200, against the whole factorization.
std::vector<Timing> run_truncated(const Settings& settings);
/// Rank-deficient least squares, against OpenBLAS's dgelsy, whose solution ours must match.
std::vector<Timing> run_lstsq(const Settings& settings);
/// The solvers with options.strong where it finds no exchange to make, against without it.
std::vector<Timing> run_strong(const Settings& settings);
/// All threads beside a busy process, against one thread on a quiet machine.
std::vector<Timing> run_busy(const Settings& settings);
/// Prints the peak memory of a process that makes one matrix and factors it. It must run first.
std::vector<Timing> run_memory(const Settings& settings);

}  // namespace hqrrp::bench
