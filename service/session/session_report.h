#ifndef SIGHTLINE_SERVICE_SESSION_SESSION_REPORT_H_
#define SIGHTLINE_SERVICE_SESSION_SESSION_REPORT_H_

#include <cstdint>
#include <string>

#include "engine/result.h"
#include "service/session/backend.h"
#include "service/session/from_proto.h"
#include "service/session/ingest_call.h"
#include "service/session/vehicle_link.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::service_internal {

// Records a session's state, counters and warnings, and reports them to the vehicle, the directory,
// the metrics and the log. Not thread-safe.
class SessionReport {
 public:
  SessionReport(const SessionSetup& setup, VehicleLink* link, Backend* backend);

  const std::string& name() const { return session_.name(); }
  uint64_t epoch() const { return session_.epoch(); }

  // Registers the session in the directory. The methods below may be called only if this succeeded.
  absl::Status Open();
  // `opened` holds what was agreed for this call.
  void Connect(const IngestCall& call, bool resumed, v1::SessionOpened opened);
  void Interrupt();
  void End(const absl::Status& status);
  void BeginEpoch();

  void CountRequest() { ++requests_; }
  void CountPackets(int packets);
  void CountPoses(int poses);
  void CountProcessedScan(const Result& result, Clock::duration wait, Clock::duration latency);
  void NoteResultAge(const Measurement& measurement);
  // Takes the health of the sensors from a result, and warns of each new fault.
  void NoteHealth(const v1::Header& header);
  const std::string& sensor_name(int sensor) const { return session_.sensors(sensor).name(); }
  // These go on when the engine is replaced.
  void CountScanOf(int sensor) {
    session_.mutable_sensors(sensor)->set_scans(scans_of(sensor) + 1);
  }
  uint64_t scans_of(int sensor) const { return session_.sensors(sensor).scans(); }
  // Only the first sensor's scans count as dropped, since the others give no result.
  void DropScan(int sensor, uint64_t scan, v1::WarningCause cause, absl::string_view reason);
  // For scans whose loss another warning explains.
  void CountDroppedScans(int sensor, v1::WarningCause cause, uint64_t scans);
  void Warn(v1::WarningCause cause, absl::string_view message, uint64_t cases = 1);
  // Names the sensor, if there are several.
  void WarnAboutSensor(int sensor, v1::WarningCause cause, absl::string_view message,
                       uint64_t cases = 1);

  // Publishes the counters to the directory, and acknowledges the requests so far. A live vehicle
  // does not wait for acknowledgements, so it gets one only for every 64 requests.
  void Flush();
  void Acknowledge();

 private:
  v1::Warning& WarningOf(v1::WarningCause cause);
  void Send(const v1::Warning& warning);

  VehicleLink* link_;
  Backend* backend_;
  v1::Session session_;
  TimeNs total_engine_ns_ = 0;
  uint64_t requests_ = 1;  // Includes the `open` request.
  uint64_t acknowledged_requests_ = 0;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_SESSION_REPORT_H_
