#include "experiments/quality.hpp"

#include <iomanip>
#include <sstream>

#include "engine/elementwise.hpp"
#include "engine/norms.hpp"
#include "experiments/spectrum.hpp"
#include "experiments/svg_plot.hpp"
#include "objects/objects.hpp"

namespace hqrrp::cli {
namespace {

using Curve = std::vector<double> Curves::*;

constexpr std::size_t kOptimum = 0;
constexpr std::size_t kClassical = 1;

// Entry k becomes the 2-norm of the entries from k on.
std::vector<double> norms_of_tails(std::vector<double> values) {
  for (std::size_t k = values.size(); k-- > 1;)
    values[k - 1] = std::hypot(values[k - 1], values[k]);
  return values;
}

Plot plot_of(const std::string& title, const std::string& label, const std::vector<Curves>& methods,
             Curve curve, const Curves* divisor) {
  Plot plot{title, {"k"}, {label, true}, {}};
  for (const Curves& method : methods) {
    if (divisor != nullptr && &method == &methods[kOptimum]) continue;
    Series& series = plot.series.emplace_back(Series{method.method, {}});
    for (std::size_t k = 0; k < (method.*curve).size(); ++k) {
      const double value = (method.*curve)[k] / (divisor != nullptr ? (divisor->*curve)[k] : 1);
      series.points.push_back({static_cast<double>(k), value});
    }
  }
  return plot;
}

std::string spread_of_ratios(const Curves& method, const Curves& reference, Curve curve,
                             double floor) {
  const std::vector<double>& divisors = reference.*curve;
  std::vector<double> ratios;
  for (std::size_t k = 0; k < divisors.size(); ++k) {
    const double ratio = (method.*curve)[k] / divisors[k];
    if (divisors[k] > floor * divisors[0] && std::isfinite(ratio)) ratios.push_back(ratio);
  }
  if (ratios.empty()) return "-";
  std::sort(ratios.begin(), ratios.end());
  std::ostringstream text;
  text << std::showpoint << std::setprecision(3) << ratios[ratios.size() / 2] << " ("
       << ratios.front() << " to " << ratios.back() << ')';
  return text.str();
}

// Classical pivoting compares norms that may have lost half their digits: a tie is no rise.
std::size_t count_rises(const std::vector<double>& diagonal, double floor) {
  std::size_t rises = 0;
  for (std::size_t k = 1; k < diagonal.size(); ++k) {
    rises += diagonal[k] > diagonal[k - 1] * (1 + std::sqrt(floor)) + floor * diagonal[0];
  }
  return rises;
}

}  // namespace

std::vector<dim_t> sampled_ranks(dim_t count, dim_t samples) {
  samples = std::min(std::max<dim_t>(samples, 2), count);
  std::vector<dim_t> ranks;
  for (dim_t i = 0; i < samples; ++i) {
    const dim_t rank = i == 0 ? 0 : i * (count - 1) / (samples - 1);
    for (dim_t early = 1; i == 1 && early < rank; early *= 2) ranks.push_back(early);
    if (i + 1 == samples && i > 0 && ranks.back() + 1 < rank) ranks.push_back(rank - 1);
    ranks.push_back(rank);
  }
  return ranks;
}

Curves optimum(const std::vector<double>& singular_values) {
  return {"svd", singular_values, norms_of_tails(singular_values), singular_values};
}

Curves measure(const std::string& method, FLA_Obj A, const std::vector<dim_t>& ranks) {
  const Matrix R = in_double(block_of(A, 0, 0, min_m_n(A), n(A)));
  Curves curves{method, std::vector<double>(m(R), NAN), {}, {}};
  with_scalar_of(R, [&]<class S>() {
    const View<S> entries = view<S>(R);
    engine::keep_upper(entries);
    for (Index k = 0; k < entries.m; ++k) {
      curves.diagonal.push_back(std::abs(entries(k, k)));
      curves.frobenius.push_back(engine::norm(entries.row(k).cols_from(k)));
    }
  });
  curves.frobenius = norms_of_tails(curves.frobenius);
  for (const dim_t k : ranks) curves.spectral[k] = spectral_norm(trailing_of(R, k));
  return curves;
}

std::string quality_csv(const std::vector<Curves>& methods) {
  std::ostringstream csv;
  csv << std::setprecision(10) << 'k';
  for (const Curves& each : methods) {
    csv << ',' << each.method << "_spectral," << each.method << "_frobenius," << each.method
        << "_diagonal";
  }
  for (std::size_t k = 0; k < methods[kOptimum].diagonal.size(); ++k) {
    csv << '\n' << k;
    for (const Curves& each : methods) {
      csv << ',';
      if (!std::isnan(each.spectral[k])) csv << each.spectral[k];
      csv << ',' << each.frobenius[k] << ',' << each.diagonal[k];
    }
  }
  return csv.str() + '\n';
}

std::string quality_svg(const std::string& title, const std::vector<Curves>& methods) {
  const Curves* classical = &methods[kClassical];
  const std::string ratio = "ratio to classical pivoting";
  return render_svg(
      {plot_of(title, "e_k, spectral norm", methods, &Curves::spectral, nullptr),
       plot_of(title, "e_k, Frobenius norm", methods, &Curves::frobenius, nullptr),
       plot_of(title, "|R(k, k)|, and singular values", methods, &Curves::diagonal, nullptr),
       plot_of("e_k, spectral norm", ratio, methods, &Curves::spectral, classical),
       plot_of("e_k, Frobenius norm", ratio, methods, &Curves::frobenius, classical),
       plot_of("|R(k, k)|", ratio, methods, &Curves::diagonal, classical)},
      3);
}

std::string quality_summary(const std::vector<Curves>& methods, double floor) {
  std::ostringstream text;
  const auto line = [&](const std::string& name, const std::string& spectral,
                        const std::string& frobenius, const std::string& rises) {
    text << std::left << "  " << std::setw(20) << name << std::setw(30) << spectral << std::setw(30)
         << frobenius << rises << '\n';
  };
  line("median (range) of", "e_k, spectral", "e_k, Frobenius", "rises in |diag R|");
  for (std::size_t index = kClassical; index < methods.size(); ++index) {
    const Curves& method = methods[index];
    const Curves& reference = methods[index == kClassical ? kOptimum : kClassical];
    line(method.method + " / " + reference.method,
         spread_of_ratios(method, reference, &Curves::spectral, floor),
         spread_of_ratios(method, reference, &Curves::frobenius, floor),
         std::to_string(count_rises(method.diagonal, floor)));
  }
  return text.str();
}

}  // namespace hqrrp::cli
