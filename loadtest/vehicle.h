#ifndef SIGHTLINE_LOADTEST_VEHICLE_H_
#define SIGHTLINE_LOADTEST_VEHICLE_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <future>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cpp/client.h"
#include "loadtest/planner.h"
#include "loadtest/report.h"

namespace sightline::load {

// Makes a new connection each time.
using Connector = std::function<absl::StatusOr<client::Client>()>;

// A simulated vehicle, which sends a PacketLoop to a live session on its own thread, and the
// subscribers to that session.
class Vehicle {
 public:
  // `loop` must outlast the vehicle.
  Vehicle(std::string name, const PacketLoop* loop)
      : loop_(loop), report_{.name = std::move(name)} {}
  ~Vehicle();

  // Opens the session and the subscriptions, each on a connection of its own.
  absl::Status Open(const Connector& connect, int subscribers, v1::Compression compression);
  void Start(const Schedule& schedule);
  // The first scan that is due from then on is the last. Scans that the sender has not reached by
  // then, because it was held up, count as dropped.
  void StopAt(Clock::time_point end) { end_ = end; }
  // Before StopAt: whether the session or a subscription has ended. Finish then tells why.
  bool HasFailed() const;

  // After StopAt: waits for the last results, for a bounded time.
  absl::StatusOr<VehicleReport> Finish();

 private:
  absl::Status Drive(const Schedule& schedule);
  absl::Status SendBatch(int64_t batch);
  absl::Status Send(const Record& record);
  void Handle(const v1::IngestResponse& response);
  void AddToReport(const ReceiverStats& stats);

  const PacketLoop* loop_;
  std::atomic<Clock::time_point> end_ = Clock::time_point::max();

  // Only the sending thread uses these, until it has ended.
  VehicleReport report_;
  Record packets_ = PacketBatch();

  // Only the session's thread uses these, from Start until the session has ended.
  std::optional<ReceiverStats> stats_;
  TimeNs newest_scan_time_ = INT64_MIN;

  std::vector<std::unique_ptr<Planner>> planners_;
  std::unique_ptr<client::VehicleSession> session_;
  std::future<absl::Status> outcome_;  // Last, since its thread uses the rest.
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_VEHICLE_H_
