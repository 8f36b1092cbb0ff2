// Line plots as self-contained SVG.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace hqrrp::cli {

struct Point {
  double x, y;
};

/// Points that cannot be drawn, such as 0 on a logarithmic axis, are left out.
struct Series {
  std::string name;
  std::vector<Point> points;
};

struct Axis {
  std::string label;
  bool logarithmic = false;
};

struct Plot {
  std::string title;
  Axis x, y;
  std::vector<Series> series;
};

/// The plots in a grid, above one legend. Series of the same name have the same colour.
std::string render_svg(const std::vector<Plot>& plots, std::size_t plots_per_row = 2);

}  // namespace hqrrp::cli
