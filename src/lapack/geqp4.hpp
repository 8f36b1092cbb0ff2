#pragma once

#include <string_view>

#include "engine/view.hpp"

namespace hqrrp::lapack {

/// ?geqp3 under the given name. Returns info. rwork is null for real types.
template <class T>
int geqp4(std::string_view name, int m, int n, T* a, int lda, int* jpvt, T* tau, T* work, int lwork,
          engine::Real<T>* rwork);

}  // namespace hqrrp::lapack

/// Defines the real and the complex routine of one precision.
#define HQRRP_DEFINE_GEQP(R, real_routine, real_name, complex_routine, complex_name)               \
  extern "C" void real_routine(const int* m, const int* n, std::add_pointer_t<R> a,                \
                               const int* lda, int* jpvt, std::add_pointer_t<R> tau,               \
                               std::add_pointer_t<R> work, const int* lwork, int* info) {          \
    *info = hqrrp::lapack::geqp4<R>(real_name, *m, *n, a, *lda, jpvt, tau, work, *lwork, nullptr); \
  }                                                                                                \
  extern "C" void complex_routine(const int* m, const int* n, void* a, const int* lda, int* jpvt,  \
                                  void* tau, void* work, const int* lwork,                         \
                                  std::add_pointer_t<R> rwork, int* info) {                        \
    using C = std::complex<R>;                                                                     \
    *info = hqrrp::lapack::geqp4(complex_name, *m, *n, static_cast<C*>(a), *lda, jpvt,             \
                                 static_cast<C*>(tau), static_cast<C*>(work), *lwork, rwork);      \
  }
