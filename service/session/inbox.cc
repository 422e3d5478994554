#include "service/session/inbox.h"

#include <utility>

#include "service/ops/limits.h"

namespace sightline::service_internal {

void Inbox::Push(Request request) {
  const MutexLock lock(&mutex_);
  if (!read_next_) return;
  reading_ = false;
  bytes_ += request.bytes;
  requests_.push_back(std::move(request));
  ReadIfThereIsRoom();
}

void Inbox::Skip() {
  const MutexLock lock(&mutex_);
  reading_ = false;
  ReadIfThereIsRoom();
}

void Inbox::PushEnd() {
  const MutexLock lock(&mutex_);
  ended_ = true;
}

std::optional<Request> Inbox::Pop() {
  const MutexLock lock(&mutex_);
  if (requests_.empty()) return std::nullopt;
  Request request = std::move(requests_.front());
  requests_.pop_front();
  bytes_ -= request.bytes;
  ReadIfThereIsRoom();
  return request;
}

bool Inbox::exhausted() const {
  const MutexLock lock(&mutex_);
  return ended_ && requests_.empty();
}

bool Inbox::idle() const {
  const MutexLock lock(&mutex_);
  return !ended_ && requests_.empty();
}

void Inbox::StopReading() {
  const MutexLock lock(&mutex_);
  read_next_ = nullptr;
  ended_ = true;
}

void Inbox::Close() {
  const MutexLock lock(&mutex_);
  read_next_ = nullptr;
  requests_.clear();
}

void Inbox::ReadIfThereIsRoom() {
  if (!read_next_ || reading_) return;
  if (bytes_ >= kMaxInboxBytes || requests_.size() >= kMaxInboxRequests) return;
  reading_ = true;
  read_next_();
}

}  // namespace sightline::service_internal
