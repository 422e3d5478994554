#include "loadtest/planner.h"

namespace sightline::load {
namespace {

v1::SubscribeRequest RequestFor(const std::string& session) {
  v1::SubscribeRequest request;
  request.set_session(session);
  *request.mutable_results() = PlannerSelection();
  return request;
}

}  // namespace

v1::Selection PlannerSelection() {
  v1::Selection selection;
  selection.add_topics(v1::TOPIC_OBJECTS);
  selection.add_topics(v1::TOPIC_CORRIDORS);
  selection.add_topics(v1::TOPIC_TILES);
  return selection;
}

Planner::Planner(const client::Client& client, const std::string& session)
    : subscription_(client.Subscribe(RequestFor(session))) {}

void Planner::Start(const ReceiverStats& stats) {
  outcome_ = std::async(std::launch::async, &Planner::Read, this, stats);
}

bool Planner::HasFailed() const {
  return outcome_.wait_for(Clock::duration::zero()) == std::future_status::ready;
}

absl::StatusOr<ReceiverStats> Planner::Finish(TimeNs last_scan_time, Clock::time_point deadline) {
  while (newest_scan_time_ < last_scan_time && Clock::now() < deadline) {
    outcome_.wait_for(std::chrono::milliseconds(5));
    if (HasFailed()) break;
  }
  subscription_->Cancel();
  return outcome_.get();
}

absl::StatusOr<ReceiverStats> Planner::Read(ReceiverStats stats) {
  while (true) {
    const absl::StatusOr<v1::SubscribeResponse> response = subscription_->Next();
    if (absl::IsCancelled(response.status())) return stats;
    if (!response.ok()) return response.status();
    if (!response->has_result()) continue;
    const v1::Header& header = response->result().header();
    stats.Add(header.epoch(), header.time_ns(), Clock::now());
    newest_scan_time_ = header.time_ns();
  }
}

}  // namespace sightline::load
