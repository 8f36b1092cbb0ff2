#pragma once

#ifdef __x86_64__
#include <xmmintrin.h>
#else
#include <cfenv>
#endif

namespace hqrrp::engine {

/// IEEE arithmetic on this thread for as long as it lives, whatever the host has set: FLA_Init,
/// for one, turns on flush-to-zero. The host gets its mode and its exception flags back.
class StandardFloatMode {
 public:
#ifdef __x86_64__
  StandardFloatMode() : saved_(_mm_getcsr()) { _mm_setcsr(kRoundToNearestNoTraps); }
  ~StandardFloatMode() { _mm_setcsr(saved_); }
#else
  StandardFloatMode() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~StandardFloatMode() { std::fesetenv(&saved_); }
#endif
  StandardFloatMode(const StandardFloatMode&) = delete;
  StandardFloatMode& operator=(const StandardFloatMode&) = delete;

 private:
#ifdef __x86_64__
  static constexpr unsigned kRoundToNearestNoTraps = 0x1f80;
  unsigned saved_;
#else
  std::fenv_t saved_;
#endif
};

}  // namespace hqrrp::engine
