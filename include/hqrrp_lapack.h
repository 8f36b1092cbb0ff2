/* LAPACK's pivoted QR routines, with Fortran's calling convention and 32-bit integers.
 *
 * This header needs no other, and can sit beside lapacke.h. Complex arrays are void*, so that any
 * complex type can be passed. A bad argument sets info and calls the program's xerbla, if it has
 * one. HQRRP_PIVOTING, HQRRP_BLOCK_SIZE, HQRRP_CROSSOVER and HQRRP_SEED in the environment override
 * the defaults.
 */
#ifndef HQRRP_LAPACK_H
#define HQRRP_LAPACK_H

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The arguments and contract of ?geqp3. The one difference: unless HQRRP_PIVOTING=exact, the pivots
 * are randomized, so |diag R| may rise a little from one block of columns to the next. */
void sgeqp4_(const int* m, const int* n, float* a, const int* lda, int* jpvt, float* tau,
             float* work, const int* lwork, int* info);
void dgeqp4_(const int* m, const int* n, double* a, const int* lda, int* jpvt, double* tau,
             double* work, const int* lwork, int* info);
void cgeqp4_(const int* m, const int* n, void* a, const int* lda, int* jpvt, void* tau, void* work,
             const int* lwork, float* rwork, int* info);
void zgeqp4_(const int* m, const int* n, void* a, const int* lda, int* jpvt, void* tau, void* work,
             const int* lwork, double* rwork, int* info);

/* The arguments and contract of LAPACK 3.12's ?geqp3rk: the factorization stops at rank kmax or at
 * a tolerance, and Q^H is applied to the nrhs columns that follow A in the array a. */
void sgeqp4rk_(const int* m, const int* n, const int* nrhs, const int* kmax, const float* abstol,
               const float* reltol, float* a, const int* lda, int* k, float* maxc2nrmk,
               float* relmaxc2nrmk, int* jpiv, float* tau, float* work, const int* lwork,
               int* iwork, int* info);
void dgeqp4rk_(const int* m, const int* n, const int* nrhs, const int* kmax, const double* abstol,
               const double* reltol, double* a, const int* lda, int* k, double* maxc2nrmk,
               double* relmaxc2nrmk, int* jpiv, double* tau, double* work, const int* lwork,
               int* iwork, int* info);
void cgeqp4rk_(const int* m, const int* n, const int* nrhs, const int* kmax, const float* abstol,
               const float* reltol, void* a, const int* lda, int* k, float* maxc2nrmk,
               float* relmaxc2nrmk, int* jpiv, void* tau, void* work, const int* lwork,
               float* rwork, int* iwork, int* info);
void zgeqp4rk_(const int* m, const int* n, const int* nrhs, const int* kmax, const double* abstol,
               const double* reltol, void* a, const int* lda, int* k, double* maxc2nrmk,
               double* relmaxc2nrmk, int* jpiv, void* tau, void* work, const int* lwork,
               double* rwork, int* iwork, int* info);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
