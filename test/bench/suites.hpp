// What the benchmark measures. Each suite prints its table as it goes, and returns its timings.
#pragma once

#include "bench/printed_race.hpp"

namespace hqrrp::bench {

/// Gaussian matrices, against every peer.
Timings run_shapes(const Settings& settings);
/// Hard families, row-major storage and files, against a Gaussian matrix of the same shape.
Timings run_inputs(const Settings& settings);
/// Exact pivots against geqp3 and geqrf, on Gaussian matrices.
Timings run_exact(const Settings& settings);
/// Exact pivots against geqp3, on hard families, ties, and matrices built to defeat the window.
Timings run_exact_inputs(const Settings& settings);
/// An approximation of rank 200 without a copy of A, against one with a copy and one in place.
Timings run_truncated(const Settings& settings);
/// A .npy file with a quarter of its size as the budget, against the same factorization in memory.
Timings run_out_of_core(const Settings& settings);
/// Rank-deficient least squares, against OpenBLAS's dgelsy, whose solution ours must match.
Timings run_lstsq(const Settings& settings);
/// The solvers with options.strong where it finds no exchange to make, against without it.
Timings run_strong(const Settings& settings);
/// UTV with U and V, against OpenBLAS's dgesdd with its vectors; a stop at rank n/20; the memory.
Timings run_utv(const Settings& settings);
/// All threads beside a busy process, against one thread on a quiet machine.
Timings run_busy(const Settings& settings);
/// Our time over the fastest peer's, beside what we aim for.
Timings run_targets(const Settings& settings);
bool has_target(const Shape& shape);
/// The paper's routines with b = 64 and 128, at kPaperSizes evenly spaced sizes.
Timings run_paper(const Settings& settings);
constexpr dim_t kPaperSizes = 8;
/// Prints the peak memory of a process that makes one matrix and factors it. It must run first.
Timings run_memory(const Settings& settings);

}  // namespace hqrrp::bench
