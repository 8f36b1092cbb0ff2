/* Rank, least squares and low-rank approximation, each in one call. The promises of hqrrp.h hold,
 * except that A is only read: these functions factor a copy of it, or for a small max_rank
 * need none.
 *
 * `options` (or NULL) says where the factorization stops, and so what the rank k is. If it sets
 * neither tolerance, relative_tolerance is max(m, n, 10) times the datatype's machine epsilon, but
 * at most the square root of that epsilon. Fixed columns are kept at any tolerance, as far as
 * max_rank allows; one that depends on those before it is refused with FLA_HQRRP_DEPENDENT_COLUMN.
 *
 * Every function honours options->equilibrate and options->strong.
 *
 * `columns` (or NULL) receives A's n columns, counted from 0: first the k that were kept, in pivot
 * order, then the dependent ones. `result` (or NULL) receives k as `rank`, and as `norm_left` the
 * Frobenius norm of the difference between A and the matrix of rank k that stands for it.
 *
 * An argument of type FLA_Obj* receives a new object. Free it by FLA_Obj_free. */
#include <hqrrp.h> /* outside the guard, so that either header may come first */

#ifndef HQRRP_SOLVERS_H
#define HQRRP_SOLVERS_H

#ifdef __cplusplus
extern "C" {
#endif

/* Which of the least-squares solutions is wanted, when the rank is below n. */
typedef enum {
  FLA_HQRRP_MINIMUM_NORM = 0,  /* the shortest */
  FLA_HQRRP_BASIC_SOLUTION = 1 /* the one that is zero at the dependent columns */
} FLA_HQRRP_Solution;

/* The numerical rank, and which columns are dependent. */
HQRRP_API FLA_Error FLA_HQRRP_rank(FLA_Obj A, const FLA_HQRRP_Options* options, dim_t* columns,
                                   FLA_HQRRP_Result* result);

/* Fills the n x r matrix X so that each column of A X - B is as short as can be. B is m x r, and
 * X may share its memory. `solution` is an FLA_HQRRP_Solution. */
HQRRP_API FLA_Error FLA_HQRRP_lstsq(int solution, FLA_Obj A, FLA_Obj B, FLA_Obj X,
                                    const FLA_HQRRP_Options* options, dim_t* columns,
                                    FLA_HQRRP_Result* result);

/* A ~ Q W, where Q is m x k with orthonormal columns, and W is k x n. */
HQRRP_API FLA_Error FLA_HQRRP_low_rank(FLA_Obj A, FLA_Obj* Q, FLA_Obj* W,
                                       const FLA_HQRRP_Options* options, FLA_HQRRP_Result* result);

/* The interpolative decomposition A ~ A(:, J) X, where J is the first k of `columns`, and X is
 * k x n. X(:, J) is the identity. */
HQRRP_API FLA_Error FLA_HQRRP_interpolative(FLA_Obj A, FLA_Obj* X, const FLA_HQRRP_Options* options,
                                            dim_t* columns, FLA_HQRRP_Result* result);

/* An orthonormal basis of A's range, m x k. */
HQRRP_API FLA_Error FLA_HQRRP_range(FLA_Obj A, FLA_Obj* basis, const FLA_HQRRP_Options* options,
                                    FLA_HQRRP_Result* result);

/* An orthonormal basis of A's null space, n x (n - k). */
HQRRP_API FLA_Error FLA_HQRRP_null_space(FLA_Obj A, FLA_Obj* basis,
                                         const FLA_HQRRP_Options* options,
                                         FLA_HQRRP_Result* result);

/* One factorization, for right-hand sides that come one after another. */
typedef struct FLA_HQRRP_Solver FLA_HQRRP_Solver;

/* Factors A, which is not needed afterwards. Free the solver by FLA_HQRRP_free_solver. */
HQRRP_API FLA_Error FLA_HQRRP_create_solver(FLA_Obj A, FLA_HQRRP_Solver** solver,
                                            const FLA_HQRRP_Options* options, dim_t* columns,
                                            FLA_HQRRP_Result* result);

/* As FLA_HQRRP_lstsq. Several threads may use one solver at once. */
HQRRP_API FLA_Error FLA_HQRRP_solve(int solution, const FLA_HQRRP_Solver* solver, FLA_Obj B,
                                    FLA_Obj X);

/* Does nothing with NULL. */
HQRRP_API void FLA_HQRRP_free_solver(FLA_HQRRP_Solver* solver);

#ifdef __cplusplus
}
#endif

#endif
