#include "steps/weights.hpp"

#include "engine/kernels.hpp"
#include "engine/norms.hpp"
#include "steps/operations.hpp"

namespace hqrrp {
namespace {

template <class R>
Index first_largest(const View<R>& v) {
  if (v.cs == 1) return engine::kernels<R>().first_largest(v.data, v.n);
  Index best = 0;
  for (Index j = 1; j < v.n; ++j) best = v(0, j) > v(0, best) ? j : best;
  return best;
}

template <class T>
bool downdate(const View<T>& row, const View<Real<T>>& v) {
  const auto kernel = engine::kernels<T>().downdate_norms;
  if (v.cs == 1) return kernel(row.data, row.cs, &v(0, 0), &v(1, 0), v.n);
  bool any_lost = false;
  for (Index j = 0; j < v.n; ++j) any_lost |= kernel(&row(0, j), 1, &v(0, j), &v(1, j), 1);
  return any_lost;
}

template <class T, class BringUpToDate>
void downdate_or_recompute(const View<T>& row, const View<T>& A, const View<Real<T>>& v,
                           const BringUpToDate& bring_up_to_date) {
  if (v.empty() || !downdate(row, v)) return;
  for (Index j = 0; j < v.n; ++j) {
    if (v(0, j) >= 0) continue;
    bring_up_to_date(j);
    v(0, j) = v(1, j) = engine::norm(A.col(j));
  }
}

}  // namespace

void ComputeWeights(const FLA_Obj& A, const FLA_Obj& v) {
  with_scalar_of(A, [&]<class S>() {
    const auto weights = view<Real<S>>(v);
    engine::column_norms(view<S>(A), weights.row(0));
    engine::copy(weights.row(0), weights.row(1));
  });
}

void DeterminePivot(const FLA_Obj& v, const FLA_Obj& sigma) {
  *view<int>(sigma).data = static_cast<int>(
      datatype(v) == FLA_FLOAT ? first_largest(view<float>(v)) : first_largest(view<double>(v)));
}

void DowndateWeights(const FLA_Obj& a12t, const FLA_Obj& A22, const FLA_Obj& v2) {
  with_scalar_of(A22, [&]<class S>() {
    downdate_or_recompute(view<S>(a12t), view<S>(A22), view<Real<S>>(v2), [](Index) {});
  });
}

void DowndateWeights(const FLA_Obj& a12t, const FLA_Obj& A22, const FLA_Obj& U, const FLA_Obj& W,
                     const FLA_Obj& v2) {
  with_scalar_of(A22, [&]<class S>() {
    downdate_or_recompute(view<S>(a12t), view<S>(A22), view<Real<S>>(v2), [&](Index j) {
      engine::gemm<S>(-1, view<S>(U), view<S>(W).col(j), 1, view<S>(A22).col(j));
      engine::fill(S(0), view<S>(W).col(j));
    });
  });
}

bool IsNegligible(const FLA_Obj& A, double tolerance) {
  if (tolerance < 0) return false;
  return with_scalar_of(A, [&]<class S>() {
    for (dim_t j = 0; j < n(A); ++j) {
      if (!(engine::norm(view<S>(A).col(j)) <= tolerance)) return false;
    }
    return true;
  });
}

}  // namespace hqrrp
