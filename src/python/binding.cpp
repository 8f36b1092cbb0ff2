#include "python/binding.hpp"

#include <cstdio>
#include <hqrrp/utv.hpp>
#include <system_error>

#include "front/apply_Q.hpp"
#include "front/c_boundary.hpp"
#include "front/lapack_form.hpp"
#include "front/truncation.hpp"
#include "loop/call.hpp"
#include "out_of_core/residual_norms.hpp"
#include "solvers/left_looking.hpp"
#include "solvers/rank.hpp"
#include "solvers/residual.hpp"
#include "solvers/second_look.hpp"
#include "steps/published/operations.hpp"

namespace hqrrp::python {
namespace {

thread_local char last_cause[512];

BlockSource source_of(const Array& array) {
  return {datatype_named(array.type), static_cast<dim_t>(array.rows),
          static_cast<dim_t>(array.columns), array.row_stride != 1,
          [array](dim_t i, dim_t j, FLA_Obj block) {
            Copy(block_of(over(&array), i, j, m(block), n(block)), block);
          }};
}

const PivotedQR& in_memory(const Factorization* factorization) {
  return std::get<PivotedQR>(factorization->qr);
}

}  // namespace

FLA_Error reporting(const std::function<void()>& body) noexcept {
  FLA_Error ours = FLA_SUCCESS;
  const FLA_Error code = error_code_of([&] {
    try {
      body();
    } catch (const Stopped&) {
      ours = kStopped;
    } catch (const std::system_error& error) {
      std::snprintf(last_cause, sizeof last_cause, "%s", error.what());
      ours = error.code().value();
    } catch (const Error& error) {
      std::snprintf(last_cause, sizeof last_cause, "%s", error.what());
      throw;
    }
  });
  return code != FLA_SUCCESS ? code : ours;
}

FLA_Datatype datatype_named(int64_t letter) {
  return letter == 'f'   ? FLA_FLOAT
         : letter == 'd' ? FLA_DOUBLE
         : letter == 'F' ? FLA_COMPLEX
                         : FLA_DOUBLE_COMPLEX;
}

Matrix over(const Array* array) {
  return Matrix::over(datatype_named(array->type), array->rows, array->columns, array->data,
                      array->row_stride, array->column_stride);
}

void deliver(const Matrix& result, const Array* array) { Copy(FLA_Obj(result), over(array)); }

Options options_as_given(const Settings& settings) {
  Options options;
  options.preset = settings.exact != 0 ? FLA_HQRRP_EXACT : FLA_HQRRP_TUNED;
  options.equilibrate = settings.equilibrate;
  options.threads = settings.threads;
  options.seed = settings.seed;
  options.max_rank = settings.max_rank;
  options.relative_tolerance = settings.tolerance;
  options.strong = settings.strong_bound != 0;
  options.strong_bound = settings.strong_bound;
  return options;
}

Options options_for(const FLA_Obj& A, const Settings& settings) {
  Options options = options_as_given(settings);
  if (settings.tolerance < 0 && settings.stop_at_rank != 0) {
    options.relative_tolerance = default_tolerance(A, settings.equilibrate != 0);
  }
  return options;
}

#pragma GCC visibility push(default)
extern "C" {

const char* hqrrp_python_version() { return FLA_HQRRP_VERSION; }

/// Of this thread's last failure, unless that was a lack of memory.
const char* hqrrp_python_cause() { return last_cause; }

FLA_Error hqrrp_python_copy(const Array* from, const Array* to, int threads) {
  return reporting([&] {
    const Matrix A = over(from);
    const engine::Session session({.threads = threads, .frugal = resources_for(A, 0, 1).frugal});
    deliver(A, to);
  });
}

/// Whether hqrrp_python_factor is better told only to read such a matrix.
int hqrrp_python_needs_no_copy(int64_t rows, int64_t columns, const Settings* settings) {
  return suits_left_looking(rows, columns, options_as_given(*settings)) ? 1 : 0;
}

/// Factors A in place, unless it is only to be read. Its memory must outlive the factorization.
FLA_Error hqrrp_python_factor(const Array* A, const Settings* settings, int only_read,
                              Factorization** made, int64_t* steps) {
  return reporting([&] {
    const Options options = options_for(over(A), *settings);
    BlockSource input = source_of(*A);
    if (only_read == 0) input.read = nullptr;
    *made = new Factorization{
        options, input, Budget{.memory = std::size_t{4} << 20},
        only_read != 0 ? PivotedQR::without_copy(over(A), options) : PivotedQR(over(A), options)};
    *steps = in_memory(*made).result().rank;
  });
}

void hqrrp_python_free(Factorization* factorization) { delete factorization; }

FLA_Error hqrrp_python_permutation(const Factorization* factorization, int* columns) {
  const auto copy = [&](const auto& qr) { std::ranges::copy(qr.permutation(), columns); };
  return reporting([&] { std::visit(copy, factorization->qr); });
}

/// Forms Q, which may have no columns, and leaves the factors as geqp3 would. Only the permutation
/// is valid afterwards.
FLA_Error hqrrp_python_to_lapack(Factorization* factorization, const Array* Q_array, void* tau) {
  return reporting([&] {
    const Options& options = factorization->options;
    const PivotedQR& qr = in_memory(factorization);
    const FLA_Obj A = qr.A(), T = qr.T();
    const Index steps = qr.result().rank;
    const Matrix Q = over(Q_array);
    if (n(Q) > 0) form_Q(A, T, Q, options.threads);
    if (options.preset == FLA_HQRRP_EXACT) undo_swaps(A, qr.p(), steps);
    with_scalar_of(A, [&]<class S>() {
      tau_from_T(view<S>(T), steps, static_cast<S*>(tau));
      drop_needless_reflectors(view<S>(A), steps, static_cast<S*>(tau),
                               view<S>(Q).transposed().cols(0, n(Q) > 0 ? m(Q) : 0));
    });
  });
}

/// Zeroes what lies below the diagonal, or below the first `rows` rows.
FLA_Error hqrrp_python_keep_upper(const Array* array, int64_t rows) {
  return reporting([&] {
    const Matrix R = over(array);
    with_scalar_of(R, [&]<class S>() {
      const View<S> r = view<S>(R);
      for (Index j = 0; j < r.n; ++j) engine::fill(S(0), r.col(j).rows_from(std::min(j + 1, rows)));
    });
  });
}

/// `residuals` may be null.
FLA_Error hqrrp_python_solve(const Factorization* factorization, int basic, const Array* B,
                             const Array* X, double* residuals) {
  return reporting([&] {
    const PivotedQR& qr = in_memory(factorization);
    deliver(qr.solve(over(B), basic != 0 ? Solution::basic : Solution::minimum_norm), X);
    if (residuals == nullptr) return;
    const BlockSource& A = factorization->A;
    const int threads = factorization->options.threads;
    std::ranges::copy(
        A.read ? residual_norms(A, source_of(*B), over(X), factorization->budget, threads)
               : residual_norms(qr, over(B), over(X), threads),
        residuals);
  });
}

FLA_Error hqrrp_python_null_space(const Factorization* factorization, const Array* basis) {
  return reporting([&] { deliver(in_memory(factorization).null_space(), basis); });
}

FLA_Error hqrrp_python_interpolative(const Factorization* factorization, const Array* X,
                                     double* relative_error) {
  return reporting([&] {
    const Interpolative id = in_memory(factorization).interpolative();
    deliver(id.X, X);
    *relative_error = id.error.relative_norm;
  });
}

double hqrrp_python_rounding_of_single_data(int64_t columns) {
  return rounding_of_single_data(columns);
}

FLA_Error hqrrp_python_needs_second_look(const Factorization* factorization, int* needed) {
  const auto judge = [&](const auto& qr) {
    const BlockSource& A = factorization->A;
    *needed = needs_second_look(qr, A.rows, A.cols, factorization->options) ? 1 : 0;
  };
  return reporting([&] { std::visit(judge, factorization->qr); });
}

/// Factors A in place, as hqrrp_python_factor does.
FLA_Error hqrrp_python_utv(const Array* A, const Settings* settings, int64_t power_steps,
                           int64_t oversampling, UTV** made, int64_t* steps) {
  return reporting([&] {
    UTVOptions options;
    options.threads = settings->threads;
    options.seed = settings->seed;
    options.max_rank = settings->max_rank;
    options.relative_tolerance = settings->tolerance;
    options.power_steps = power_steps;
    options.oversampling = oversampling;
    *made = new UTV(over(A), options);
    *steps = (*made)->result().rank;
  });
}

FLA_Error hqrrp_python_utv_factor(const UTV* utv, char letter, const Array* X) {
  return reporting([&] {
    deliver(letter == 'U' ? utv->U() : letter == 'T' ? utv->T() : utv->V(), X);
  });
}

void hqrrp_python_free_utv(UTV* utv) { delete utv; }
}
#pragma GCC visibility pop

}  // namespace hqrrp::python
