#ifndef SIGHTLINE_SERVICE_METRICS_H_
#define SIGHTLINE_SERVICE_METRICS_H_

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace sightline {
struct Result;
}  // namespace sightline

namespace sightline::service_internal {

// The server's own clock, as opposed to a vehicle's.
using Clock = std::chrono::steady_clock;

// The server's Prometheus series, which docs/metrics.md lists. No label holds a client's text.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  // Serves /metrics on HOST:PORT and returns the port, or nothing if it cannot be listened on.
  std::optional<int> Expose(const std::string& address);

  // `wait` and `latency` run from the arrival of the scan's last data, until the engine starts and
  // until the result is published.
  void CountProcessedScan(const Result& result, Clock::duration wait, Clock::duration latency);
  void CountDroppedScan();
  void CountPackets(int packets);
  void CountPoses(int poses);
  // `cause` is a v1::WarningCause.
  void CountWarning(int cause);
  void CountMissedResults(uint64_t results);
  void SetSessions(int sessions);
  void SetSubscribers(int subscribers);

 private:
  struct Series;
  std::unique_ptr<Series> series_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_METRICS_H_
