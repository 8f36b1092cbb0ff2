// libhqrrp_geqp3.so: our routines under LAPACK's names.
#include "lapack/geqp4.hpp"
#include "lapack/shim/host.hpp"

#define CALLERS_HOST host_of(__builtin_return_address(0))

#pragma GCC visibility push(default)
HQRRP_DEFINE_GEQP(float, sgeqp3_, "SGEQP3", cgeqp3_, "CGEQP3", Pivoting::exact, CALLERS_HOST)
HQRRP_DEFINE_GEQP(double, dgeqp3_, "DGEQP3", zgeqp3_, "ZGEQP3", Pivoting::exact, CALLERS_HOST)
#pragma GCC visibility pop
