#include "bench/contenders.hpp"

#include <omp.h>

#include "bench/eigen_peer.hpp"
#include "engine/blis.hpp"
#include "experiments/test_matrices.hpp"
#include "objects/objects.hpp"
#include "support/lapack.hpp"

namespace hqrrp::bench {
namespace {

template <class Work>
double seconds_of(const Work& work) {
  const double start = omp_get_wtime();
  work();
  return omp_get_wtime() - start;
}

// Compares A P x with Q R x for a random x, with OpenBLAS applying Q.
template <class S>
void check_result(FLA_Obj input, FLA_Obj factored, FLA_Obj T, FLA_Obj p, Index steps) {
  const Matrix by_columns = factored.base->rs == 1 ? Matrix() : Matrix::copy_of(factored);
  const View<S> A = view<S>(factored.base->rs == 1 ? factored : FLA_Obj(by_columns));
  const Matrix x = cli::gaussian_matrix(datatype(input), A.n, 1, 1);
  const std::vector<dim_t> columns = permutation(p);
  std::vector<S> expected(A.m), found(A.m), tau(steps);
  for (Index j = 0; j < A.n; ++j) {
    const S weight = x.at<S>(j);
    const View<S> column = view<S>(input).col(columns[j]);
    for (Index i = 0; i < A.m; ++i) expected[i] += column(i, 0) * weight;
    for (Index i = 0; i < (j < steps ? j + 1 : A.m); ++i) found[i] += A(i, j) * weight;
    if (j < steps) tau[j] = S(1) / view<S>(T)(j % m(T), j);
  }
  test::Lapack<S>::apply_Q(A, tau, {found.data(), A.m, 1, 1, A.m});
  long double error = 0, size = 0;
  for (Index i = 0; i < A.m; ++i) {
    error += std::norm(std::complex<long double>(found[i] - expected[i]));
    size += std::norm(std::complex<long double>(expected[i]));
  }
  const double roundoffs = std::sqrt(error / size) / engine::roundoff<S>;
  if (error != 0 && !(roundoffs <= 20 * std::sqrt(A.m + A.n))) {
    throw std::runtime_error("a factorization is off by " + std::to_string(roundoffs) +
                             " roundoffs");
  }
}

// factorize(A, T, p) returns the steps taken.
Contender ours(const std::function<dim_t(FLA_Obj, FLA_Obj, FLA_Obj)>& factorize,
               double largest_size, dim_t default_block_size = 0) {
  const auto run = [=](FLA_Obj input, FLA_Obj A, dim_t block_size) {
    const dim_t b = block_size > 0 ? block_size : default_block_size;
    const Matrix T = b > 0 ? Matrix(datatype(A), b, min_m_n(A)) : create_T(A);
    const Matrix p(FLA_INT, n(A), 1);
    dim_t steps = 0;
    const double seconds = seconds_of([&] { steps = factorize(A, T, p); });
    with_scalar_of(A, [&]<class S>() { check_result<S>(input, A, T, p, steps); });
    return seconds;
  };
  return {run, largest_size};
}

template <class Field, class Value>
auto with_option(Field FLA_HQRRP_Options::*field, Value value) {
  Options options;
  options.*field = value;
  return [options](FLA_Obj A, FLA_Obj T, FLA_Obj p) { return factor(A, T, p, options).rank; };
}

dim_t front_door(FLA_Obj A, FLA_Obj T, FLA_Obj p) {
  const FLA_Error code = FLA_HQRRP(A, T, p);
  if (code != FLA_SUCCESS) throw std::runtime_error(FLA_HQRRP_error_string(code));
  return min_m_n(A);
}

dim_t unpivoted(FLA_Obj A, FLA_Obj T, FLA_Obj) {
  HQR_blk(A, T);
  return min_m_n(A);
}

template <class S>
double time_openblas(const std::string& name, const View<S>& A) {
  const int m = A.m, n = A.n, ld = A.cs;
  const int b = std::min({128, m, n});
  const int lwork = 132 * (n + 1);
  std::vector<S> T(static_cast<size_t>(b) * n), work(lwork);
  std::vector<Real<S>> rwork(2 * n);
  std::vector<int> pivots(n);
  int info = 0;
  void* routine = test::openblas_symbol(test::lapack_prefix<S> + name + "_");
  const auto time = [&](auto... arguments) {
    return seconds_of(
        [&] { reinterpret_cast<void (*)(decltype(arguments)...)>(routine)(arguments...); });
  };
  const double seconds =
      name == "geqrf"   ? time(&m, &n, A.data, &ld, T.data(), work.data(), &lwork, &info)
      : name == "geqrt" ? time(&m, &n, &b, A.data, &ld, T.data(), &b, work.data(), &info)
      : engine::is_complex<S>
          ? time(&m, &n, A.data, &ld, pivots.data(), T.data(), work.data(), &lwork, rwork.data(),
                 &info)
          : time(&m, &n, A.data, &ld, pivots.data(), T.data(), work.data(), &lwork, &info);
  if (info != 0) throw std::runtime_error(name + " failed");
  return seconds;
}

Contender openblas(const std::string& name, double largest_size) {
  const auto run = [name](FLA_Obj, FLA_Obj A, dim_t) {
    return with_scalar_of(A, [&]<class S>() { return time_openblas(name, view<S>(A)); });
  };
  return {run, largest_size};
}

double time_eigen(FLA_Obj, FLA_Obj A, dim_t) {
  return seconds_of([&] { eigen_pivoted_qr(view<double>(A).data, m(A), n(A)); });
}

double time_libflame(FLA_Obj, FLA_Obj A, dim_t) {
  const Matrix T(datatype(A), std::min<dim_t>(32, min_m_n(A)), n(A));
  const Matrix weights(datatype(A), n(A), 1);
  const Matrix p(FLA_INT, n(A), 1);
  return seconds_of([&] { FLA_QR_UT_piv(A, T, weights, p); });
}

// The time that the flops of Householder QR would take at the rate of a square product.
double time_gemm(FLA_Obj input, FLA_Obj A, dim_t) {
  const Index size = std::min<Index>(min_m_n(A), 2000);
  const double seconds = with_scalar_of(A, [&]<class S>() {
    const View<S> B = view<S>(input).block(0, 0, size, size);
    const View<S> C = view<S>(A).block(0, 0, size, size);
    return seconds_of([&] { engine::blis_gemm<S>(1, B, B, 0, C, omp_get_max_threads()); });
  });
  const double k = min_m_n(A);
  return seconds * k * k * (std::max(m(A), n(A)) - k / 3) / std::pow(size, 3);
}

}  // namespace

const std::map<std::string, Contender>& contenders() {
  constexpr double any = 1e9;
  constexpr dim_t paper_block = 64;
  static const std::map<std::string, Contender> all{
      {"FLA_HQRRP", ours(front_door, any)},
      {"paper", ours(with_option(&Options::preset, FLA_HQRRP_PAPER), 4000, paper_block)},
      {"basic", ours(with_option(&Options::preset, FLA_HQRRP_BASIC), 4000, paper_block)},
      {"exact", ours(with_option(&Options::preset, FLA_HQRRP_EXACT), any)},
      {"window", ours(with_option(&Options::preset, FLA_HQRRP_WINDOW), any)},
      {"HQR_blk", ours(unpivoted, 4000, paper_block)},
      {"rank_200", ours(with_option(&Options::max_rank, 200), any)},
      {"classical", ours(with_option(&Options::crossover, INT64_MAX), any)},
      {"randomized", ours(with_option(&Options::crossover, 0), any)},
      {"geqp3", openblas("geqp3", 4000)},
      {"geqrf", openblas("geqrf", any)},
      {"geqrt", openblas("geqrt", any)},
      {"Eigen", {time_eigen, 2000, false}},
      {"libflame", {time_libflame, 2000, false}},
      {"gemm", {time_gemm, any}}};
  return all;
}

StepTimes time_steps(FLA_Obj A) {
  StepTimes times;
  const auto add_clock = [&times](const char* name, auto& step) {
    step = [&total = times[name], inner = step](auto&&... operands) {
      total += seconds_of([&] { inner(operands...); });
    };
  };
  Control control = Control::tuned();
  const SketchStep sketch = control.sketch;
  // Later sketches are drawn within other steps, and count there.
  control.sketch = [&](FLA_Obj rest, FLA_Obj G, FLA_Obj Y, SketchState& state) {
    const double seconds = seconds_of([&] { sketch(rest, G, Y, state); });
    if (state.draws() == 0) times["first sketch"] = seconds;
  };
  add_clock("pivots", control.determine_pivots);
  add_clock("panel", control.factor_panel);
  add_clock("update", control.update);
  add_clock("downdate", control.downdate);

  const Matrix T = create_T(A);
  const Matrix p(FLA_INT, n(A), 1);
  double rest = seconds_of([&] { factor(A, T, p, control); });
  for (const auto& [name, seconds] : times) rest -= seconds;
  times["checks and swaps"] = rest;
  return times;
}

void use_threads(int threads) {
  reinterpret_cast<void (*)(int)>(test::openblas_symbol("openblas_set_num_threads"))(threads);
  omp_set_num_threads(threads);
}

std::string kernels_in_use() {
  const auto openblas_kernel =
      reinterpret_cast<const char* (*)()>(test::openblas_symbol("openblas_get_corename"));
  return std::string("BLIS (ours, libflame's and gemm): ") + FLA_HQRRP_kernel() +
         "; OpenBLAS: " + openblas_kernel() + "; Eigen: " + eigen_instructions();
}

}  // namespace hqrrp::bench
