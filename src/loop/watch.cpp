#include <utility>

#include "loop/loop_observer.hpp"

namespace hqrrp {
namespace {

thread_local LoopObserver* waiting = nullptr;

}  // namespace

AwaitedLoop::AwaitedLoop(LoopObserver& observer) : outer_(std::exchange(waiting, &observer)) {}

AwaitedLoop::~AwaitedLoop() { waiting = outer_; }

Watch::Watch(Worksheet worksheet, const Operands& operands) {
  if (waiting == nullptr || !waiting->waits_for(worksheet, operands.A)) return;
  observer_ = std::exchange(waiting, nullptr);
  observer_->begin(operands);
}

bool Watch::report_guard(const FLA_Obj& ATL, bool value) const {
  return observer_->at_guard(ATL, value);
}

void Watch::report_repartitioning(const FLA_Obj& A00, const FLA_Obj& A11) const {
  observer_->repartitioned(A00, A11);
}

}  // namespace hqrrp
