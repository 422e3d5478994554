// The server's Prometheus metrics.

#ifndef SIGHTLINE_SERVICE_OPS_METRICS_H_
#define SIGHTLINE_SERVICE_OPS_METRICS_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "engine/core/rig/sensor_health.h"
#include "service/ops/clock.h"

namespace sightline {
struct Result;
}  // namespace sightline

namespace sightline::service_internal {

// Why a call was refused or a session failed: the `reason` label of errors_total.
enum class ErrorReason : uint8_t {
  kInvalid,
  kUnauthenticated,
  kDenied,
  kLimit,
  kNameTaken,
  kResumeFailed,
  kIdle,
  kAbandoned,
  kEngine,
};
const char* NameOf(ErrorReason reason);

// The server's state at one scrape. Per-session series are built from it each time, so they
// disappear with their session.
struct ServerSnapshot {
  struct Sensor {
    std::string name;
    SensorCondition condition = SensorCondition::kAwaited;
    uint64_t scans = 0;
  };
  struct Session {
    std::string name;
    uint64_t scans_processed = 0;
    uint64_t scans_dropped = 0;
    double latency_s = 0;
    double scan_age_s = 0;
    double result_age_s = 0;
    int objects = 0;
    int subscribers = 0;
    std::vector<Sensor> sensors;
  };

  int sessions = 0;
  int interrupted_sessions = 0;
  int max_sessions = 0;
  int subscribers = 0;
  int worker_threads = 0;
  int64_t leased_bytes = 0;
  int64_t max_memory_bytes = 0;
  int64_t dropped_log_entries = 0;
  std::vector<Session> shown;
};

// The server's Prometheus series, which docs/metrics.md lists. Thread-safe.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  // In Prometheus's text format.
  std::string Render(const ServerSnapshot& snapshot) const;

  void CountProcessedScan(const Result& result);
  // Both durations start when a live scan's last data arrives. `wait` ends when the engine starts,
  // and `latency` when the result is published.
  void ObserveDelays(Clock::duration wait, Clock::duration latency);
  // Of a live result when it is published, from its scan's end on the vehicle.
  void ObserveResultAge(Clock::duration age, bool stale);
  // In these two, `cause` is a v1::WarningCause.
  void CountDroppedScans(int cause, uint64_t scans);
  void CountWarnings(int cause, uint64_t cases);
  void CountError(ErrorReason reason);
  void CountPackets(int packets);
  void CountPoses(int poses);
  void CountMissedResults(uint64_t results);
  void CountOpenedSession();
  void CountResumedSession();
  void CountReceivedBytes(size_t bytes);
  void CountSentBytes(size_t bytes);

 private:
  struct Series;
  std::unique_ptr<Series> series_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_OPS_METRICS_H_
