// The three lines by which a loop shows itself to hqrrp::verify:
//
//   const Watch watch( Worksheet::HQR_unb, { .A = A, .T = T } );
//   while ( watch.guard( ATL, FLA_Obj_min_dim( ABR ) > 0 ) ) {
//     FLA_Repart_2x2_to_3x3( ... );
//     watch.repartitioned( A00, alpha11 );
//     ...
//
// Outside verify each is one test of a null pointer, and nothing is allocated.
#pragma once

#include <hqrrp.h>

// The variants. Each name is a function of hqrrp/variants.hpp or hqrrp/utv.hpp, and a sheet in
// flame-notation/. A new one goes last, so that the others keep their numbers.
#define HQRRP_FOR_EACH_WORKSHEET(X) \
  X(HQR_unb)                        \
  X(HQR_blk)                        \
  X(HQRP_unb)                       \
  X(HQRP_unb_var3)                  \
  X(HQRP_blk)                       \
  X(HQRP_randomized_blk)            \
  X(HQRP_windowed_blk)              \
  X(HQR_unb_left)                   \
  X(HQR_blk_left)                   \
  X(HQRP_randomized_ahead)          \
  X(UTV_randomized_blk)             \
  X(HQRP_randomized_left)

namespace hqrrp {

class SketchState;

#define HQRRP_ENUMERATOR(name) name,
enum class Worksheet { HQRRP_FOR_EACH_WORKSHEET(HQRRP_ENUMERATOR) };
#undef HQRRP_ENUMERATOR

/// The whole operands that a worksheet's predicates speak of. Leave out those that it has not.
struct Operands {
  FLA_Obj A{};
  FLA_Obj T{};
  FLA_Obj s{};  ///< swaps; in the randomized loop, column indices
  FLA_Obj v{};  ///< as from ComputeWeights; checked only if given
  FLA_Obj W{};  ///< the delayed update
  FLA_Obj G{};
  FLA_Obj Y{};
  const SketchState* state = nullptr;  ///< if the loop draws its sketches through one
  FLA_Obj V{}, S{}, E{}, F{};          ///< as in UTVFactors
  FLA_Obj U{}, R{};                    ///< of a loop that only reads A
};

class LoopObserver;

/// Declare it once the operands are ready, before the loop. It is live only if a verify on this
/// thread waits for that worksheet on that A, so the variants that a loop calls stay unwatched.
class HQRRP_API Watch {
 public:
  Watch(Worksheet worksheet, const Operands& operands);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;

  /// Steps 7, 5b, 2 and 3. Returns the guard's value, or false once a predicate has failed.
  bool guard(const FLA_Obj& ATL, bool value) const {
    return observer_ == nullptr ? value : report_guard(ATL, value);
  }
  /// Steps 5a and 6.
  void repartitioned(const FLA_Obj& A00, const FLA_Obj& A11) const {
    if (observer_ != nullptr) report_repartitioning(A00, A11);
  }

 private:
  bool report_guard(const FLA_Obj& ATL, bool value) const;
  void report_repartitioning(const FLA_Obj& A00, const FLA_Obj& A11) const;

  LoopObserver* observer_ = nullptr;
};

}  // namespace hqrrp
