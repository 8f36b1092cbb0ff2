// Q = I - U T^-1 U^H for one factored panel, whose Householder vectors U lie below its diagonal.
#pragma once

#include "steps/objects.hpp"

namespace hqrrp {

enum class Apply { Q, adjoint_of_Q };

/// B := Q B or Q^H B. Threads take their own columns where B has enough of them.
template <class T>
void apply_block_reflector(Apply apply, const View<T>& panel, const View<T>& triangle,
                           const View<T>& B);

/// B := B Q or B Q^H.
template <class T>
void apply_block_reflector_from_right(Apply apply, const View<T>& panel, const View<T>& triangle,
                                      const View<T>& B) {
  apply_block_reflector(apply == Apply::Q ? Apply::adjoint_of_Q : Apply::Q, panel.conjugated(),
                        triangle.conjugated(), B.transposed());
}

/// Sets T above its diagonal to that part of U^H U.
template <class T>
void form_triangle(const View<T>& panel, const View<T>& triangle);

}  // namespace hqrrp
