// What we call in BLACS, ScaLAPACK and its BLAS, for which we have no header. Fortran takes the
// length of each string as a further argument.
#pragma once

#include <complex>
#include <cstddef>
#include <tuple>

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type
#define HQRRP_DECLARE_BLACS(x, T)                                                             \
  void C##x##gesd2d(int context, int m, int n, const T* A, int lda, int row, int column);     \
  void C##x##gerv2d(int context, int m, int n, T* A, int lda, int row, int column);           \
  void C##x##gebs2d(int context, const char* scope, const char* topology, int m, int n,       \
                    const T* A, int lda);                                                     \
  void C##x##gebr2d(int context, const char* scope, const char* topology, int m, int n, T* A, \
                    int lda, int row, int column);                                            \
  void C##x##gsum2d(int context, const char* scope, const char* topology, int m, int n, T* A, \
                    int lda, int row, int column);
// NOLINTEND(bugprone-macro-parentheses)

using GemmRoutine = void(const char* op_A, const char* op_B, const int* m, const int* n,
                         const int* k, const void* alpha, const void* A, const int* lda,
                         const void* B, const int* ldb, const void* beta, void* C, const int* ldc,
                         std::size_t, std::size_t);

extern "C" {
void Cblacs_gridinfo(int context, int* rows, int* columns, int* row, int* column);
void Cdgamx2d(int context, const char* scope, const char* topology, int m, int n, double* A,
              int lda, int* rows, int* columns, int ldia, int row, int column);
HQRRP_DECLARE_BLACS(i, int)
HQRRP_DECLARE_BLACS(s, float)
HQRRP_DECLARE_BLACS(d, double)

void chk1mat_(const int* m, const int* m_position, const int* n, const int* n_position,
              const int* ia, const int* ja, const int* desca, const int* desca_position, int* info);
void pchk1mat_(const int* m, const int* m_position, const int* n, const int* n_position,
               const int* ia, const int* ja, const int* desca, const int* desca_position,
               const int* extra_count, const int* extras, const int* extra_positions, int* info);
void pxerbla_(const int* context, const char* name, const int* position, std::size_t);
// FLAME.h declares these names too, without the lengths.
GemmRoutine host_sgemm asm("sgemm_");
GemmRoutine host_dgemm asm("dgemm_");
GemmRoutine host_cgemm asm("cgemm_");
GemmRoutine host_zgemm asm("zgemm_");
}

namespace hqrrp::scalapack {

/// The one of four alternatives that is meant for T.
template <class T, class... Alternatives>
constexpr auto for_type(Alternatives... s_d_c_z) {
  constexpr std::size_t index = std::is_floating_point_v<T> ? sizeof(T) / 8 : 2 + sizeof(T) / 16;
  return std::get<index>(std::tuple(s_d_c_z...));
}

}  // namespace hqrrp::scalapack
