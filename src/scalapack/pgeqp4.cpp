// The entry points p?geqp4: p?geqpf's rules for arguments, workspace and errors.
#include <hqrrp_scalapack.h>

#include <string_view>

#include "scalapack/factor.hpp"
#include "scalapack/routines.hpp"

namespace hqrrp::scalapack {
namespace {

using engine::Real;

// Places in the list of arguments.
constexpr int kM = 1, kN = 2, kDescriptor = 6, kLengths[] = {10, 12};
constexpr int kBadContext = -(100 * kDescriptor + 2);
constexpr int kQuery = -1;

// The entries held here, with those before the range in its first block.
Index held_from_block_start(Axis axis) {
  axis.length += axis.start % axis.block;
  axis.start -= axis.start % axis.block;
  return axis.held();
}

// A length that is not too small once the caller has made it an integer again.
template <class R>
R rounded_up(Index length) {
  const auto value = static_cast<R>(length);
  return static_cast<Index>(value) < length ? std::nextafter(value, 2 * value) : value;
}

template <class T>
struct Arguments {
  int m, n;
  T* a;
  int ia, ja;
  const int* desca;
  T* work;
  int lwork;
  Real<T>* rwork = nullptr;
  int lrwork = 0;

  bool is_query() const { return lwork == kQuery || lrwork == kQuery; }

  Distributed<T> matrix(const Grid& grid) const {
    return Distributed<T>(grid, a, Descriptor::from(desca)).block(ia - 1, ja - 1, m, n);
  }

  // We store nothing there, but ask what p?geqpf asks, so that either can stand in for the other.
  std::array<Index, 2> least_lengths(const Distributed<T>& A) const {
    const Index columns = held_from_block_start(A.columns);
    const Index for_reflectors = std::max<Index>(3, held_from_block_start(A.rows) + columns);
    const Index for_norms = A.columns.position(n) + columns;
    if (engine::is_complex<T>) return {for_reflectors, for_norms};
    return {for_reflectors + for_norms, 0};
  }

  int check_workspace(const Distributed<T>& A) const {
    const auto [least, least_real] = least_lengths(A);
    // An array of no entries has no room for the answer.
    if (lwork > 0 || is_query()) work[0] = rounded_up<Real<T>>(least);
    if (engine::is_complex<T> && (lrwork > 0 || is_query()))
      rwork[0] = rounded_up<Real<T>>(least_real);
    if (is_query()) return 0;
    return lwork < least ? -kLengths[0] : lrwork < least_real ? -kLengths[1] : 0;
  }

  // The first fault that any process finds, a disagreement between them included.
  int check(const Grid& grid) const {
    if (!grid.has_me()) return kBadContext;
    int info = 0;
    chk1mat_(&m, &kM, &n, &kN, &ia, &ja, desca, &kDescriptor, &info);
    if (info == 0) info = check_workspace(matrix(grid));
    const int count = engine::is_complex<T> ? 2 : 1;
    const int queries[] = {lwork == kQuery, lrwork == kQuery};
    pchk1mat_(&m, &kM, &n, &kN, &ia, &ja, desca, &kDescriptor, &count, queries, kLengths, &info);
    return info;
  }
};

template <class T>
int pgeqp4(std::string_view name, const Arguments<T>& arguments, int* ipiv, T* tau) noexcept {
  const Grid grid(Descriptor::from(arguments.desca).context);
  if (const int info = arguments.check(grid); info != 0)
    return grid.report_bad_argument(name, info);
  if (arguments.is_query() || arguments.m == 0 || arguments.n == 0) return 0;
  const Index steps = std::min(arguments.m, arguments.n);
  return factor(arguments.matrix(grid), ipiv, tau, {steps}, block_size(steps), [](Step) {}).info;
}

}  // namespace
}  // namespace hqrrp::scalapack

using hqrrp::scalapack::pgeqp4;

void psgeqp4_(const int* m, const int* n, float* a, const int* ia, const int* ja, const int* desca,
              int* ipiv, float* tau, float* work, const int* lwork, int* info) {
  *info = pgeqp4<float>("PSGEQP4", {*m, *n, a, *ia, *ja, desca, work, *lwork}, ipiv, tau);
}

void pdgeqp4_(const int* m, const int* n, double* a, const int* ia, const int* ja, const int* desca,
              int* ipiv, double* tau, double* work, const int* lwork, int* info) {
  *info = pgeqp4<double>("PDGEQP4", {*m, *n, a, *ia, *ja, desca, work, *lwork}, ipiv, tau);
}

void pcgeqp4_(const int* m, const int* n, void* a, const int* ia, const int* ja, const int* desca,
              int* ipiv, void* tau, void* work, const int* lwork, float* rwork, const int* lrwork,
              int* info) {
  using T = std::complex<float>;
  *info = pgeqp4<T>(
      "PCGEQP4",
      {*m, *n, static_cast<T*>(a), *ia, *ja, desca, static_cast<T*>(work), *lwork, rwork, *lrwork},
      ipiv, static_cast<T*>(tau));
}

void pzgeqp4_(const int* m, const int* n, void* a, const int* ia, const int* ja, const int* desca,
              int* ipiv, void* tau, void* work, const int* lwork, double* rwork, const int* lrwork,
              int* info) {
  using T = std::complex<double>;
  *info = pgeqp4<T>(
      "PZGEQP4",
      {*m, *n, static_cast<T*>(a), *ia, *ja, desca, static_cast<T*>(work), *lwork, rwork, *lrwork},
      ipiv, static_cast<T*>(tau));
}
