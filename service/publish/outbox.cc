#include "service/publish/outbox.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "engine/core/check.h"
#include "service/ops/limits.h"
#include "service/publish/large_results.h"

namespace sightline::service_internal {

void Outbox::Post(std::optional<Slot> slot, Encoder encoder, Traits traits,
                  Preparation preparation) {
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
    entries_.push_back({slot, std::move(encoder), replaced, traits, std::move(preparation)});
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

bool Outbox::HasWaitingResult() const {
  const MutexLock lock(&mutex_);
  return std::any_of(entries_.begin(), entries_.end(),
                     [](const Entry& entry) { return entry.traits.result; });
}

void Outbox::OnProbe(const v1::Probe& probe) {
  Action action;
  {
    const MutexLock lock(&mutex_);
    pacer_.OnProbe(probe);
    action = ClaimNextAction();
  }
  Perform(std::move(action));
}

void Outbox::TakeTurn() {
  Action action;
  {
    const MutexLock lock(&mutex_);
    has_turn_ = true;
    action = ClaimNextAction();
    has_turn_ = false;
  }
  Perform(std::move(action));
}

void Outbox::CutOff() {
  {
    const MutexLock lock(&mutex_);
    if (!writing_large_) return;
    cancelling_ = true;
  }
  stream_->Cancel();
  Action action;
  {
    const MutexLock lock(&mutex_);
    cancelling_ = false;
    action = ClaimNextAction();
  }
  Perform(std::move(action));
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
    if (writing_large_) ReportUnsent();
    action = ClaimNextAction();
  }
  Perform(std::move(action));
}

Outbox::Action Outbox::ClaimNextAction() {
  if (busy_ || cancelling_) return {};
  if (messages_.empty() && entries_.empty()) {
    if (!final_status_) return {};
    busy_ = true;
    return *final_status_;
  }
  if (!messages_.empty()) {
    busy_ = true;
    return PopMessage();
  }
  auto next = entries_.begin();
  if (!MayWrite(*next))
    next = std::find_if(next, entries_.end(),
                        [](const Entry& entry) { return entry.traits.overtakes; });
  if (next == entries_.end()) return {};
  busy_ = true;
  Entry entry = std::move(*next);
  entries_.erase(next);
  if (entry.traits.result) pacer_.OnSent(Clock::now());
  return entry;
}

bool Outbox::MayWrite(const Entry& entry) {
  if (entry.traits.live && !final_status_ && !pacer_.MaySend(Clock::now())) return false;
  if (!entry.traits.large || large_results_ == nullptr || has_turn_) return true;
  large_results_->AskForTurn(shared_from_this());
  return false;
}

void Outbox::ReportUnsent() {
  size_t bytes = 0;
  for (const std::string& message : messages_) bytes += message.size();
  writing_large_ = bytes > 0;
  large_results_->SetUnsent(shared_from_this(), bytes);
}

void Outbox::Perform(Action action) {
  if (const auto* status = std::get_if<absl::Status>(&action)) return stream_->End(*status);
  if (auto* message = std::get_if<std::string>(&action)) return stream_->Send(std::move(*message));
  if (auto* entry = std::get_if<Entry>(&action))
    entry->preparation.strand ? StartPreparing(std::move(*entry)) : EncodeAndSend(*entry);
}

// The outbox stays busy meanwhile, so its stream is not ended.
void Outbox::StartPreparing(Entry entry) {
  // Its size is not known yet, but the next turns must allow for it.
  if (entry.traits.large && large_results_ != nullptr)
    large_results_->SetUnsent(shared_from_this(), kMaxResponseBytes);
  const std::shared_ptr<RoundRobin> strand = entry.preparation.strand;
  strand->Add(
      [self = shared_from_this(), entry = std::move(entry)] { return self->Prepare(entry); });
}

bool Outbox::Prepare(const Entry& entry) {
  std::optional<absl::Status> ending;
  {
    const MutexLock lock(&mutex_);
    if (discarding_) ending = final_status_;
    if (ending && entry.traits.large && large_results_ != nullptr) ReportUnsent();
  }
  if (ending) {
    stream_->End(*ending);
    return false;
  }
  if (entry.preparation.step()) return true;
  EncodeAndSend(entry);
  return false;
}

void Outbox::EncodeAndSend(const Entry& entry) {
  std::vector<std::string> messages = entry.encoder(entry.replaced);
  SIGHTLINE_CHECK(!messages.empty());
  std::string first;
  {
    const MutexLock lock(&mutex_);
    std::move(messages.begin(), messages.end(), std::back_inserter(messages_));
    if (entry.traits.large && large_results_ != nullptr) ReportUnsent();
    first = PopMessage();
  }
  stream_->Send(std::move(first));
}

std::string Outbox::PopMessage() {
  std::string message = std::move(messages_.front());
  messages_.pop_front();
  return message;
}

}  // namespace sightline::service_internal
