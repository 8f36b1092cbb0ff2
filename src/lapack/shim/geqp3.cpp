// libhqrrp_geqp3.so: our routines under LAPACK's names.
#include "lapack/geqp4.hpp"

#pragma GCC visibility push(default)
HQRRP_DEFINE_GEQP(float, sgeqp3_, "SGEQP3", cgeqp3_, "CGEQP3")
HQRRP_DEFINE_GEQP(double, dgeqp3_, "DGEQP3", zgeqp3_, "ZGEQP3")
#pragma GCC visibility pop
