/* Column-pivoted QR factorization, sub(A) P = Q R, of a block-cyclic matrix. For C and C++; Fortran
 * calls PDGEQP4, PDGEQP4RK and so on. Link with -lhqrrp_scalapack and ScaLAPACK.
 *
 * The arguments and the output are those of ScaLAPACK's p?geqpf, so p?orgqr, p?ungqr, p?ormqr and
 * p?unmqr work on the result. Every process of the grid must make the call. Complex arrays are
 * void*, so that any complex type can be passed.
 *
 *   m, n, a, ia, ja, desca
 *          sub(A) = A(ia:ia+m-1, ja:ja+n-1), with any block sizes and offsets. It is overwritten by
 *          R, and below the diagonal by the Householder vectors.
 *   ipiv   Output only, LOCc(ja+n-1) entries, distributed as A's columns and the same in every
 *          process row. The entry of a column of sub(A) is the column of A that it came from, a
 *          number from ja to ja+n-1.
 *   tau    LOCc(ja+min(m,n)-1) entries, distributed likewise: the reflectors' scalar factors.
 *   work, lwork, rwork, lrwork
 *          As large as p?geqpf wants them. A length of -1 on every process asks for the least
 *          lengths, which come back in work[0] and rwork[0]. Nothing else is stored there: the
 *          routine allocates what it needs.
 *   info   The same on every process of the grid: 0, one of the codes below, -i for an illegal
 *          argument i, or -(100 i + j) for its entry j. Illegal arguments are reported to PXERBLA.
 *          Unless info is 0, a, ipiv and tau are as they were. */
#ifndef HQRRP_SCALAPACK_H
#define HQRRP_SCALAPACK_H

#ifdef __cplusplus
extern "C" {
#endif

/* Positive values of info. */
enum {
  HQRRP_PGEQP4_NOT_FINITE = 1, /* sub(A) holds a NaN or an infinity, or a column's norm overflows */
  HQRRP_PGEQP4_OUT_OF_MEMORY = 2 /* some process could not allocate its workspace */
};

#pragma GCC visibility push(default)

void psgeqp4_(const int* m, const int* n, float* a, const int* ia, const int* ja, const int* desca,
              int* ipiv, float* tau, float* work, const int* lwork, int* info);
void pdgeqp4_(const int* m, const int* n, double* a, const int* ia, const int* ja, const int* desca,
              int* ipiv, double* tau, double* work, const int* lwork, int* info);
void pcgeqp4_(const int* m, const int* n, void* a, const int* ia, const int* ja, const int* desca,
              int* ipiv, void* tau, void* work, const int* lwork, float* rwork, const int* lrwork,
              int* info);
void pzgeqp4_(const int* m, const int* n, void* a, const int* ia, const int* ja, const int* desca,
              int* ipiv, void* tau, void* work, const int* lwork, double* rwork, const int* lrwork,
              int* info);

/* The same, but it stops as LAPACK's ?geqp3rk does, by the true norms of the columns that are left.
 * There is no workspace argument. kmax, abstol and reltol must be the same on every process, and so
 * are k, maxc2nrmk and relmaxc2nrmk, which are written only if info is 0.
 *
 *   kmax   The most steps to take, at least 0.
 *   abstol, reltol
 *          It stops at the first step that leaves no column longer than abstol, or than reltol
 *          times the longest column of sub(A). A negative one is not used, and a NaN is illegal.
 *          abstol counts as at least twice the least normal number, and reltol as at least the
 *          unit roundoff. It always stops once all that is left is zero.
 *   a      Its first k columns hold R11 and the Householder vectors. The others hold R12, above
 *          R22, which is not triangular.
 *   k      The number of steps taken. Pass it to p?orgqr or p?ormqr.
 *   maxc2nrmk, relmaxc2nrmk
 *          The norm of the longest column of R22, and its ratio to that of sub(A). Both are 0 if
 *          R22 is empty or zero.
 *   tau    The entries of the steps after k, up to min(m,n), are set to zero. */
void psgeqp4rk_(const int* m, const int* n, const int* kmax, const float* abstol,
                const float* reltol, float* a, const int* ia, const int* ja, const int* desca,
                int* k, float* maxc2nrmk, float* relmaxc2nrmk, int* ipiv, float* tau, int* info);
void pdgeqp4rk_(const int* m, const int* n, const int* kmax, const double* abstol,
                const double* reltol, double* a, const int* ia, const int* ja, const int* desca,
                int* k, double* maxc2nrmk, double* relmaxc2nrmk, int* ipiv, double* tau, int* info);
void pcgeqp4rk_(const int* m, const int* n, const int* kmax, const float* abstol,
                const float* reltol, void* a, const int* ia, const int* ja, const int* desca,
                int* k, float* maxc2nrmk, float* relmaxc2nrmk, int* ipiv, void* tau, int* info);
void pzgeqp4rk_(const int* m, const int* n, const int* kmax, const double* abstol,
                const double* reltol, void* a, const int* ia, const int* ja, const int* desca,
                int* k, double* maxc2nrmk, double* relmaxc2nrmk, int* ipiv, void* tau, int* info);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
