#ifndef SIGHTLINE_LOADTEST_PLANNER_H_
#define SIGHTLINE_LOADTEST_PLANNER_H_

#include <atomic>
#include <future>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "clients/cpp/client.h"
#include "loadtest/receiver_stats.h"

namespace sightline::load {

// The topics that a typical planner takes: objects, corridors and tiles.
v1::Selection PlannerSelection();

// A simulated planner: it subscribes, reads on its own thread, and records only when results
// arrive.
class Planner {
 public:
  Planner(const client::Client& client, const std::string& session);
  ~Planner() { subscription_->Cancel(); }

  // Waits until the server has accepted or refused the subscription.
  absl::Status AwaitSubscribed() { return subscription_->Next().status(); }
  void Start(const ReceiverStats& stats);
  bool HasFailed() const;

  // Waits for the results up to the scan that ends at `last_scan_time`, but not beyond `deadline`.
  absl::StatusOr<ReceiverStats> Finish(TimeNs last_scan_time, Clock::time_point deadline);

 private:
  absl::StatusOr<ReceiverStats> Read(ReceiverStats stats);

  std::unique_ptr<client::Subscription> subscription_;
  std::atomic<TimeNs> newest_scan_time_ = INT64_MIN;
  std::future<absl::StatusOr<ReceiverStats>> outcome_;  // Last, since its thread uses the rest.
};

}  // namespace sightline::load

#endif  // SIGHTLINE_LOADTEST_PLANNER_H_
