#include "engine/scratch.hpp"

namespace hqrrp::engine {

ScratchBytes::ScratchBytes(std::size_t bytes) : session_(Session::current()) {
  constexpr std::size_t cache_line = 64;
  if (session_ != nullptr) {
    free_before_ = session_->free_scratch;
    data_ = free_before_.data();
    std::size_t space = free_before_.size();
    if (std::align(cache_line, bytes, data_, space) != nullptr) {
      session_->free_scratch = free_before_.last(space - bytes);
      return;
    }
  }
  std::size_t space = bytes + cache_line;
  heap_ = std::make_unique_for_overwrite<std::byte[]>(space);
  data_ = heap_.get();
  std::align(cache_line, bytes, data_, space);
}

}  // namespace hqrrp::engine
