#include "loop/call.hpp"

#include "engine/threads.hpp"
#include "loop/checks.hpp"
#include "steps/tuned/window.hpp"

namespace hqrrp {
namespace {

void check_swaps(const Checks& check, const FLA_Obj* s, dim_t entries) {
  if (s == nullptr) return;
  check.pivots(*s, "s", entries);
  if (entries > 0) check.at_least(*s, "s", entries, 1, FLA_HQRRP_BAD_PIVOTS);
}

void check_weights(const Checks& check, const FLA_Obj& A, const FLA_Obj& v) {
  check.matrix(v, "v");
  if (datatype(v) != real_datatype(A)) {
    check.fail(FLA_HQRRP_BAD_DATATYPE, "v must be real, in the precision of A");
  }
  if (m(v) != 2 || n(v) != n(A)) check.fail(FLA_HQRRP_BAD_SHAPE, "v must be 2 x n");
}

}  // namespace

engine::Resources resources_for(const FLA_Obj& A, dim_t depth, engine::Means means) {
  const double flops = 1.0 * m(A) * n(A) * min_m_n(A);
  constexpr double most_frugal_flops = 128.0 * 128 * 128;
  const bool frugal = flops <= most_frugal_flops;
  const dim_t workers = frugal ? 1 : engine::allowed_threads(means.threads);

  // Only what is touched costs memory, so the bounds are generous. 32 covers each padding.
  const double l = depth + 32.0;
  const double per_row = m(A) <= 8 * n(A) ? 6 : 4;      // a tall matrix never packs its reflectors
  const double per_column = min_m_n(A) > 1000 ? 5 : 4;  // a large one may compute ahead
  const double panels = l * (per_row * m(A) + per_column * n(A) + 64);
  const double squares = (12.0 + 2.0 * workers) * l * l;
  const double tiles =
      workers * (std::min(m(A) + 32.0, 512.0) * std::min(2.0 * n(A), 384.0) + 256 * l);
  const double width = std::min(n(A), kMostWindowWidth) + 32.0;
  const double windows = width * (2 * width + std::min<double>(workers * width, m(A)));
  const double bytes =
      (panels + squares + tiles + windows) * element_size(datatype(A)) + 64.0 * n(A);
  if (bytes > 0x1p62) throw std::bad_alloc();
  return {.scratch_bytes = static_cast<std::size_t>(bytes),
          .threads = means.threads,
          .engine = means.engine,
          .frugal = frugal};
}

Call::Call(const char* name, const FLA_Obj& A, dim_t depth) {
  if (engine::Session::current() != nullptr) return;
  session_.emplace(resources_for(A, depth, 0));
  const Checks check(name);
  check.engine_in_environment();
  if (check.longest_column(A, "A") > longest_safe_column(A)) {
    check.fail(FLA_HQRRP_OVERFLOW, "A is too near overflow: scale it, or call FLA_HQRRP");
  }
}

Call Call::unblocked(const char* name, const FLA_Obj& A, const FLA_Obj& T, const FLA_Obj* s) {
  const Checks check(name);
  check.matrix(A, "A");
  check.companion(A, T, "T");
  check.at_least(T, "T", min_m_n(A), min_m_n(A), FLA_HQRRP_BAD_T);
  check_swaps(check, s, n(A));
  return {name, A, 1};
}

Call Call::blocked(const char* name, const FLA_Obj& A, const FLA_Obj& T, const FLA_Obj* s,
                   const Control* control) {
  const Checks check(name);
  check.blocked_factors(A, T);
  check_swaps(check, s, n(A));
  if (control != nullptr) check.control(*control);
  return {name, A, std::min(m(T), min_m_n(A)) + (control != nullptr ? control->oversampling : 0)};
}

Call Call::delayed(const char* name, const FLA_Obj& A, const FLA_Obj& T, const FLA_Obj& s,
                   const FLA_Obj& v, const FLA_Obj& W, dim_t r) {
  const Checks check(name);
  check.matrix(A, "A");
  check.at_least(A, "A", r, r, FLA_HQRRP_BAD_SHAPE);
  check.companion(A, T, "T");
  check.at_least(T, "T", r, r, FLA_HQRRP_BAD_T);
  check_swaps(check, &s, r);
  check_weights(check, A, v);
  check.companion(A, W, "W");
  check.at_least(W, "W", r, n(A), FLA_HQRRP_BAD_SHAPE);
  return {name, A, 1};
}

Call Call::reading(const char* name, const FLA_Obj& A, const FLA_Obj& U, const FLA_Obj& R,
                   const FLA_Obj& T, const FLA_Obj& s, const FLA_Obj& v, const Control& control,
                   const Stop& stop) {
  const Checks check(name);
  check.matrix(A, "A");
  const dim_t r = std::min(stop.rank, min_m_n(A));
  check.companion(A, U, "U");
  check.companion(A, R, "R");
  check.companion(A, T, "T");
  check.at_least(U, "U", m(A), r, FLA_HQRRP_BAD_SHAPE);
  check.at_least(R, "R", r, n(A), FLA_HQRRP_BAD_SHAPE);
  check.at_least(T, "T", std::min<dim_t>(1, r), r, FLA_HQRRP_BAD_T);
  check.apart(U, "U", R, "R");
  check.apart(U, "U", T, "T");
  check.apart(R, "R", T, "T");
  check_swaps(check, &s, n(A));
  if (v.base != nullptr) check_weights(check, A, v);
  check.control(control);
  return {name, A, std::min(m(T), r) + control.oversampling};
}

}  // namespace hqrrp
