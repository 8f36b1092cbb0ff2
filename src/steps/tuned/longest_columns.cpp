// nth_element on all the columns would spend its time on mispredicted branches. A histogram first
// rules out most of them.
#include "steps/tuned/longest_columns.hpp"

#include <array>
#include <bit>
#include <cstdint>

namespace hqrrp {

void find_longest_columns(const View<double>& norms, double longest, Index count,
                          const View<int>& order) {
  // The bits of a double are nearly its logarithm: 64 bins to a factor of two.
  constexpr std::uint64_t bins = 512;
  const double* const values = norms.data;
  const auto bin_of = [top = std::bit_cast<std::uint64_t>(longest), values](Index j) {
    return std::min((top - std::bit_cast<std::uint64_t>(values[j])) >> 46, bins - 1);
  };
  std::array<int, bins> histogram{};
  for (Index j = 0; j < norms.m; ++j) ++histogram[bin_of(j)];
  std::uint64_t last_bin = 0;
  for (Index found = histogram[0]; found <= count;) found += histogram[++last_bin];

  Index kept = 0;
  for (Index j = 0; j < norms.m; ++j) {
    order.data[kept] = static_cast<int>(j);
    kept += static_cast<Index>(bin_of(j) <= last_bin);
  }
  std::nth_element(order.data, order.data + count, order.data + kept, [values](int a, int b) {
    return values[a] != values[b] ? values[a] > values[b] : a < b;
  });
}

}  // namespace hqrrp
