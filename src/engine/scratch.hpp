// Temporaries, stacked in the session's scratch.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "engine/session.hpp"
#include "engine/view.hpp"

namespace hqrrp::engine {

/// Uninitialized memory. It comes from the heap only if there is no session, or if a user's step
/// wants more than the session foresaw.
class ScratchBytes {
 public:
  explicit ScratchBytes(std::size_t bytes);
  ~ScratchBytes() {
    if (session_ != nullptr) session_->free_scratch = free_before_;
  }
  ScratchBytes(const ScratchBytes&) = delete;
  ScratchBytes& operator=(const ScratchBytes&) = delete;

  void* data() const { return data_; }

 private:
  Session* session_;
  std::span<std::byte> free_before_;
  std::unique_ptr<std::byte[]> heap_;
  void* data_ = nullptr;
};

/// An odd number of cache lines, so that the columns of a matrix do not share cache sets.
constexpr Index padded_length(Index length, Index element_size) {
  constexpr Index line = 64;
  const Index bytes = length * element_size;
  return bytes <= line ? (length > 0 ? length : 1)
                       : (ceil_div(bytes, line) | 1) * line / element_size;
}

/// An uninitialized column-major matrix.
template <class T>
class Scratch : private ScratchBytes, public View<T> {
 public:
  explicit Scratch(Index rows, Index cols = 1)
      : Scratch(rows, cols, cols == 1 ? rows : padded_length(rows, sizeof(T))) {}
  using View<T>::data;
  T* begin() const { return data; }
  T* end() const { return data + this->m; }

 private:
  Scratch(Index rows, Index cols, Index stride)
      : ScratchBytes(stride * cols * sizeof(T)),
        View<T>{static_cast<T*>(ScratchBytes::data()), rows, cols, 1, stride} {}
};

}  // namespace hqrrp::engine
