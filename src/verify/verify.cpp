#include <hqrrp/variants.hpp>
#include <hqrrp/verify.hpp>

#include "loop/checks.hpp"
#include "verify/verifier.hpp"

namespace hqrrp {

Verification verify(Worksheet worksheet, FLA_Obj A, const Loop& loop,
                    const VerifyOptions& options) {
  const Checks check("verify");
  check.matrix(A, "A");
  check.longest_column(A, "A");
  if (!loop) check.fail(FLA_HQRRP_NULL_ARGUMENT, "the loop is empty");
  if (options.block_size == 0) check.fail(FLA_HQRRP_BAD_OPTION, "the block size is 0");

  const dim_t k = min_m_n(A);
  const bool blocked = verification::traits_of(worksheet).blocked;
  const Matrix copy = Matrix::copy_of(A);
  const Matrix T(datatype(A), blocked ? std::min(options.block_size, k) : k, k);
  const Matrix s(FLA_INT, n(A), 1);
  const Operands given{.A = copy, .T = T, .s = s};
  verification::Verifier verifier(worksheet, given, options);
  {
    const AwaitedLoop awaited(verifier);
    loop(copy, T, s);
  }
  return verifier.finish();
}

Loop verification::library_loop(Worksheet worksheet, const VerifyOptions& options) {
  return [worksheet, &options](FLA_Obj copy, FLA_Obj T, FLA_Obj s) {
    switch (worksheet) {
      case Worksheet::HQR_unb:
        return HQR_unb(copy, T);
      case Worksheet::HQR_blk:
        return HQR_blk(copy, T);
      case Worksheet::HQRP_unb:
        return HQRP_unb(copy, T, s);
      case Worksheet::HQRP_unb_var3:
        return HQRP_unb_var3(copy, T, s);
      case Worksheet::HQRP_blk:
        HQRP_blk(copy, T, s);
        return;
      case Worksheet::HQRP_randomized_blk:
        HQRP_randomized_blk(copy, T, s, options.control);
        return;
      case Worksheet::HQRP_windowed_blk:
        HQRP_windowed_blk(copy, T, s);
        return;
    }
  };
}

Verification verify(Worksheet worksheet, FLA_Obj A, const VerifyOptions& options) {
  return verify(worksheet, A, verification::library_loop(worksheet, options), options);
}

}  // namespace hqrrp
