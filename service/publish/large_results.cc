#include "service/publish/large_results.h"

#include <chrono>
#include <memory>
#include <utility>
#include <vector>

#include "service/publish/outbox.h"

namespace sightline::service_internal {

void LargeResults::AskForTurn(const std::shared_ptr<Outbox>& outbox) {
  if (const MutexLock lock(&mutex_); is_waiting_.insert(outbox.get()).second)
    waiting_.push_back(outbox);
  Wake();
}

void LargeResults::SetUnsent(const std::shared_ptr<Outbox>& outbox, size_t bytes) {
  {
    const MutexLock lock(&mutex_);
    Unsent& unsent = unsent_[outbox];
    unsent_bytes_ += bytes - unsent.bytes;
    unsent = {bytes, Clock::now()};
    if (bytes == 0) unsent_.erase(outbox);
    if (waiting_.empty()) return;
  }
  Wake();
}

void LargeResults::LookForStalls() {
  if (const MutexLock lock(&mutex_); waiting_.empty()) return;
  Wake();
}

bool LargeResults::Step() {
  constexpr std::chrono::seconds kMaxStall{2};
  std::shared_ptr<Outbox> next;
  std::vector<std::shared_ptr<Outbox>> stalled;
  {
    const MutexLock lock(&mutex_);
    if (waiting_.empty()) return false;
    if (unsent_bytes_ < max_unsent_bytes_) {
      next = std::move(waiting_.front());
      waiting_.pop_front();
      is_waiting_.erase(next.get());
    } else {
      for (const auto& [outbox, unsent] : unsent_) {
        if (Clock::now() - unsent.since > kMaxStall) stalled.push_back(outbox);
      }
    }
  }
  for (const auto& outbox : stalled) outbox->CutOff();
  if (next != nullptr) next->TakeTurn();
  return next != nullptr;
}

}  // namespace sightline::service_internal
