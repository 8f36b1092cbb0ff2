// The presets of FLA_HQRRP, as --algorithm names them.
#pragma once

#include <algorithm>
#include <array>
#include <hqrrp/factor.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hqrrp::cli {

inline constexpr std::array<std::pair<std::string_view, FLA_HQRRP_Preset>, 5> kPresets{{
    {"tuned", FLA_HQRRP_TUNED},
    {"exact", FLA_HQRRP_EXACT},
    {"paper", FLA_HQRRP_PAPER},
    {"basic", FLA_HQRRP_BASIC},
    {"window", FLA_HQRRP_WINDOW},
}};

inline std::optional<FLA_HQRRP_Preset> preset_named(std::string_view name) {
  for (const auto& [known, preset] : kPresets) {
    if (known == name) return preset;
  }
  return std::nullopt;
}

/// The name may also be "classical". Any other that is no preset's gives the tuned one.
inline Options with_preset(std::string_view name, Options options) {
  options.preset = preset_named(name).value_or(FLA_HQRRP_TUNED);
  if (name == "classical") options.crossover = INT64_MAX;
  return options;
}

inline std::vector<std::string> preset_names() {
  std::vector<std::string> names(kPresets.size());
  std::ranges::transform(kPresets, names.begin(), [](const auto& entry) { return entry.first; });
  return names;
}

}  // namespace hqrrp::cli
