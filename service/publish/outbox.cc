#include "service/publish/outbox.h"

#include <algorithm>
#include <utility>

namespace sightline::service_internal {

void Outbox::Post(std::optional<Slot> slot, Encoder encoder) {
  std::unique_lock lock(mutex_);
  if (discarding_ || final_status_) return;
  uint64_t replaced = 0;
  const auto older = std::find_if(entries_.begin(), entries_.end(),
                                  [&](const Entry& entry) { return slot && entry.slot == slot; });
  if (older != entries_.end()) {
    replaced = older->replaced + 1;
    entries_.erase(older);
  }
  entries_.push_back({slot, std::move(encoder), replaced});
  Pump(std::move(lock));
}

void Outbox::Post(Slot slot, std::string message) {
  Post(slot, [message = std::move(message)](uint64_t) { return std::vector{message}; });
}

int Outbox::unslotted_entries() const {
  const std::lock_guard lock(mutex_);
  return std::count_if(entries_.begin(), entries_.end(),
                       [](const Entry& entry) { return !entry.slot; });
}

void Outbox::Close(absl::Status status) {
  std::unique_lock lock(mutex_);
  if (!final_status_) final_status_ = std::move(status);
  Pump(std::move(lock));
}

void Outbox::Discard() {
  const std::lock_guard lock(mutex_);
  discarding_ = true;
  entries_.clear();
  messages_.clear();
}

void Outbox::OnWritten() {
  std::unique_lock lock(mutex_);
  busy_ = false;
  Pump(std::move(lock));
}

void Outbox::Pump(std::unique_lock<std::mutex> lock) {
  if (busy_) return;
  if (messages_.empty() && entries_.empty()) {
    if (!final_status_) return;
    busy_ = true;
    const absl::Status status = *final_status_;
    lock.unlock();
    stream_->End(status);
    return;
  }

  busy_ = true;
  if (messages_.empty()) {
    const Entry entry = std::move(entries_.front());
    entries_.pop_front();
    // Encoding can take milliseconds, and must not hold up a session that posts meanwhile.
    lock.unlock();
    std::vector<std::string> messages = entry.encoder(entry.replaced);
    lock.lock();
    std::move(messages.begin(), messages.end(), std::back_inserter(messages_));
  }
  std::string message = std::move(messages_.front());
  messages_.pop_front();
  lock.unlock();
  stream_->Send(std::move(message));
}

}  // namespace sightline::service_internal
