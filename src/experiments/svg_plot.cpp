#include "experiments/svg_plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <sstream>

#include "files/escape.hpp"

namespace hqrrp::cli {
namespace {

constexpr double kWidth = 480;
constexpr double kHeight = 330;
constexpr double kLeft = 72;
constexpr double kRight = kWidth - 18;
constexpr double kTop = 32;
constexpr double kBottom = kHeight - 48;
constexpr double kLegendWidth = 160;
constexpr double kLegendHeight = 20;

// Okabe and Ito's colours, which stay apart for colour-blind readers. Dashes extend them.
constexpr std::array kColours{"#000000", "#d55e00", "#0072b2", "#009e73",
                              "#cc79a7", "#e69f00", "#56b4e9"};

std::string stroke(std::size_t index) {
  return std::string("fill='none' stroke-width='1.6' stroke='") +
         kColours[index % kColours.size()] +
         (index < kColours.size() ? "'" : "' stroke-dasharray='5 3'");
}

bool fits(const Axis& axis, double value) {
  return std::isfinite(value) && (!axis.logarithmic || value > 0);
}

bool can_draw(const Plot& plot, const Point& point) {
  return fits(plot.x, point.x) && fits(plot.y, point.y);
}

// Maps one coordinate of a plot's points to the page.
class Scale {
 public:
  Scale(const Plot& plot, double Point::*coordinate, double from, double to)
      : logarithmic_((coordinate == &Point::x ? plot.x : plot.y).logarithmic),
        from_(from),
        to_(to) {
    for (const Series& series : plot.series) {
      for (const Point& point : series.points) {
        if (!can_draw(plot, point)) continue;
        low_ = std::min(low_, transform(point.*coordinate));
        high_ = std::max(high_, transform(point.*coordinate));
      }
    }
    if (low_ > high_) low_ = high_ = 0;
    if (!logarithmic_) low_ = std::min(low_, 0.0);
    const double margin = high_ - low_ > 1e-9 * std::abs(high_) ? (high_ - low_) / 40 : 0.5;
    if (logarithmic_ || low_ < 0) low_ -= margin;
    high_ += margin;
  }

  double operator()(double value) const {
    const double position = from_ + (to_ - from_) * (transform(value) - low_) / (high_ - low_);
    return std::round(10 * position) / 10;
  }

  std::vector<double> ticks() const {
    if (!logarithmic_) return even_ticks(low_, high_);
    if (high_ - low_ < 1) return even_ticks(std::pow(10, low_), std::pow(10, high_));
    std::vector<double> values;
    const int step = static_cast<int>(std::ceil((high_ - low_) / 8));
    for (int power = static_cast<int>(std::floor(low_ / step)) * step; power <= high_;
         power += step) {
      for (const double digit : {1, 2, 5}) {
        const double value = digit * std::pow(10, power);
        const bool wanted = digit == 1 || high_ - low_ < 3;
        if (wanted && transform(value) >= low_ && transform(value) <= high_)
          values.push_back(value);
      }
    }
    return values;
  }

 private:
  double transform(double value) const { return logarithmic_ ? std::log10(value) : value; }

  static std::vector<double> even_ticks(double low, double high) {
    double step = std::pow(10, std::floor(std::log10((high - low) / 3)));
    step *= (high - low) / step > 15 ? 5 : (high - low) / step > 7 ? 2 : 1;
    std::vector<double> values;
    const double first = std::ceil(low / step);
    for (int k = 0; k < 10 && (first + k) * step <= high; ++k) values.push_back((first + k) * step);
    return values;
  }

