/* Compiled against the headers of release 0.1.0. Its structures end where a page does, and the next
 * page is out of bounds: to read or write a later field is a crash. */
#define _GNU_SOURCE
#include <assert.h>
#include <hqrrp.h>
#include <sys/mman.h>

static void* before_a_guard(const void* value, size_t bytes) {
  const size_t page = getpagesize();
  char* pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  mprotect(pages + page, page, PROT_NONE);
  return memcpy(pages + page - bytes, value, bytes);
}

static FLA_Obj A, T, p, B, X, made, also_made;
static FLA_HQRRP_Result* result;

/* A is diag(3, 4, 1e-3), cut to rank 2. */
static void expect_rank_2(FLA_Error code) {
  assert(code == FLA_SUCCESS && result->size == sizeof *result && result->rank == 2);
  assert(fabs(result->norm_left - 1e-3) < 1e-12 && result->longest_column == 4);
  assert(result->longest_column_left == result->norm_left && result->threads == 1);
  *result = FLA_HQRRP_empty_result();
}

int main(void) {
  const FLA_HQRRP_Options defaults = FLA_HQRRP_default_options();
  const FLA_HQRRP_Result empty = FLA_HQRRP_empty_result();
  FLA_HQRRP_Options* options = before_a_guard(&defaults, sizeof defaults);
  result = before_a_guard(&empty, sizeof empty);
  dim_t fixed = 0, columns[3];
  options->fixed_columns = &fixed, options->fixed_count = 1, options->relative_tolerance = 0.01;
  double a[9] = {3, [4] = 4, [8] = 1e-3}, b[3] = {3, 8, 1}, x[3];
  FLA_Init();
  FLA_Obj* objects[] = {&A, &B, &X};
  for (int k = 0; k < 3; ++k) {
    FLA_Obj_create_without_buffer(FLA_DOUBLE, 3, k == 0 ? 3 : 1, objects[k]);
    FLA_Obj_attach_buffer((double*[]){a, b, x}[k], 1, 3, objects[k]);
  }
  FLA_HQRRP_Solver* solver = NULL;
  expect_rank_2(FLA_HQRRP_rank(A, options, columns, result));
  expect_rank_2(FLA_HQRRP_lstsq(FLA_HQRRP_BASIC_SOLUTION, A, B, X, options, columns, result));
  assert(columns[0] == 0 && fabs(x[0] - 1) + fabs(x[1] - 2) + fabs(x[2]) < 1e-14);
  expect_rank_2(FLA_HQRRP_low_rank(A, &made, &also_made, options, result));
  expect_rank_2(FLA_HQRRP_interpolative(A, &made, options, columns, result));
  expect_rank_2(FLA_HQRRP_range(A, &made, options, result));
  expect_rank_2(FLA_HQRRP_null_space(A, &made, options, result));
  expect_rank_2(FLA_HQRRP_create_solver(A, &solver, options, columns, result));
  assert(FLA_HQRRP_solve(FLA_HQRRP_MINIMUM_NORM, solver, A, X) == FLA_HQRRP_BAD_SHAPE);
  FLA_HQRRP_free_solver(solver);
  FLA_Obj_create(FLA_INT, 3, 1, 0, 0, &p);
  FLA_HQRRP_create_T(A, &T);
  expect_rank_2(FLA_HQRRP_expert(A, T, p, options, result));
}
