#include "service/session/session_report.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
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

SessionReport::SessionReport(const SessionSetup& setup, VehicleLink* link, Backend* backend)
    : link_(link), backend_(backend) {
  session_.set_name(setup.name);
  session_.set_state(v1::SESSION_STATE_OPEN);
  session_.set_mode(setup.mode);
  session_.set_profile(setup.profile);
  for (const SensorSetup& sensor : setup.sensors) {
    v1::SensorHealth& health = *session_.add_sensors();
    health.set_name(sensor.name);
    health.set_condition(v1::SENSOR_CONDITION_AWAITED);
  }
  BeginEpoch();
}

absl::Status SessionReport::Open() { return backend_->directory.Open(session_); }

void SessionReport::Connect(const IngestCall& call, bool resumed, v1::SessionOpened opened) {
  if (resumed) {
    backend_->metrics.CountResumedSession();
  } else {
    backend_->metrics.CountOpenedSession();
  }
  backend_->log.Info(resumed ? "resumed" : "opened", {{"session", name()},
                                                      {"mode", v1::Mode_Name(session_.mode())},
                                                      {"peer", call.peer()},
                                                      {"token", call.caller().name()}});
  session_.set_state(v1::SESSION_STATE_OPEN);
  backend_->directory.Update(session_);

  v1::IngestResponse response;
  *response.mutable_opened() = std::move(opened);
  response.mutable_opened()->set_epoch(epoch());
  response.mutable_opened()->set_resumed(resumed);
  response.mutable_opened()->set_requests(requests_);
  link_->Confirm(call.responses_received());
  link_->Attach(call.outbox(), response);
  // Warnings are sent again, because they may have been lost with the previous call.
  for (const v1::Warning& warning : session_.warnings()) Send(warning);
}

void SessionReport::Interrupt() {
  link_->Detach();
  session_.set_state(v1::SESSION_STATE_INTERRUPTED);
  backend_->directory.Update(session_);
  backend_->log.Warning("interrupted", {{"session", name()}});
}

void SessionReport::End(const absl::Status& status) {
  session_.set_state(v1::SESSION_STATE_ENDED);
  session_.set_error(std::string{status.message()});
  backend_->log.Info("ended", {{"session", name()},
                               {"scans", std::to_string(session_.scans_processed())},
                               {"error", session_.error()}});
  Flush();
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
  session_.set_latency_ns(std::chrono::nanoseconds(latency).count());
  backend_->metrics.CountProcessedScan(result);
  // A replay's scans queue by design, so their delays would distort the latency of live sessions.
  if (session_.mode() == v1::MODE_LIVE) backend_->metrics.ObserveDelays(wait, latency);
}

void SessionReport::NoteResultAge(const Measurement& measurement) {
  const Clock::duration age = Clock::now() - measurement.time;
  session_.set_result_age_ns(ToWire(age));
  backend_->metrics.ObserveResultAge(age, age > measurement.stale_after);
}

void SessionReport::NoteHealth(const v1::Header& header) {
  for (int index = 0; index < header.sensors_size(); ++index) {
    const v1::SensorHealth& health = header.sensors(index);
    const bool changed = health.condition() != session_.sensors(index).condition();
    *session_.mutable_sensors(index) = health;
    const auto warn_if = [&](v1::SensorCondition condition, v1::WarningCause cause,
                             const char* text) {
      if (changed && health.condition() == condition)
        Warn(cause, absl::StrCat("from scan ", header.scan(), " on, sensor ", health.name(), text));
    };
    warn_if(v1::SENSOR_CONDITION_SILENT, v1::WARNING_CAUSE_SENSOR_SILENT,
            " is silent: no usable scan of it comes. Check its power, its cable and its clock");
    warn_if(v1::SENSOR_CONDITION_COVERED, v1::WARNING_CAUSE_SENSOR_COVERED,
            " seems covered: it has lost most of its returns. Clean its window");
    warn_if(v1::SENSOR_CONDITION_MISALIGNED, v1::WARNING_CAUSE_SENSOR_MISALIGNED,
            " is out of alignment with the others, and is left out. Check its bracket and its "
            "clock, and run `sightline calibrate`");
  }
}

void SessionReport::CountDroppedScans(int sensor, v1::WarningCause cause, uint64_t scans) {
  if (sensor != 0) return;
  session_.set_scans_dropped(session_.scans_dropped() + scans);
  backend_->metrics.CountDroppedScans(cause, scans);
}

void SessionReport::DropScan(int sensor, uint64_t scan, v1::WarningCause cause,
                             absl::string_view reason) {
  CountDroppedScans(sensor, cause, 1);
  WarnAboutSensor(sensor, cause, absl::StrCat("scan ", scan, " was dropped: ", reason));
}

void SessionReport::WarnAboutSensor(int sensor, v1::WarningCause cause, absl::string_view message,
                                    uint64_t cases) {
  if (session_.sensors_size() == 1) return Warn(cause, message, cases);
  Warn(cause, absl::StrCat("sensor ", sensor_name(sensor), ": ", message), cases);
}

void SessionReport::Warn(v1::WarningCause cause, absl::string_view message, uint64_t cases) {
  v1::Warning& warning = WarningOf(cause);
  warning.set_count(warning.count() + cases);
  warning.set_message(std::string{message});
  backend_->metrics.CountWarnings(cause, cases);
  // Only occurrences 1, 2, 4, 8 and so on are logged, so that a broken sensor cannot flood the log.
  if (std::bit_width(warning.count()) > std::bit_width(warning.count() - cases)) {
    backend_->log.Warning("warned", {{"session", name()},
                                     {"cause", v1::WarningCause_Name(cause)},
                                     {"count", std::to_string(warning.count())},
                                     {"message", warning.message()}});
  }
  Send(warning);
}

void SessionReport::Flush() {
  backend_->directory.Update(session_);
  constexpr uint64_t kLiveRequestsPerAcknowledgement = 64;
  if (session_.mode() != v1::MODE_LIVE ||
      requests_ >= acknowledged_requests_ + kLiveRequestsPerAcknowledgement) {
    Acknowledge();
  }
}

void SessionReport::Acknowledge() {
  if (std::exchange(acknowledged_requests_, requests_) == requests_) return;
  v1::IngestResponse response;
  response.mutable_acknowledgement()->set_requests(requests_);
  link_->SendNewest(response);
}

v1::Warning& SessionReport::WarningOf(v1::WarningCause cause) {
  for (v1::Warning& warning : *session_.mutable_warnings()) {
    if (warning.cause() == cause) return warning;
  }
  v1::Warning& warning = *session_.add_warnings();
  warning.set_cause(cause);
  return warning;
}

void SessionReport::Send(const v1::Warning& warning) {
  v1::IngestResponse response;
  *response.mutable_warning() = warning;
  link_->SendNewest(response, warning.cause());
}

}  // namespace sightline::service_internal
