#include "service/session/vehicle_link.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "engine/core/check.h"
#include "service/ops/limits.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::service_internal {

VehicleLink::VehicleLink(const Selection& selection, bool replay, size_t max_kept_bytes,
                         Metrics* metrics)
    : selection_(selection),
      replay_(replay),
      max_kept_bytes_(replay ? max_kept_bytes : 0),
      metrics_(metrics),
      feed_(std::make_unique<Feed>(selection, nullptr, metrics)) {}

absl::Status VehicleLink::CheckResumable(uint64_t received) const {
  const uint64_t forgotten = sent_ - kept_.size();
  if (!replay_ || (received >= forgotten && received <= sent_)) return absl::OkStatus();
  return absl::DataLossError(
      absl::StrCat("responses_received is ", received, ", but the replay can resume only from ",
                   forgotten, " to ", sent_, ": limits.max_resume_bytes is ", max_kept_bytes_));
}

void VehicleLink::Attach(std::shared_ptr<Outbox> outbox, const v1::IngestResponse& opened) {
  outbox_ = std::move(outbox);
  // A live vehicle may have missed tiles, and a new feed starts with all of them.
  if (!replay_) feed_ = std::make_unique<Feed>(selection_, outbox_, metrics_);
  SendNewest(opened);
  for (const auto& message : kept_) Post(message);
}

void VehicleLink::Detach() { outbox_ = nullptr; }

void VehicleLink::Confirm(uint64_t received) {
  confirmed_ = std::clamp(received, confirmed_, sent_);
  while (kept_.size() > sent_ - confirmed_) ForgetOldest();
}

void VehicleLink::SendNewest(const v1::IngestResponse& response, int variant) {
  if (outbox_ == nullptr) return;
  outbox_->Post({response.kind_case(), variant}, response.SerializeAsString());
}

void VehicleLink::Deliver(const std::shared_ptr<const Publication>& publication) {
  if (replay_) {
    for (std::string& message : feed_->Compose(*publication)) SendInOrder(std::move(message));
  } else if (outbox_ != nullptr) {
    feed_->Deliver(publication);
  }
}

void VehicleLink::SendClosed() {
  v1::IngestResponse response;
  response.mutable_closed();
  SendInOrder(response.SerializeAsString());
}

bool VehicleLink::congested() const {
  return replay_ && (outbox_ == nullptr || outbox_->unslotted_entries() >= kMaxUnsentResults);
}

void VehicleLink::SendInOrder(std::string message) {
  ++sent_;
  kept_bytes_ += message.size();
  Post(kept_.emplace_back(std::make_shared<const std::string>(std::move(message))));
  while (kept_bytes_ > max_kept_bytes_) ForgetOldest();
}

void VehicleLink::Post(std::shared_ptr<const std::string> message) {
  if (outbox_ == nullptr) return;
  outbox_->Post(std::nullopt, [message = std::move(message)](uint64_t) {
    return std::vector<std::string>(1, *message);
  });
}

void VehicleLink::ForgetOldest() {
  SIGHTLINE_CHECK(!kept_.empty());
  kept_bytes_ -= kept_.front()->size();
  kept_.pop_front();
}

}  // namespace sightline::service_internal
