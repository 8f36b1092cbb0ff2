#include "support/judge.hpp"

#include <numeric>
#include <sstream>

#include "support/lapack.hpp"

namespace hqrrp::test {
namespace {

FLA_Datatype in_double(FLA_Obj A) {
  return is_complex(datatype(A)) ? FLA_DOUBLE_COMPLEX : FLA_DOUBLE;
}

long double square(Complex x) { return std::norm(std::complex<long double>(x)); }

long double column_norm(FLA_Obj A, dim_t j) {
  long double sum = 0;
  for (dim_t i = 0; i < m(A); ++i) sum += square(get(A, i, j));
  return std::sqrt(sum);
}

long double column_distance(FLA_Obj A, FLA_Obj B, dim_t j) {
  long double sum = 0;
  for (dim_t i = 0; i < m(A); ++i) sum += square(get(A, i, j) - get(B, i, j));
  return std::sqrt(sum);
}

double error_bound(FLA_Obj A) { return (24 + 3 * std::sqrt(m(A))) * roundoff(datatype(A)); }

std::string complaint(const std::string& what, dim_t j, double error, FLA_Obj A) {
  std::ostringstream text;
  text << letter(datatype(A)) << ' ' << m(A) << 'x' << n(A) << ": " << what << " in column " << j
       << " is " << error / roundoff(datatype(A)) << " roundoffs";
  return text.str();
}

void multiply_by_Q(FLA_Obj A, const std::vector<Complex>& tau, FLA_Obj B) {
  const Matrix reflectors = converted(block_of(A, 0, 0, m(A), tau.size()), datatype(B));
  if (is_complex(datatype(B)))
    return Lapack<Complex>::apply_Q(view<Complex>(reflectors), tau, view<Complex>(B));
  std::vector<double> real_tau(tau.size());
  for (dim_t j = 0; j < tau.size(); ++j) real_tau[j] = tau[j].real();
  Lapack<double>::apply_Q(view<double>(reflectors), real_tau, view<double>(B));
}

std::string residual_faults(FLA_Obj input, FLA_Obj A, const std::vector<Complex>& tau,
                            const std::vector<dim_t>& columns, double slack) {
  // Each column is scaled to a norm near 1, so that the judge itself stays in range.
  const Matrix expected(in_double(A), m(A), n(A));
  const Matrix found(in_double(A), m(A), n(A));
  const double least_normal = is_single(datatype(A)) ? FLT_MIN : DBL_MIN;
  for (dim_t j = 0; j < n(A); ++j) {
    const auto norm = static_cast<double>(column_norm(input, columns[j]));
    const double scale = std::ldexp(1.0, -std::min(1022, std::ilogb(std::max(norm, least_normal))));
    for (dim_t i = 0; i < m(A); ++i) {
      set(expected, i, j, scale * get(input, i, columns[j]));
      if (i <= j || j >= tau.size()) set(found, i, j, scale * get(A, i, j));
    }
  }
  multiply_by_Q(A, tau, found);
  for (dim_t j = 0; j < n(A); ++j) {
    const double error =
        column_distance(expected, found, j) / std::max(1.0L, column_norm(expected, j));
    if (!(error <= slack * error_bound(A))) return complaint("A P - Q R", j, error, A);
  }
  return "";
}

std::string orthogonality_faults(FLA_Obj A, const std::vector<Complex>& tau, double slack) {
  const Matrix Q = identity(in_double(A), m(A), tau.size());
  multiply_by_Q(A, tau, Q);
  const Matrix gram = product(Q, Q, true);
  const Matrix I = identity(in_double(A), tau.size(), tau.size());
  for (dim_t j = 0; j < tau.size(); ++j) {
    const double error = column_distance(gram, I, j);
    if (!(error <= 2 * slack * error_bound(A))) return complaint("Q^H Q - I", j, error, A);
    if (get(A, j, j).imag() != 0) return "the diagonal of R is not real";
  }
  return "";
}

std::string triangle_faults(FLA_Obj A, FLA_Obj T, dim_t start, dim_t b, double slack) {
  const Matrix U = converted(block_of(A, start, start, m(A) - start, b), in_double(A));
  for (dim_t j = 0; j < b; ++j) {
    for (dim_t i = 0; i <= j; ++i) set(U, i, j, i == j ? 1 : 0);
  }
  const Matrix gram = product(U, U, true);
  for (dim_t j = 0; j < b; ++j) {
    for (dim_t i = 0; i <= j; ++i) {
      const Complex t = get(T, i, start + j);
      const double error = std::abs(get(gram, i, j) - (i == j ? t + std::conj(t) : t));
      if (!(error <= slack * error_bound(A)))
        return complaint("T + T^H - U^H U", start + j, error, A);
    }
  }
  return "";
}

}  // namespace

std::string faults(FLA_Obj input, FLA_Obj A, const std::vector<Complex>& tau,
                   const std::vector<dim_t>& columns, double slack) {
  std::vector<dim_t> all(n(A));
  std::iota(all.begin(), all.end(), 0);
  std::vector<dim_t> sorted = columns;
  std::sort(sorted.begin(), sorted.end());
  if (sorted != all) return "the pivots are no permutation";
  return residual_faults(input, A, tau, columns, slack) + orthogonality_faults(A, tau, slack);
}

std::string faults(FLA_Obj input, FLA_Obj A, FLA_Obj T, FLA_Obj p, dim_t steps, double slack) {
  std::vector<dim_t> columns(n(A));
  std::iota(columns.begin(), columns.end(), 0);
  for (dim_t j = 0; j < n(A); ++j) {
    if (view<int>(p)[j] < 0 || j + view<int>(p)[j] >= n(A)) return "a swap is out of range";
    std::swap(columns[j], columns[j + view<int>(p)[j]]);
  }
  std::vector<Complex> tau(steps);
  for (dim_t j = 0; j < steps; ++j) tau[j] = 1.0 / get(T, j % m(T), j);
  std::string found = faults(input, A, tau, columns, slack);
  for (dim_t j = 0; j < steps && found.empty(); j += m(T)) {
    found = triangle_faults(A, T, j, std::min(m(T), steps - j), slack);
  }
  return found;
}

Factored::Factored(FLA_Obj input, const Options& options, dim_t block_size)
    : A(Matrix::copy_of(input)),
      T(block_size > 0 ? Matrix(A.datatype(), block_size, min_m_n(A)) : create_T(A)),
      p(FLA_INT, A.cols(), 1),
      result(factor(A, T, p, options)) {}

Options on_path(bool randomized) {
  Options options;
  options.crossover = randomized ? 0 : INT64_MAX;
  return options;
}

std::vector<double> diagonal_magnitudes(FLA_Obj R) {
  std::vector<double> magnitudes(min_m_n(R));
  for (dim_t j = 0; j < magnitudes.size(); ++j) magnitudes[j] = std::abs(get(R, j, j));
  return magnitudes;
}

std::vector<double> truncation_errors(FLA_Obj R) {
  std::vector<long double> rows(min_m_n(R));
  for (dim_t j = 0; j < n(R); ++j) {
    for (dim_t i = 0; i < std::min(j + 1, m(R)); ++i) rows[i] += square(get(R, i, j));
  }
  std::partial_sum(rows.rbegin(), rows.rend(), rows.rbegin());
  std::vector<double> errors(rows.size());
  for (dim_t k = 0; k < rows.size(); ++k) errors[k] = static_cast<double>(std::sqrt(rows[k]));
  return errors;
}

Classical::Classical(FLA_Obj input) : R(Matrix::copy_of(input)) {
  for (const int pivot :
       with_scalar_of(R, [&]<class S>() { return Lapack<S>::geqp3(view<S>(R)); })) {
    columns.push_back(pivot - 1);
  }
}

Quality quality(FLA_Obj R, FLA_Obj reference, double floor) {
  const std::vector<double> ours = truncation_errors(R);
  const std::vector<double> theirs = truncation_errors(reference);
  std::vector<double> ratios;
  for (dim_t k = 0; k < 0.95 * ours.size() && theirs[k] > floor * theirs[0]; ++k) {
    ratios.push_back(std::isnan(ours[k]) ? HUGE_VAL : ours[k] / theirs[k]);
  }
  std::sort(ratios.begin(), ratios.end());
  return {ratios.at(ratios.size() / 2), ratios.back()};
}

double largest_excess_over_pivot(FLA_Obj R, dim_t first, dim_t steps) {
  // Near the subnormal numbers, too few digits are left to compare.
  const long double least = (is_single(datatype(R)) ? FLT_MIN : DBL_MIN) / roundoff(datatype(R));
  long double largest = 0;
  for (dim_t j = first; j < n(R); ++j) {
    long double sum = 0;
    for (dim_t i = j < steps ? j + 1 : m(R); i-- > first;) {
      sum += square(get(R, i, j));
      if (i < steps) largest = std::max(largest, sum / (square(get(R, i, i)) + least * least));
    }
  }
  return static_cast<double>(std::sqrt(largest));
}

double largest_rise_within_blocks(FLA_Obj R, dim_t b) {
  const std::vector<double> magnitudes = diagonal_magnitudes(R);
  // Subnormal numbers have too few digits to be compared.
  const double least_normal = is_single(datatype(R)) ? FLT_MIN : DBL_MIN;
  double largest = 0;
  for (dim_t j = 1; j < magnitudes.size(); ++j) {
    if (j % b != 0)
      largest = std::max(largest, magnitudes[j] / std::max(magnitudes[j - 1], least_normal));
  }
  return largest;
}

}  // namespace hqrrp::test
