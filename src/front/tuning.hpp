// The measured defaults. docs/performance.md says how to measure them again.
#pragma once

#include <hqrrp/flame.h>

#include "engine/choice.hpp"

namespace hqrrp {

/// Whether a sketch makes the tuned preset faster than classical pivoting on an m x n matrix.
bool sketch_pays(dim_t m, dim_t n);

/// Whether the matrix is so short that FactorShort beats both.
bool is_own_sketch(dim_t m, dim_t n);

/// Whether the exact preset's window beats classical pivoting, on hard matrices too.
bool window_pays(dim_t m, dim_t n);

/// Whether so many threads beat one, even on cores that share no cache.
bool threads_pay(dim_t m, dim_t n, FLA_Datatype type, int threads);

/// Whether HQRP_randomized_ahead beats HQRP_randomized_blk, with a crew of so many threads.
bool computing_ahead_pays(dim_t m, dim_t n, int threads);

/// Whether HQRP_randomized_left to that rank beats a copy and the same steps on it.
bool looking_left_pays(dim_t m, dim_t n, dim_t rank);
dim_t left_looking_block_size(dim_t rank);

/// The fastest block size for an m x n matrix.
dim_t tuned_block_size(dim_t m, dim_t n, FLA_Datatype type, engine::Engine engine);

}  // namespace hqrrp
