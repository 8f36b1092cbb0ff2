#include "support/routes.hpp"

#include <hqrrp_lapack.h>

#include <climits>

#include "support/failing_allocations.hpp"

namespace hqrrp::test {
namespace {

template <class S>
constexpr auto pick(auto s, auto d, auto c, auto z) {
  return std::get<datatype_of<S>() - FLA_FLOAT>(std::tuple(s, d, c, z));
}

template <class S>
void call_typed(const Geqp4Call& call, LapackResult& result) {
  using R = Real<S>;
  constexpr bool complex = engine::is_complex<S>;
  const View<S> A = view<S>(result.A);
  const int m = A.m, n = A.n - call.nrhs, lda = std::max(1, m);
  const int least =
      std::min(m, n) == 0 ? 1 : (complex ? n : 3 * n) + (call.kmax ? call.nrhs - 1 : 1);
  const int lwork = call.lwork.value_or(least);
  constexpr int guards = 64;
  constexpr R sentinel = 777;
  std::vector<S> work(std::max(lwork, 1) + guards, sentinel), tau(std::min(m, n), sentinel);
  std::vector<R> rwork(2 * n + guards, sentinel);
  std::vector<int> pivots(n, call.kmax ? -5 : 0), iwork(n);
  for (const dim_t column : call.fixed) pivots[column] = -3;
  int steps = tau.size();
  R left = 0, relative_left = 0;
  const R abstol = call.abstol, reltol = call.reltol;
  {
    const FailingAllocations failing(call.allocations, call.allocations < 0 ? 0 : LONG_MAX);
    const auto invoke = [&](auto... rwork_if_complex) {
      if (call.kmax) {
        pick<S>(sgeqp4rk_, dgeqp4rk_, cgeqp4rk_, zgeqp4rk_)(
            &m, &n, &call.nrhs, &*call.kmax, &abstol, &reltol, A.data, &lda, &steps, &left,
            &relative_left, pivots.data(), tau.data(), work.data(), &lwork, rwork_if_complex...,
            iwork.data(), &result.info);
      } else {
        pick<S>(sgeqp4_, dgeqp4_, cgeqp4_, zgeqp4_)(&m, &n, A.data, &lda, pivots.data(), tau.data(),
                                                    work.data(), &lwork, rwork_if_complex...,
                                                    &result.info);
      }
    };
    if constexpr (complex) {
      invoke(rwork.data());
    } else {
      invoke();
    }
  }
  result.tau.assign(tau.begin(), tau.begin() + steps);
  result.unused_tau.assign(tau.begin() + steps, tau.end());
  for (const int pivot : pivots) result.columns.push_back(pivot - 1);
  result.work_size = std::real(work[0]);
  result.norm_left = left;
  result.relative_norm_left = relative_left;
  result.stayed_in_workspace = std::count(work.end() - guards, work.end(), S(sentinel)) == guards &&
                               std::count(rwork.end() - guards, rwork.end(), sentinel) == guards;
}

template <bool Randomized>
LapackResult by_front_door(FLA_Obj input, const std::vector<dim_t>& fixed) {
  Options options = on_path(Randomized);
  options.fixed_columns = fixed.data();
  options.fixed_count = fixed.size();
  Factored factored(input, options, Randomized ? 16 : 8);
  LapackResult result;
  for (dim_t j = 0; j < factored.result.rank; ++j) {
    result.tau.push_back(1.0 / get(factored.T, j % factored.T.rows(), j));
  }
  result.columns = permutation(factored.p);
  result.A = std::move(factored.A);
  return result;
}

template <bool Randomized, bool Truncating, long Allocations = -1>
LapackResult by_lapack(FLA_Obj input, const std::vector<dim_t>& fixed) {
  const Setting crossover("HQRRP_CROSSOVER", Randomized ? "0" : "1000000");
  const Setting block_size("HQRRP_BLOCK_SIZE", "16");
  Geqp4Call call;
  call.fixed = fixed;
  call.allocations = Allocations;
  if (Truncating) call.kmax = INT_MAX;
  return call_geqp4(input, call);
}

}  // namespace

Setting::Setting(const char* name, const std::string& value) : name_(name) {
  setenv(name, value.c_str(), 1);
}

Setting::~Setting() { unsetenv(name_); }

std::string LapackResult::faults(FLA_Obj input) const {
  if (info != 0) return "info is " + std::to_string(info);
  if (!stayed_in_workspace) return "it wrote past its workspace";
  std::vector<dim_t> with_B = columns;
  while (with_B.size() < n(input)) with_B.push_back(with_B.size());
  return test::faults(input, A, tau, with_B);
}

LapackResult call_geqp4(FLA_Obj input, const Geqp4Call& call) {
  LapackResult result;
  result.A = Matrix::copy_of(input);
  with_scalar_of(input, [&]<class S>() { call_typed<S>(call, result); });
  return result;
}

const std::vector<Route>& routes() {
  static const std::vector<Route> all{{"FLA_HQRRP_classical", by_front_door<false>},
                                      {"FLA_HQRRP_randomized", by_front_door<true>},
                                      {"geqp4_classical", by_lapack<false, false>},
                                      {"geqp4_randomized", by_lapack<true, false>},
                                      {"geqp4_without_memory", by_lapack<true, false, 0>},
                                      {"geqp4rk_classical", by_lapack<false, true>, false},
                                      {"geqp4rk_randomized", by_lapack<true, true>, false}};
  return all;
}

}  // namespace hqrrp::test
