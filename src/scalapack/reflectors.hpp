// Householder reflectors whose rows are dealt out to a process column. ScaLAPACK has these steps
// too, but its running sums lose digits over many rows. Q = I - U T^-1 U^H, as on one machine.
#pragma once

#include "scalapack/distributed.hpp"
#include "steps/published/block_reflector.hpp"

namespace hqrrp::scalapack {

/// QR without pivoting, by the process column that holds X. Each process gets the triangle. The
/// scales must bring the columns near length 1, and each must be zero or stay far from it.
template <class T>
void factor_unpivoted(const Distributed<T>& X, const View<Real<T>>& scales,
                      const View<T>& triangle);

/// U := our rows of the vectors below X's diagonal, with their ones and zeros.
template <class T>
void copy_vectors(const Distributed<T>& X, const View<T>& U);

/// B := Q B or Q^H B, by a whole process column. Each process passes its own rows of U and B.
template <class T>
void reflect(const Grid& grid, Apply apply, const View<T>& U, const View<T>& triangle,
             const View<T>& B);

}  // namespace hqrrp::scalapack
