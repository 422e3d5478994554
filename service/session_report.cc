#include "service/session_report.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <utility>

#include "absl/strings/str_cat.h"

namespace sightline::service_internal {
namespace {

// Microseconds since 1970, made strictly increasing. So no epoch recurs in this process, and none
// is likely to in another.
uint64_t NewEpoch() {
  static std::atomic<uint64_t> newest = 0;
  const uint64_t now =
      std::chrono::system_clock::now().time_since_epoch() / std::chrono::microseconds(1);
  for (uint64_t previous = newest;;) {
    const uint64_t epoch = std::max(previous + 1, now);
    if (newest.compare_exchange_weak(previous, epoch)) return epoch;
  }
}

}  // namespace

SessionReport::SessionReport(const SessionSetup& setup, std::shared_ptr<Outbox> outbox,
                             Backend* backend)
    : outbox_(std::move(outbox)), backend_(backend) {
  session_.set_name(setup.name);
  session_.set_state(v1::SESSION_STATE_OPEN);
  session_.set_mode(setup.mode);
  session_.set_profile(setup.profile);
  BeginEpoch();
}

absl::Status SessionReport::Open() {
  if (absl::Status status = backend_->directory.Open(session_); !status.ok()) return status;
  backend_->log.Info(name(), absl::StrCat("opened in ", v1::Mode_Name(session_.mode())));
  v1::IngestResponse response;
  response.mutable_opened()->set_epoch(epoch());
  Send(response);
  return absl::OkStatus();
}

void SessionReport::End(const absl::Status& status) {
  Flush();
  session_.set_state(v1::SESSION_STATE_ENDED);
  session_.set_error(std::string{status.message()});
  backend_->log.Info(name(), absl::StrCat("ended after ", session_.scans_processed(), " scans",
                                          status.ok() ? "" : ": ", status.message()));
  backend_->directory.End(session_);
}

void SessionReport::BeginEpoch() { session_.set_epoch(NewEpoch()); }

void SessionReport::CountPackets(int packets) {
  session_.set_packets(session_.packets() + packets);
  backend_->metrics.CountPackets(packets);
}

void SessionReport::CountPoses(int poses) {
  session_.set_poses(session_.poses() + poses);
  backend_->metrics.CountPoses(poses);
}

void SessionReport::CountProcessedScan(const Result& result, Clock::duration wait,
                                       Clock::duration latency) {
  total_engine_ns_ += result.total_ns;
  session_.set_scans_processed(session_.scans_processed() + 1);
  session_.set_mean_engine_ns(total_engine_ns_ / session_.scans_processed());
  session_.set_scan_time_ns(result.time);
  session_.set_objects(result.objects.size());
  backend_->metrics.CountProcessedScan(result, wait, latency);
}

void SessionReport::DropScan(uint64_t scan, v1::WarningCause cause, absl::string_view reason) {
  session_.set_scans_dropped(session_.scans_dropped() + 1);
  backend_->metrics.CountDroppedScan();
  Warn(cause, absl::StrCat("scan ", scan, " was dropped: ", reason));
}

void SessionReport::Warn(v1::WarningCause cause, absl::string_view message) {
  v1::Warning& warning = WarningOf(cause);
  warning.set_count(warning.count() + 1);
  warning.set_message(std::string{message});
  backend_->metrics.CountWarning(cause);
  // Only cases 1, 2, 4, 8 and so on, so that a broken sensor cannot flood the log.
  if (std::has_single_bit(warning.count())) {
    backend_->log.Warning(name(), absl::StrCat(message, " (case ", warning.count(), ")"));
  }
  v1::IngestResponse response;
  *response.mutable_warning() = warning;
  Send(response, cause);
}

void SessionReport::Flush() {
  backend_->directory.Update(session_);
  if (std::exchange(acknowledged_requests_, requests_) == requests_) return;
  v1::IngestResponse response;
  response.mutable_acknowledgement()->set_requests(requests_);
  Send(response);
}

v1::Warning& SessionReport::WarningOf(v1::WarningCause cause) {
  for (v1::Warning& warning : *session_.mutable_warnings()) {
    if (warning.cause() == cause) return warning;
  }
  v1::Warning& warning = *session_.add_warnings();
  warning.set_cause(cause);
  return warning;
}

void SessionReport::Send(const v1::IngestResponse& response, int variant) {
  outbox_->Post({response.kind_case(), variant}, response.SerializeAsString());
}

}  // namespace sightline::service_internal
