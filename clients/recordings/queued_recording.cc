#include "clients/recordings/queued_recording.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

namespace sightline::internal {
namespace {

constexpr int kMaxWarnings = 100;

// A batch is a small part of a turn, so that a live session gets its scans in time.
bool IsOpenBatch(const Record& record) {
  constexpr size_t kMaxPackets = 64;
  constexpr TimeNs kMaxSpanNs = kNsPerSecond / 100;
  const auto* batch = std::get_if<PacketBatch>(&record);
  return batch != nullptr && batch->size() < kMaxPackets &&
         batch->back().arrival_time - batch->front().arrival_time < kMaxSpanNs;
}

}  // namespace

std::string ToSessionName(std::string text) {
  constexpr size_t kMaxLength = 64;
  std::ranges::replace_if(
      text, [](char c) { return !absl::ascii_isalnum(c) && c != '_'; }, '-');
  return text.substr(0, kMaxLength);
}

absl::StatusOr<bool> QueuedRecording::Next(Record* record) {
  while (more_.value_or(false) && !HasWholeRecord()) {
    more_ = Advance();
    if (absl::IsOutOfRange(more_.status())) {
      Warn(more_.status().message());
      more_ = false;
    }
    if (!more_.value_or(false) && warnings_ > kMaxWarnings) {
      const int64_t left_out = warnings_ - kMaxWarnings;
      Queue(RecordingWarning{absl::StrCat(left_out, " more warnings were left out"), left_out});
    }
  }
  if (queue_.empty()) return more_;
  *record = std::move(queue_.front());
  queue_.pop_front();
  return true;
}

void QueuedRecording::Warn(absl::string_view message) {
  if (++warnings_ <= kMaxWarnings) Queue(RecordingWarning{static_cast<std::string>(message)});
}

void QueuedRecording::QueuePacket(Packet packet) {
  if (queue_.empty() || !IsOpenBatch(queue_.back())) Queue(PacketBatch());
  std::get<PacketBatch>(queue_.back()).push_back(std::move(packet));
}

bool QueuedRecording::HasWholeRecord() const {
  return queue_.size() > 1 || (!queue_.empty() && !IsOpenBatch(queue_.front()));
}

}  // namespace sightline::internal
