// Compiled with the flags of this instruction set; see the Makefile.
#define HQRRP_VECTOR_NAMESPACE avx2
#define HQRRP_VECTOR_BYTES 32
#include "engine/vector/table.hpp"
