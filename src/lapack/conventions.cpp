#include "lapack/conventions.hpp"

// The host's xerbla_, under a name that the link step changes only after our private BLIS, which
// has an xerbla_ too, is in. Weak, so that we bring no LAPACK with us, and load where there is
// none.
extern "C" __attribute__((weak, visibility("default"))) void hqrrp_host_xerbla(const char* routine,
                                                                               const int* position,
                                                                               std::size_t length);

namespace hqrrp::lapack {

void report_bad_argument(std::string_view routine, int position) {
  if (hqrrp_host_xerbla != nullptr) hqrrp_host_xerbla(routine.data(), &position, routine.size());
}

}  // namespace hqrrp::lapack
