#include "clients/cpp/request_log.h"

#include <cstdint>
#include <utility>

#include "engine/core/check.h"

namespace sightline::client::internal {

bool RequestLog::full() const {
  // A few scans: enough to keep the server busy, and less than its inbox holds.
  constexpr size_t kMaxBytes = 8 << 20;
  constexpr size_t kMaxRequests = 512;
  return bytes_ >= kMaxBytes || entries_.size() >= kMaxRequests;
}

void RequestLog::Add(Request request) {
  const size_t bytes = request->ByteSizeLong();
  bytes_ += bytes;
  entries_.push_back({std::move(request), bytes});
}

RequestLog::Request RequestLog::TakeUnwritten() {
  SIGHTLINE_CHECK(HasUnwritten());
  return entries_[written_++].request;
}

void RequestLog::Acknowledge(uint64_t requests) {
  for (; acknowledged_ < requests && !entries_.empty(); ++acknowledged_) {
    bytes_ -= entries_.front().bytes;
    entries_.pop_front();
    if (written_ > 0) --written_;
  }
}

}  // namespace sightline::client::internal
