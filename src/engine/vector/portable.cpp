#define HQRRP_VECTOR_NAMESPACE portable
#define HQRRP_VECTOR_BYTES 16
#include "engine/vector/table.hpp"
