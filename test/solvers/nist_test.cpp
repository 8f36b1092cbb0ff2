// NIST's Statistical Reference Datasets for linear regression, with certified coefficients.
#include <fstream>
#include <sstream>

#include "solvers/solver_checks.hpp"

namespace hqrrp::test {
namespace {

struct Certified {
  Matrix A, b;
  std::vector<double> x;

  double worst_error(FLA_Obj found) const {
    double worst = 0;
    for (dim_t j = 0; j < x.size(); ++j)
      worst = std::max(worst, std::abs(get(found, j, 0) / x[j] - 1.0));
    return worst;
  }
};

// A set with one predictor is a polynomial in it.
Certified read_nist(const std::string& path) {
  std::ifstream file(path);
  std::vector<double> x;
  std::vector<std::vector<double>> design, observed;
  std::string line, name;
  for (int number = 1; std::getline(file, line); ++number) {
    std::istringstream words(line);
    double value = 0;
    if (number >= 31 && number < 61 && words >> name >> value && name[0] == 'B') x.push_back(value);
    if (number < 61 || !(words >> value)) continue;
    observed.push_back({value});
    std::vector<double>& row = design.emplace_back(1, 1.0);
    while (words >> value) row.push_back(value);
    while (row.size() < x.size()) row.push_back(std::pow(row[1], row.size()));
  }
  return {from_rows(FLA_DOUBLE, design), from_rows(FLA_DOUBLE, observed), x};
}

TEST(Nist, IsAsAccurateAsGelsy) {
  for (const auto& [name, of_gelsy] : {std::pair{"Norris.dat", 2e-13},
                                       {"Longley.dat", 7e-12},
                                       {"Wampler1.dat", 5e-10},
                                       {"Filip.dat", 1e-7}}) {
    if (data_file(name).empty()) GTEST_SKIP() << "HQRRP_DATA does not have " << name;
    const Certified set = read_nist(data_file(name));
    for (const bool randomized : {false, true}) {
      const PivotedQR qr(set.A, on_path(randomized));
      const double error =
          set.worst_error(qr.solve(set.b, Solution::minimum_norm, {.tolerance = 0}));
      if (!randomized) {
        const double peer = set.worst_error(by_gelsy(set.A, set.b, 0));
        RecordProperty(name, (::testing::Message() << error << ", gelsy " << peer).GetString());
      }
      EXPECT_LT(error, 10 * of_gelsy) << name;
      EXPECT_EQ(qr.rank({.tolerance = 0}), set.x.size());
      EXPECT_EQ(qr.dependent_columns().empty(), name != std::string("Filip.dat"));

      Options options = on_path(randomized);
      options.equilibrate = 1;
      const PivotedQR equilibrated(set.A, options);
      EXPECT_EQ(equilibrated.rank(), set.x.size());
      EXPECT_LT(set.worst_error(equilibrated.solve(set.b)), 10 * of_gelsy) << name;
    }
  }
}

}  // namespace
}  // namespace hqrrp::test
