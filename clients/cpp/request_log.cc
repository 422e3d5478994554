#include "clients/cpp/request_log.h"

#include <utility>

#include "engine/core/check.h"

namespace sightline::client::internal {
namespace {

// For a replay, a few scans: enough to keep the server busy, and less than its inbox holds.
constexpr size_t kMaxReplayBytes = 8 << 20;
constexpr size_t kMaxLiveBytes = 256 << 10;
constexpr size_t kMaxRequests = 512;

}  // namespace

bool RequestLog::full() const {
  return bytes_ >= (replay_ ? kMaxReplayBytes : kMaxLiveBytes) || entries_.size() >= kMaxRequests;
}

void RequestLog::Add(Request request) {
  if (request->has_paths()) newest_paths_ = request;
  const size_t bytes = request->ByteSizeLong();
  bytes_ += bytes;
  entries_.push_back({std::move(request), bytes});
}

RequestLog::Request RequestLog::TakeUnwritten() {
  SIGHTLINE_CHECK(HasUnwritten());
  Request request = entries_[written_++].request;
  if (!replay_) PopFront();
  return request;
}

void RequestLog::Acknowledge(uint64_t requests) {
  for (; replay_ && acknowledged_ < requests && !entries_.empty(); ++acknowledged_) PopFront();
}

void RequestLog::Rewind() {
  written_ = 0;
  if (replay_) return;
  while (!entries_.empty()) PopFront();
  if (newest_paths_ != nullptr) Add(newest_paths_);
}

void RequestLog::PopFront() {
  bytes_ -= entries_.front().bytes;
  entries_.pop_front();
  if (written_ > 0) --written_;
}

}  // namespace sightline::client::internal
