// Grids and distributed arrays for the tests and the benchmark. ScaLAPACK's own tools place the
// entries, so the library's index arithmetic is not its own judge.
#pragma once

#include <hqrrp_scalapack.h>

#include <algorithm>
#include <array>
#include <climits>
#include <vector>

#include "scalapack/factor.hpp"
#include "scalapack/routines.hpp"
#include "steps/published/sketch.hpp"

extern "C" {
void Cblacs_pinfo(int* rank, int* ranks);
void Cblacs_get(int context, int what, int* value);
void Cblacs_gridinit(int* context, const char* order, int rows, int columns);
void Cblacs_gridexit(int context);
void Cblacs_barrier(int context, const char* scope);
void Cblacs_exit(int keep_mpi);
int numroc_(const int* n, const int* block, const int* me, const int* first, const int* count);
int indxl2g_(const int* local, const int* block, const int* me, const int* first, const int* count);

using ApplyQRoutine = void(const char* side, const char* trans, const int* m, const int* n,
                           const int* k, void* A, const int* ia, const int* ja, const int* desca,
                           void* tau, void* C, const int* ic, const int* jc, const int* descc,
                           void* work, const int* lwork, int* info, std::size_t, std::size_t);
ApplyQRoutine psormqr_, pdormqr_, pcunmqr_, pzunmqr_;
decltype(psgeqp4_) psgeqpf_;
decltype(pdgeqp4_) pdgeqpf_;
decltype(pcgeqp4_) pcgeqpf_;
decltype(pzgeqp4_) pzgeqpf_;
}

namespace hqrrp::test {

using scalapack::for_type;

struct ProcessGrid {
  ProcessGrid(int height, int width) {
    Cblacs_get(-1, 0, &context);
    Cblacs_gridinit(&context, "Row", height, width);
    Cblacs_gridinfo(context, &rows, &columns, &row, &column);
  }
  ~ProcessGrid() {
    if (row >= 0) Cblacs_gridexit(context);
  }
  ProcessGrid(const ProcessGrid&) = delete;
  ProcessGrid& operator=(const ProcessGrid&) = delete;

  bool is_first() const { return row == 0 && column == 0; }
  bool is_last() const { return row == rows - 1 && column == columns - 1; }
  double largest(double magnitude) const {
    Cdgamx2d(context, "All", " ", 1, 1, &magnitude, 1, nullptr, nullptr, -1, -1, -1);
    return magnitude;
  }

  int context = -1, rows = -1, columns = -1, row = -1, column = -1;
};

/// Where sub(A) lies in its array, and how that is dealt out.
struct Placement {
  int row_block, column_block;
  int above = 0, left = 0, below = 0, right = 0;  ///< the margins
  int first_row = 0, first_column = 0;            ///< modulo the grid's sides
};

/// Uniform in (-1, 1). Any process can compute any entry.
inline double uniform_entry(int i, int j) {
  return static_cast<double>(mixed(mixed(i) + j) >> 11) * 0x1p-52 - 1;
}

enum class Routine { geqp4, geqpf };

struct Limits {
  int kmax = INT_MAX;
  double abstol = -1, reltol = -1;
};

struct Stopped {
  int info, k;
  double norm, relative_norm;
};

/// The arguments of p?geqp4. Everything starts as kUntouched.
template <class T>
struct Problem {
  static constexpr int kUntouched = -7;

  Problem(const ProcessGrid& grid, int height, int width, const Placement& at)
      : m(height), n(width), ia(at.above + 1), ja(at.left + 1) {
    const int all_rows = at.above + m + at.below;
    const int all_columns = at.left + n + at.right;
    const int first_row = at.first_row % grid.rows;
    const int first_column = at.first_column % grid.columns;
    rows = held(all_rows, at.row_block, grid.row, first_row, grid.rows, ia);
    columns = held(all_columns, at.column_block, grid.column, first_column, grid.columns, ja);
    const int stride = std::max<int>(1, rows.size() + at.below);
    desca = {1,         grid.context, all_rows, all_columns, at.row_block, at.column_block,
             first_row, first_column, stride};
    a.assign(stride * columns.size() + 1, T(kUntouched));
    ipiv.assign(columns.size() + 1, kUntouched);
    tau.assign(columns.size() + 1, T(kUntouched));
  }

