#include "engine/session.hpp"

#include "engine/blis.hpp"
#include "engine/threads.hpp"

namespace hqrrp::engine {
namespace {

thread_local Session* current_session = nullptr;

}  // namespace

Session::Session(const Resources& resources)
    : outer_(current_session),
      threads_(resources.frugal ? 1 : allowed_threads(resources.threads)),
      frugal_(resources.frugal) {
  if (resources.scratch_bytes > 0) {
    owned_scratch_ = std::make_unique_for_overwrite<std::byte[]>(resources.scratch_bytes);
    free_scratch = {owned_scratch_.get(), resources.scratch_bytes};
  }
  if (!frugal_) reserve_memory_for_blis(threads_);
  current_session = this;
}

Session::~Session() { current_session = outer_; }

Session* Session::current() { return current_session; }

}  // namespace hqrrp::engine