  bool logarithmic_;
  double from_, to_;
  double low_ = std::numeric_limits<double>::infinity();
  double high_ = -low_;
};

void draw_frame(std::ostream& svg, const Plot& plot, const Scale& x, const Scale& y) {
  for (const double tick : x.ticks()) {
    svg << "<path d='M" << x(tick) << ' ' << kTop << 'V' << kBottom
        << "' stroke='#e4e4e4'/><text x='" << x(tick) << "' y='" << kBottom + 16 << "'>" << tick
        << "</text>\n";
  }
  for (const double tick : y.ticks()) {
    svg << "<path d='M" << kLeft << ' ' << y(tick) << 'H' << kRight
        << "' stroke='#e4e4e4'/><text x='" << kLeft - 5 << "' y='" << y(tick) + 4
        << "' text-anchor='end'>" << tick << "</text>\n";
  }
  const double middle = (kLeft + kRight) / 2;
  svg << "<path d='M" << kLeft << ' ' << kTop << 'H' << kRight << 'V' << kBottom << 'H' << kLeft
      << "z' fill='none' stroke='#555'/>\n<text x='" << middle << "' y='20' font-size='14'>"
      << escape_xml(plot.title) << "</text>\n<text x='" << middle << "' y='" << kHeight - 14 << "'>"
      << escape_xml(plot.x.label) << "</text>\n<text transform='translate(14 "
      << (kTop + kBottom) / 2 << ") rotate(-90)'>" << escape_xml(plot.y.label) << "</text>\n";
}

double distance_to_segment(const Point& p, const Point& a, const Point& b) {
  const double dx = b.x - a.x;
  const double dy = b.y - a.y;
  const double along = ((p.x - a.x) * dx + (p.y - a.y) * dy) / std::max(dx * dx + dy * dy, 1e-9);
  const double share = std::clamp(along, 0.0, 1.0);
  return std::hypot(p.x - a.x - share * dx, p.y - a.y - share * dy);
}

// Douglas and Peucker's thinning: drops the points whose absence cannot be seen.
std::vector<Point> thinned(const std::vector<Point>& line) {
  constexpr double invisible = 0.3;
  std::vector<Point> kept{line.front()};
  std::vector<std::size_t> ends{line.size() - 1};
  for (std::size_t from = 0; !ends.empty();) {
    std::size_t farthest = from;
    double largest = invisible;
    for (std::size_t i = from + 1; i < ends.back(); ++i) {
      const double distance = distance_to_segment(line[i], line[from], line[ends.back()]);
      if (distance > largest) farthest = i;
      largest = std::max(largest, distance);
    }
    if (farthest != from) {
      ends.push_back(farthest);
    } else {
      from = ends.back();
      ends.pop_back();
      kept.push_back(line[from]);
    }
  }
  return kept;
}

void draw_series(std::ostream& svg, const Plot& plot, const Series& series, std::size_t style,
                 const Scale& x, const Scale& y) {
  constexpr std::size_t most_marked_points = 30;
  std::ostringstream marks;
  std::vector<Point> line;
  for (const Point& point : series.points) {
    if (can_draw(plot, point)) line.push_back({x(point.x), y(point.y)});
  }
  const bool marked = line.size() <= most_marked_points;
  svg << "<polyline " << stroke(style) << " points='";
  for (const Point& at : marked ? line : thinned(line)) {
    svg << at.x << ',' << at.y << ' ';
    if (!marked) continue;
    marks << "<circle r='2.4' cx='" << at.x << "' cy='" << at.y << "' fill='"
          << kColours[style % kColours.size()] << "'/>";
  }
  svg << "'/>" << marks.str() << '\n';
}

}  // namespace

std::string render_svg(const std::vector<Plot>& plots, std::size_t plots_per_row) {
  const std::size_t across = std::max<std::size_t>(1, std::min(plots_per_row, plots.size()));
  std::vector<std::string> names;
  std::ostringstream body;
  for (std::size_t index = 0; index < plots.size(); ++index) {
    const Plot& plot = plots[index];
    const Scale x(plot, &Point::x, kLeft, kRight);
    const Scale y(plot, &Point::y, kBottom, kTop);
    const std::size_t row = index / across;
    body << "<g transform='translate(" << index % across * kWidth << ' ' << row * kHeight
         << ")'>\n";
    draw_frame(body, plot, x, y);
    for (const Series& series : plot.series) {
      const std::size_t style = std::find(names.begin(), names.end(), series.name) - names.begin();
      if (style == names.size()) names.push_back(series.name);
      draw_series(body, plot, series, style, x, y);
    }
    body << "</g>\n";
  }

  const std::size_t rows = (plots.size() + across - 1) / across;
  const auto names_per_row = static_cast<std::size_t>(across * kWidth / kLegendWidth);
  double height = rows * kHeight;
  for (std::size_t style = 0; style < names.size(); ++style) {
    if (style % names_per_row == 0) height += kLegendHeight;
    const double left = style % names_per_row * kLegendWidth + 16;
    body << "<path d='M" << left << ' ' << height - 14 << "h22' " << stroke(style) << "/><text x='"
         << left + 27 << "' y='" << height - 10 << "' text-anchor='start'>"
         << escape_xml(names[style]) << "</text>\n";
  }
  std::ostringstream svg;
  svg << "<svg xmlns='http://www.w3.org/2000/svg' width='" << across * kWidth << "' height='"
      << height << "' viewBox='0 0 " << across * kWidth << ' ' << height
      << "' font-family='sans-serif' font-size='12' text-anchor='middle'>\n"
      << "<rect width='100%' height='100%' fill='white'/>\n"
      << body.str() << "</svg>\n";
  return svg.str();
}

}  // namespace hqrrp::cli