  /// Calls visit(entry, i, j) for the entries of sub(A) that are held here.
  template <class Visit>
  void for_each(const Visit& visit) {
    for (std::size_t j = 0; j < columns.size(); ++j) {
      if (columns[j] < 0 || columns[j] >= n) continue;
      for (std::size_t i = 0; i < rows.size(); ++i) {
        if (rows[i] >= 0 && rows[i] < m) visit(a[i + j * desca[8]], rows[i], columns[j]);
      }
    }
  }

  /// Returns info. A real routine ignores lrwork.
  int call(Routine routine, int lwork, int lrwork) {
    const auto function = routine == Routine::geqp4
                              ? for_type<T>(psgeqp4_, pdgeqp4_, pcgeqp4_, pzgeqp4_)
                              : for_type<T>(psgeqpf_, pdgeqpf_, pcgeqpf_, pzgeqpf_);
    work.resize(std::max(1, lwork));
    rwork.resize(std::max(1, lrwork));
    int info = kUntouched;
    if constexpr (engine::is_complex<T>) {
      function(&m, &n, a.data(), &ia, &ja, desca.data(), ipiv.data(), tau.data(), work.data(),
               &lwork, rwork.data(), &lrwork, &info);
    } else {
      function(&m, &n, a.data(), &ia, &ja, desca.data(), ipiv.data(), tau.data(), work.data(),
               &lwork, &info);
    }
    return info;
  }

  /// The least lwork and lrwork.
  std::array<int, 2> query(Routine routine) {
    work = {0};
    rwork = {0};
    call(routine, -1, -1);
    return {static_cast<int>(std::real(work[0])), static_cast<int>(rwork[0])};
  }

  /// With the workspace that p?geqpf asks for. Returns info.
  int factor(Routine routine = Routine::geqp4) {
    const auto [lwork, lrwork] = query(Routine::geqpf);
    return call(routine, lwork, lrwork);
  }

  /// By p?geqp4rk.
  Stopped factor_until(const Limits& limits) {
    using R = engine::Real<T>;
    const R abstol = limits.abstol, reltol = limits.reltol;
    R norm = kUntouched, relative_norm = kUntouched;
    int k = kUntouched, info = kUntouched;
    for_type<T>(psgeqp4rk_, pdgeqp4rk_, pcgeqp4rk_, pzgeqp4rk_)(
        &m, &n, &limits.kmax, &abstol, &reltol, a.data(), &ia, &ja, desca.data(), &k, &norm,
        &relative_norm, ipiv.data(), tau.data(), &info);
    return {info, k, norm, relative_norm};
  }

  /// The whole array, in blocks of b, for a program that has the library's objects.
  void factor_by_steps(Index b, engine::FunctionRef<scalapack::Step> starting) {
    const scalapack::Distributed<T> A(scalapack::Grid(desca[1]), a.data(),
                                      scalapack::Descriptor::from(desca.data()));
    scalapack::factor(A, ipiv.data(), tau.data(), {std::min(m, n)}, b, starting);
  }

  /// Q R from the factors, by p?ormqr or p?unmqr.
  Problem multiplied_out() {
    Problem C = *this;
    C.for_each([](T& entry, int i, int j) { entry = i > j ? 0 : entry; });
    const int k = std::min(m, n);
    with_workspace([&](T* space, int length, int* info) {
      for_type<T>(psormqr_, pdormqr_, pcunmqr_, pzunmqr_)(
          "L", "N", &m, &n, &k, a.data(), &ia, &ja, desca.data(), tau.data(), C.a.data(), &ia, &ja,
          desca.data(), space, &length, info, 1, 1);
    });
    return C;
  }

  /// Calls routine(work, lwork, info) as a query, and then in earnest.
  template <class Call>
  void with_workspace(const Call& routine) {
    int info = 0;
    work = {0};
    routine(work.data(), -1, &info);
    work.resize(static_cast<std::size_t>(std::real(work[0])) + 1);
    routine(work.data(), work.size(), &info);
  }

  int m, n, ia, ja;
  std::array<int, 9> desca{};
  std::vector<int> rows, columns;  ///< of each local one, its index from 0 relative to sub(A)
  std::vector<T> a, tau, work;
  std::vector<engine::Real<T>> rwork;
  std::vector<int> ipiv;

 private:
  static std::vector<int> held(int length, int block, int me, int first, int count, int origin) {
    std::vector<int> indices(numroc_(&length, &block, &me, &first, &count));
    for (int i = 1; i <= static_cast<int>(indices.size()); ++i) {
      indices[i - 1] = indxl2g_(&i, &block, &me, &first, &count) - origin;
    }
    return indices;
  }
};

}  // namespace hqrrp::test
