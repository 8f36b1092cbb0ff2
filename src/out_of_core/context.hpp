// What the parts of one out-of-core factorization share.
#pragma once

#include <atomic>
#include <hqrrp/out_of_core.hpp>

namespace hqrrp::out_of_core {

struct Counters {
  std::atomic<std::uint64_t> input_read = 0, scratch_read = 0, scratch_written = 0;
};

struct Context {
  Budget budget;
  mutable Counters traffic{};
};

/// A stretch of the work, whose progress the caller hears of.
struct Phase {
  const Context& context;
  const char* name;
  double begin = 0, end = 1;

  void report(double share) const {
    if (context.budget.progress) context.budget.progress(name, at(share));
  }
  Phase part(double from, double to) const { return {context, name, at(from), at(to)}; }
  /// The part that `count` of `total` items take, from item `first` on.
  Phase part(dim_t first, dim_t count, dim_t total) const {
    return part(1.0 * first / total, 1.0 * (first + count) / total);
  }

 private:
  double at(double share) const { return share >= 1 ? end : begin + share * (end - begin); }
};

}  // namespace hqrrp::out_of_core
