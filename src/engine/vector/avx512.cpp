// Compiled with the flags of this instruction set; see the Makefile.
#define HQRRP_VECTOR_NAMESPACE avx512
#define HQRRP_VECTOR_BYTES 64
#include "engine/vector/table.hpp"
