// The linker sends the library's calls of BLACS, dgemm and new[] here: see COUNTED in rules.mk. The
// engine's products and kernels are weak symbols, so those below take their place.
#include "scalapack/counters.hpp"

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "engine/gemm.hpp"
#include "engine/kernels.hpp"
#include "scalapack/routines.hpp"

namespace hqrrp {
namespace {

using engine::Index;
using engine::Kernels;
using engine::View;

test::Counts counts;
int rounds = 0;

constexpr std::byte kPaint{0xa5};
bool painting = false;
std::map<void*, std::span<std::byte>> painted;
double bytes_used = 0;

void count_message(double bytes) {
  counts.words += bytes / 8;
  counts.hops += 1;
}

void count_collective(int context, const char* scope, double bytes) {
  int rows = 0, columns = 0, row = 0, column = 0;
  Cblacs_gridinfo(context, &rows, &columns, &row, &column);
  counts.words += bytes / 8;
  counts.hops += std::ceil(std::log2(*scope == 'R'   ? columns
                                     : *scope == 'C' ? rows
                                                     : rows * columns));
}

// A round's verdict is the only broadcast of integers along a process row.
template <class T>
void count_broadcast(int context, const char* scope, double entries) {
  count_collective(context, scope, entries * sizeof(T));
  if (std::is_same_v<T, int> && *scope == 'R') ++rounds;
}

// The portable kernels, so that the counts do not depend on the CPU.
template <class T>
Kernels<T> counting_kernels() {
  static const Kernels<T> plain = engine::portable::make_kernels<T>();
  Kernels<T> counting = plain;
  counting.combine_columns = [](T alpha, const View<T>& A, const View<T>& B, bool add,
                                const View<T>& C) {
    counts.flops += 2.0 * C.size() * A.n;
    plain.combine_columns(alpha, A, B, add, C);
  };
  counting.inner_products = [](T alpha, const View<T>& A, const View<T>& B, bool add,
                               const View<T>& C) {
    counts.flops += 2.0 * C.size() * A.n;
    plain.inner_products(alpha, A, B, add, C);
  };
  counting.solve_upper_right = [](const View<T>& U, const T* reciprocals, const View<T>& X) {
    counts.flops += 1.0 * X.size() * X.n;
    plain.solve_upper_right(U, reciprocals, X);
  };
  counting.reflect_strip = [](const View<T>& V, T* strip, T* sums) {
    counts.flops += (4.0 * V.n * (V.m - (V.n - 1) / 2.0) + 2.0 * (V.m - V.n)) * plain.strip_width;
    plain.reflect_strip(V, strip, sums);
  };
  return counting;
}

template <class T>
void counting_gemm(T alpha, const View<T>& A, const View<T>& B, T beta, const View<T>& C) {
  const double after = counts.flops + 2.0 * C.size() * A.n;
  engine::small_gemm(alpha, A, B, beta, C);
  counts.flops = after;
}

}  // namespace

#define REPLACE(T)                                                                              \
  template <>                                                                                   \
  Kernels<T> engine::choose_kernels<T>() {                                                      \
    return counting_kernels<T>();                                                               \
  }                                                                                             \
  template <>                                                                                   \
  void engine::gemm<T>(T alpha, const View<T>& A, const View<T>& B, T beta, const View<T>& C) { \
    counting_gemm(alpha, A, B, beta, C);                                                        \
  }
REPLACE(float)
REPLACE(double)

test::Counts test::take_counts() { return std::exchange(counts, {}); }

int test::take_rounds() { return std::exchange(rounds, 0); }

double test::bytes_used_by(engine::FunctionRef<> body) {
  bytes_used = 0;
  painting = true;
  body();
  painting = false;
  return bytes_used;
}

#define WRAP(name, parameters, count, arguments) \
  decltype(name) __real_##name;                  \
  void __wrap_##name parameters {                \
    count;                                       \
    __real_##name arguments;                     \
  }
#define WRAP_BLACS(x, T)                                                                          \
  WRAP(C##x##gesd2d, (int grid, int m, int n, const T* A, int lda, int i, int j),                 \
       count_message(1.0 * m * n * sizeof(T)), (grid, m, n, A, lda, i, j))                        \
  WRAP(C##x##gerv2d, (int grid, int m, int n, T* A, int lda, int i, int j),                       \
       count_message(1.0 * m * n * sizeof(T)), (grid, m, n, A, lda, i, j))                        \
  WRAP(C##x##gebs2d, (int grid, Name scope, Name top, int m, int n, const T* A, int lda),         \
       count_broadcast<T>(grid, scope, 1.0 * m * n), (grid, scope, top, m, n, A, lda))            \
  WRAP(C##x##gebr2d, (int grid, Name scope, Name top, int m, int n, T* A, int lda, int i, int j), \
       count_collective(grid, scope, 1.0 * m * n * sizeof(T)),                                    \
       (grid, scope, top, m, n, A, lda, i, j))                                                    \
  WRAP(C##x##gsum2d, (int grid, Name scope, Name top, int m, int n, T* A, int lda, int i, int j), \
       count_collective(grid, scope, (i < 0 ? 2.0 : 1.0) * m * n * sizeof(T)),                    \
       (grid, scope, top, m, n, A, lda, i, j))

using Name = const char*;

extern "C" {
WRAP_BLACS(i, int)
WRAP_BLACS(s, float)
WRAP_BLACS(d, double)
WRAP(Cdgamx2d,
     (int grid, Name scope, Name top, int m, int n, double* A, int lda, int* rows, int* columns,
      int ldia, int i, int j),
     count_collective(grid, scope, (i < 0 ? 2.0 : 1.0) * m * n * sizeof(double)),
     (grid, scope, top, m, n, A, lda, rows, columns, ldia, i, j))

GemmRoutine __real_dgemm_;
void __wrap_dgemm_(Name op_A, Name op_B, const int* m, const int* n, const int* k,
                   const void* alpha, const void* A, const int* lda, const void* B, const int* ldb,
                   const void* beta, void* C, const int* ldc, std::size_t length_A,
                   std::size_t length_B) {
  counts.flops += 2.0 * *m * *n * *k;
  __real_dgemm_(op_A, op_B, m, n, k, alpha, A, lda, B, ldb, beta, C, ldc, length_A, length_B);
}

void* __real__Znam(std::size_t bytes);
void* __wrap__Znam(std::size_t bytes) {
  void* const array = __real__Znam(bytes);
  if (painting) std::ranges::fill(painted[array] = {static_cast<std::byte*>(array), bytes}, kPaint);
  return array;
}

void __real__ZdaPv(void* array);
void __wrap__ZdaPv(void* array) {
  if (const auto found = painted.extract(array)) {
    bytes_used += std::ranges::count_if(found.mapped(), [](std::byte x) { return x != kPaint; });
  }
  __real__ZdaPv(array);
}
}

}  // namespace hqrrp
