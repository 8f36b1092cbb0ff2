// The entry points p?geqp4rk: ?geqp3rk's rules for stopping, and ScaLAPACK's for errors.
#include <hqrrp_scalapack.h>

#include <string_view>

#include "engine/float_mode.hpp"
#include "scalapack/factor.hpp"
#include "scalapack/routines.hpp"

namespace hqrrp::scalapack {
namespace {

template <class T>
struct StoppingArguments {
  using R = engine::Real<T>;

  int m, n, kmax;
  R abstol, reltol;
  T* a;
  int ia, ja;
  const int* desca;

  // The first fault that any process finds, a disagreement between them included.
  int check(const Grid& grid) const {
    // Places in the list of arguments.
    constexpr int at_m = 1, at_n = 2, at_kmax = 3, at_abstol = 4, at_reltol = 5, at_desca = 9;
    if (!grid.has_me()) return -(100 * at_desca + 2);
    int info = 0;
    chk1mat_(&m, &at_m, &n, &at_n, &ia, &ja, desca, &at_desca, &info);
    if (info == 0) {
      info = kmax < 0             ? -at_kmax
             : std::isnan(abstol) ? -at_abstol
             : std::isnan(reltol) ? -at_reltol
                                  : 0;
    }
    const auto absolute = std::bit_cast<std::array<int, 2>>(double{abstol});
    const auto relative = std::bit_cast<std::array<int, 2>>(double{reltol});
    const int values[] = {kmax, absolute[0], absolute[1], relative[0], relative[1]};
    const int places[] = {at_kmax, at_abstol, at_abstol, at_reltol, at_reltol};
    const int count = std::size(values);
    pchk1mat_(&m, &at_m, &n, &at_n, &ia, &ja, desca, &at_desca, &count, values, places, &info);
    return info;
  }

  Limits limits() const {
    return {std::min({m, n, kmax}),
            // Without any tolerance it still stops once nothing at all is left.
            abstol < 0 ? 0 : std::max(abstol, 2 * std::numeric_limits<R>::min()),
            reltol < 0 ? -1 : std::max(reltol, engine::roundoff<T>)};
  }
};

template <class T, class R>
int pgeqp4rk(std::string_view name, const StoppingArguments<T>& x, int* k, R* maxc2nrmk,
             R* relmaxc2nrmk, int* ipiv, T* tau) noexcept {
  const Descriptor descriptor = Descriptor::from(x.desca);
  const Grid grid(descriptor.context);
  if (const int info = x.check(grid); info != 0) return grid.report_bad_argument(name, info);

  const engine::StandardFloatMode float_mode;
  const Limits limits = x.limits();
  const Reached reached =
      factor(Distributed<T>(grid, x.a, descriptor).block(x.ia - 1, x.ja - 1, x.m, x.n), ipiv, tau,
             limits, block_size(limits.rank), [](Step) {});
  if (reached.info != 0) return reached.info;
  const double left = reached.longest_column_left;
  *k = static_cast<int>(reached.rank);
  *maxc2nrmk = static_cast<R>(left);
  *relmaxc2nrmk = static_cast<R>(left == 0 ? 0 : left / reached.longest_column);
  return 0;
}

}  // namespace
}  // namespace hqrrp::scalapack

#define DEFINE(symbol, name, T, R, Entry)                                                     \
  void symbol(const int* m, const int* n, const int* kmax, const R* abstol, const R* reltol,  \
              Entry* a, const int* ia, const int* ja, const int* desca, int* k, R* maxc2nrmk, \
              R* relmaxc2nrmk, int* ipiv, Entry* tau, int* info) {                            \
    *info = hqrrp::scalapack::pgeqp4rk<T>(                                                    \
        name, {*m, *n, *kmax, *abstol, *reltol, static_cast<T*>(a), *ia, *ja, desca}, k,      \
        maxc2nrmk, relmaxc2nrmk, ipiv, static_cast<T*>(tau));                                 \
  }
DEFINE(psgeqp4rk_, "PSGEQP4RK", float, float, float)
DEFINE(pdgeqp4rk_, "PDGEQP4RK", double, double, double)
DEFINE(pcgeqp4rk_, "PCGEQP4RK", std::complex<float>, float, void)
DEFINE(pzgeqp4rk_, "PZGEQP4RK", std::complex<double>, double, void)
