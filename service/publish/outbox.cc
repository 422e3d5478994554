#include "service/publish/outbox.h"

#include <algorithm>
#include <utility>

#include "engine/core/check.h"

namespace sightline::service_internal {

void Outbox::Post(std::optional<Slot> slot, Encoder encoder) {
  Action action;
  {
    const MutexLock lock(&mutex_);
    if (discarding_ || final_status_) return;
    uint64_t replaced = 0;
    const auto older = std::find_if(entries_.begin(), entries_.end(),
                                    [&](const Entry& entry) { return slot && entry.slot == slot; });
    if (older != entries_.end()) {
      replaced = older->replaced + 1;
      entries_.erase(older);
    }
    entries_.push_back({slot, std::move(encoder), replaced});
    action = ClaimNextAction();
  }
  Perform(std::move(action));
}

void Outbox::Post(Slot slot, std::string message) {
  Post(slot, [message = std::move(message)](uint64_t) { return std::vector{message}; });
}

int Outbox::unslotted_entries() const {
  const MutexLock lock(&mutex_);
  return std::count_if(entries_.begin(), entries_.end(),
                       [](const Entry& entry) { return !entry.slot; });
}

void Outbox::Close(absl::Status status) {
  Action action;
  {
    const MutexLock lock(&mutex_);
    if (!final_status_) final_status_ = std::move(status);
    action = ClaimNextAction();
  }
  Perform(std::move(action));
}

void Outbox::Discard() {
  const MutexLock lock(&mutex_);
  discarding_ = true;
  entries_.clear();
  messages_.clear();
}

void Outbox::OnWritten() {
  Action action;
  {
    const MutexLock lock(&mutex_);
    SIGHTLINE_DCHECK(busy_);
    busy_ = false;
    action = ClaimNextAction();
  }
  Perform(std::move(action));
}

Outbox::Action Outbox::ClaimNextAction() {
  if (busy_) return {};
  if (messages_.empty() && entries_.empty()) {
    if (!final_status_) return {};
    busy_ = true;
    return *final_status_;
  }
  busy_ = true;
  if (!messages_.empty()) return PopMessage();
  Entry entry = std::move(entries_.front());
  entries_.pop_front();
  return entry;
}

void Outbox::Perform(Action action) {
  if (const auto* status = std::get_if<absl::Status>(&action)) return stream_->End(*status);
  if (const auto* entry = std::get_if<Entry>(&action)) {
    std::vector<std::string> messages = entry->encoder(entry->replaced);
    SIGHTLINE_CHECK(!messages.empty());
    const MutexLock lock(&mutex_);
    std::move(messages.begin(), messages.end(), std::back_inserter(messages_));
    action = PopMessage();
  }
  if (auto* message = std::get_if<std::string>(&action)) stream_->Send(std::move(*message));
}

std::string Outbox::PopMessage() {
  std::string message = std::move(messages_.front());
  messages_.pop_front();
  return message;
}

}  // namespace sightline::service_internal
