#include "engine/session.hpp"

#include "engine/address_space.hpp"
#include "engine/blis.hpp"
#include "engine/huge_pages.hpp"
#include "engine/packed.hpp"

namespace hqrrp::engine {
namespace {

thread_local Session* current_session = nullptr;

}  // namespace

Session::Session(const Resources& resources)
    : outer_(current_session),
      outer_worker_(this_worker()),
      threads_(resources.frugal ? 1 : allowed_threads(resources.threads)),
      engine_(choose_engine(resources.engine)),
      frugal_(resources.frugal) {
  constexpr std::size_t page = 4096;
  const bool may_pack = !frugal_ && engine_ == Engine::tuned;
  const std::size_t packing_bytes = may_pack ? threads_ * kPackingBytes + page : 0;
  const std::size_t bytes = packing_bytes + resources.scratch_bytes;
  if (bytes > 0) owned_scratch_ = std::make_unique_for_overwrite<std::byte[]>(bytes);
  if (bytes >= kLeastMappedBytes) prefer_huge_pages(owned_scratch_.get(), bytes);
  free_scratch = {owned_scratch_.get() + packing_bytes, resources.scratch_bytes};

  void* packing = nullptr;
  if (!frugal_) {
    threads_ = reserve_memory_for_blis(secure_threads(threads_));
    prepare_micro_kernels();
    if (engine_ == Engine::tuned && !packing_fits_blis()) engine_ = Engine::blis;
  }
  if (may_pack && engine_ == Engine::tuned) {
    std::size_t space = packing_bytes;
    packing = owned_scratch_.get();
    std::align(page, threads_ * kPackingBytes, packing, space);
  }
  this_worker() = {0, static_cast<std::byte*>(packing)};
  current_session = this;
}

Session::~Session() {
  if (outer_ == nullptr) pass_on_memory_for_blis();
  current_session = outer_;
  this_worker() = outer_worker_;
}

Session* Session::current() { return current_session; }

}  // namespace hqrrp::engine
