// OpenBLAS as the judge and the peer. It is loaded privately, so that no name is ever in doubt.
#pragma once

#include <complex>
#include <string>
#include <vector>

#include "engine/view.hpp"

namespace hqrrp::test {

/// A symbol of OpenBLAS. Throws if it is missing, or comes from another library.
void* openblas_symbol(const std::string& name);

template <class T>
constexpr char lapack_prefix = engine::is_complex<T> ? (sizeof(T) == 8 ? 'c' : 'z')
                                                     : (sizeof(T) == 4 ? 's' : 'd');

/// Calls the routine for T, such as dgeqrf_ for "geqrf", with the given pointers.
template <class T, class... Arguments>
void call_lapack(const std::string& name, Arguments... arguments) {
  void* routine = openblas_symbol(lapack_prefix<T> + name + "_");
  reinterpret_cast<void (*)(Arguments...)>(routine)(arguments...);
}

/// Column-major views in, LAPACK's conventions out. Each throws unless info is 0.
template <class T>
struct Lapack {
  using View = engine::View<T>;

  /// C := A B, or A^H B.
  static void gemm(bool adjoint, const View& A, const View& B, const View& C);
  /// Returns the pivots, from 1, and if asked tau.
  static std::vector<int> geqp3(const View& A, std::vector<T>* factors = nullptr);
  /// B := Q B, for the reflectors in A and tau.
  static void apply_Q(const View& A, const std::vector<T>& tau, const View& B);
};

}  // namespace hqrrp::test
