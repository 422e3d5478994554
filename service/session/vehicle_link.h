#ifndef SIGHTLINE_SERVICE_SESSION_VEHICLE_LINK_H_
#define SIGHTLINE_SERVICE_SESSION_VEHICLE_LINK_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <string>

#include "service/publish/feed.h"
#include "service/publish/outbox.h"

namespace sightline::v1 {
class IngestResponse;
}  // namespace sightline::v1

namespace sightline::service_internal {

// Sends responses to a session's vehicle, over whichever call is currently attached. A replay's
// results are kept until the vehicle confirms them, so that they can be sent again after a
// reconnect. Not thread-safe.
class VehicleLink {
 public:
  // `max_kept_bytes` is 0 for a session that cannot be resumed.
  VehicleLink(const Selection& selection, bool replay, size_t max_kept_bytes, Metrics* metrics);

  // Fails with DATA_LOSS unless every response after the first `received` can still be sent.
  absl::Status CheckResumable(uint64_t received) const;
  // Sends `opened`, and then what has not been confirmed.
  void Attach(std::shared_ptr<Outbox> outbox, const v1::IngestResponse& opened);
  void Detach();
  // The vehicle has received this many responses, so they need not be kept.
  void Confirm(uint64_t received);

  // Sends a response that replaces any queued one of the same kind and variant. It is dropped while
  // no call is attached.
  void SendNewest(const v1::IngestResponse& response, int variant = 0);
  // The feed decides whether the vehicle wants a scan, and Deliver sends it.
  Feed& feed() { return *feed_; }
  void Deliver(const std::shared_ptr<const Publication>& publication);
  void SendClosed();

  // Whether a replay must pause until its vehicle reads or reconnects.
  bool congested() const;
  size_t kept_bytes() const { return kept_bytes_; }
  bool all_confirmed() const { return !replay_ || confirmed_ == sent_; }

 private:
  void SendInOrder(std::string message);
  void Post(std::shared_ptr<const std::string> message);
  void ForgetOldest();

  Selection selection_;
  bool replay_;
  size_t max_kept_bytes_;
  Metrics* metrics_;
  std::shared_ptr<Outbox> outbox_;  // Null while detached.
  std::unique_ptr<Feed> feed_;

  std::deque<std::shared_ptr<const std::string>> kept_;  // The last of the `sent_` responses.
  size_t kept_bytes_ = 0;
  uint64_t sent_ = 0;
  uint64_t confirmed_ = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_VEHICLE_LINK_H_
