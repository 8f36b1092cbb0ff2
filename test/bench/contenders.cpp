#include "bench/contenders.hpp"

#include <omp.h>

#include <map>

#include "bench/eigen_peer.hpp"
#include "bench/settings.hpp"
#include "engine/blis.hpp"
#include "experiments/lapack.hpp"
#include "objects/objects.hpp"

namespace hqrrp::bench {
namespace {

using Maker = std::function<Contender(dim_t block_size)>;

constexpr dim_t kPaperBlock = 64;
constexpr double kSlow = 4000, kVerySlow = 2000;

template <class Work>
Run run_of(const Work& work) {
  Run run;
  const double start = omp_get_wtime();
  work();
  run.seconds = omp_get_wtime() - start;
  return run;
}

template <class Field, class Value>
Maker with_option(Field FLA_HQRRP_Options::*field, Value value, double largest_size = HUGE_VAL,
                  dim_t usual_block_size = 0) {
  Options options;
  options.*field = value;
  return [=](dim_t given) {
    const dim_t b = given > 0 ? given : usual_block_size;
    return Contender{method("", options, b), b, largest_size, true, false, options};
  };
}

Contender unpivoted(dim_t given) {
  const dim_t b = given > 0 ? given : kPaperBlock;
  return {loop_method(
              "", [](FLA_Obj A, FLA_Obj T, FLA_Obj) { HQR_blk(A, T); }, b),
          b, kSlow};
}

Maker from_lapack(const std::string& name, double largest_size = HUGE_VAL) {
  return [=](dim_t b) { return Contender{lapack_method(name, b), b, largest_size}; };
}

void refuse_block_size(const std::string& name, dim_t block_size) {
  if (block_size > 0) throw std::invalid_argument(name + " takes no block size");
}

Contender eigen(dim_t block_size) {
  refuse_block_size("Eigen", block_size);
  const auto run = [](FLA_Obj A, int) {
    return run_of([&] { eigen_pivoted_qr(view<double>(A).data, m(A), n(A)); });
  };
  return {{"", run}, 0, kVerySlow, false, true};
}

Contender libflame(dim_t given) {
  const dim_t b = given > 0 ? given : 32;
  const auto run = [b](FLA_Obj A, int) {
    const Matrix T(datatype(A), std::min(b, min_m_n(A)), n(A));
    const Matrix weights(real_datatype(A), n(A), 1);
    const Matrix p(FLA_INT, n(A), 1);
    Run run = run_of([&] { FLA_QR_UT_piv(A, T, weights, p); });
    run.block_size = T.rows();
    return run;
  };
  return {{"", run}, b, kVerySlow, false};
}

// The time that the flops of Householder QR would take at the rate of a square product.
Run time_gemm(FLA_Obj A, int threads) {
  const Index size = std::min<Index>(min_m_n(A), 2000);
  const Matrix factor = Matrix::copy_of(block_of(A, 0, 0, size, size));
  Run run = with_scalar_of(A, [&]<class S>() {
    const View<S> B = view<S>(factor);
    const View<S> C = view<S>(A).block(0, 0, size, size);
    return run_of([&] { engine::blis_gemm<S>(1, B, B, 0, C, threads); });
  });
  const double k = min_m_n(A);
  run.seconds *= k * k * (std::max(m(A), n(A)) - k / 3) / std::pow(size, 3);
  return run;
}

Contender gemm(dim_t block_size) {
  refuse_block_size("gemm", block_size);
  return {{"", time_gemm}};
}

const std::map<std::string, Maker>& makers() {
  static const std::map<std::string, Maker> all{
      {"FLA_HQRRP", with_option(&Options::preset, FLA_HQRRP_TUNED)},
      {"hqrrp-tuned", with_option(&Options::engine, FLA_HQRRP_ENGINE_TUNED)},
      {"hqrrp-blis", with_option(&Options::engine, FLA_HQRRP_ENGINE_BLIS)},
      {"paper", with_option(&Options::preset, FLA_HQRRP_PAPER, kSlow, kPaperBlock)},
      {"basic", with_option(&Options::preset, FLA_HQRRP_BASIC, kSlow, kPaperBlock)},
      {"exact", with_option(&Options::preset, FLA_HQRRP_EXACT)},
      {"window", with_option(&Options::preset, FLA_HQRRP_WINDOW)},
      {"HQR_blk", unpivoted},
      {"classical", with_option(&Options::crossover, INT64_MAX)},
      {"randomized", with_option(&Options::crossover, 0)},
      {"geqp3", from_lapack("geqp3", kSlow)},
      {"geqrf", from_lapack("geqrf")},
      {"geqrt", from_lapack("geqrt")},
      {"Eigen", eigen},
      {"libflame", libflame},
      {"gemm", gemm}};
  return all;
}

// Empty for another LAPACK.
std::string openblas_kernel() {
  const auto name = reinterpret_cast<const char* (*)()>(find_in_lapack("openblas_get_corename"));
  return name == nullptr ? "" : name();
}

}  // namespace

Contender contender(const std::string& word) {
  const std::size_t colon = word.find(':');
  const auto found = makers().find(word.substr(0, colon));
  if (found == makers().end()) {
    throw cli::UsageError("the routine '" + word + "' is none of" + contender_names());
  }
  const dim_t b = colon == std::string::npos
                      ? 0
                      : positive_count(word.substr(colon + 1), "the block size of '" + word + "'");
  try {
    Contender made = found->second(b);
    made.method.name = word;
    return made;
  } catch (const std::invalid_argument& refusal) {
    throw cli::UsageError(refusal.what());
  }
}

std::string contender_names() {
  std::string names;
  for (const auto& [name, maker] : makers()) names += ' ' + name;
  return names;
}

std::string kernels_in_use() {
  return std::string("BLIS (ours, libflame's and gemm): ") + FLA_HQRRP_kernel() + "; " +
         (openblas_kernel().empty() ? "LAPACK: " + lapack_library()
                                    : "OpenBLAS: " + openblas_kernel()) +
         "; Eigen: " + eigen_instructions();
}

bool both_use_avx2() {
  const std::string ours = FLA_HQRRP_kernel(), theirs = openblas_kernel();
  return (ours == "haswell" || ours.starts_with("zen")) && (theirs == "Haswell" || theirs == "Zen");
}

}  // namespace hqrrp::bench
