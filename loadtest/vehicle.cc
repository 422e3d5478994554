#include "loadtest/vehicle.h"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <thread>

#include "clients/cli/requests.h"

namespace sightline::load {
namespace {

// How long after the end a sender may still catch up, and a subscriber wait for its last result.
constexpr std::chrono::seconds kGrace{1};
constexpr std::chrono::seconds kCloseTimeout{30};

}  // namespace

Vehicle::~Vehicle() {
  if (session_ != nullptr) session_->Cancel();
}

absl::Status Vehicle::Open(const Connector& connect, int subscribers, v1::Compression compression) {
  absl::StatusOr<v1::OpenSession> open = cli::ToOpenSession(loop_->info(), "urban");
  if (!open.ok()) return open.status();
  open->set_name(report_.name);
  open->set_mode(v1::MODE_LIVE);
  open->set_compression(compression);
  // The surroundings jump back after each lap, which the check would take for a jump of the pose.
  (*open->mutable_engine_options())["pose_check.enabled"] = 0;
  if (subscribers == 0) {
    *open->mutable_results() = PlannerSelection();
  } else {
    // The smallest topic: the vehicle only counts its results.
    open->mutable_results()->add_topics(v1::TOPIC_FIGURES);
  }

  absl::StatusOr<client::Client> client = connect();
  if (!client.ok()) return client.status();
  auto session = client->OpenSession(*open, [this](const v1::IngestResponse& response) {
    Handle(response);
    return absl::OkStatus();
  });
  if (!session.ok()) return session.status();
  session_ = *std::move(session);

  for (int i = 0; i < subscribers; ++i) {
    client = connect();
    if (!client.ok()) return client.status();
    planners_.push_back(std::make_unique<Planner>(*client, report_.name));
    if (absl::Status status = planners_.back()->AwaitSubscribed(); !status.ok()) return status;
  }
  return absl::OkStatus();
}

void Vehicle::Start(const Schedule& schedule) {
  stats_.emplace(schedule, loop_->last_packet_delay());
  for (const auto& planner : planners_) planner->Start(*stats_);
  outcome_ = std::async(std::launch::async, &Vehicle::Drive, this, schedule);
}

bool Vehicle::HasFailed() const {
  return outcome_.wait_for(Clock::duration::zero()) == std::future_status::ready ||
         std::any_of(planners_.begin(), planners_.end(),
                     [](const auto& planner) { return planner->HasFailed(); });
}

absl::StatusOr<VehicleReport> Vehicle::Finish() {
  if (outcome_.wait_until(end_.load() + kCloseTimeout) != std::future_status::ready) {
    return absl::DeadlineExceededError("the server did not close the session after the trial");
  }
  if (absl::Status status = outcome_.get(); !status.ok()) return status;
  report_.scans_answered = stats_->latencies().count();
  if (planners_.empty()) AddToReport(*stats_);
  const Clock::time_point deadline = Clock::now() + kGrace;
  for (const auto& planner : planners_) {
    const absl::StatusOr<ReceiverStats> stats = planner->Finish(newest_scan_time_, deadline);
    if (!stats.ok()) return stats.status();
    AddToReport(*stats);
  }
  return report_;
}

absl::Status Vehicle::Drive(const Schedule& schedule) {
  for (int64_t batch = schedule.first_batch();; ++batch) {
    const TimeNs time = loop_->DueTime(batch);
    const Clock::time_point due = schedule.WallTime(time);
    std::this_thread::sleep_until(due);
    const Clock::time_point now = Clock::now();
    if (now - kGrace < end_.load()) {
      if (absl::Status status = SendBatch(batch); !status.ok()) return status;
    }
    if (schedule.IsMeasured(time)) {
      report_.max_send_delay_ms = std::max(report_.max_send_delay_ms, Milliseconds(now - due));
      report_.scans_due += loop_->CompletesScan(batch);
    }
    if (loop_->CompletesScan(batch) && due >= end_.load()) return session_->Finish();
  }
}

// The pose goes first, so that no scan waits for it.
absl::Status Vehicle::SendBatch(int64_t batch) {
  if (loop_->info().has_poses) {
    if (absl::Status status = Send(loop_->GetPose(batch)); !status.ok()) return status;
  }
  loop_->GetPackets(batch, &std::get<PacketBatch>(packets_));
  return Send(packets_);
}

absl::Status Vehicle::Send(const Record& record) {
  v1::IngestRequest request;
  cli::ToRequest(record, &request);
  return session_->Send(std::move(request));
}

void Vehicle::Handle(const v1::IngestResponse& response) {
  if (!response.has_result()) return;
  const v1::Header& header = response.result().header();
  stats_->Add(header.epoch(), header.time_ns(), Clock::now());
  newest_scan_time_ = header.time_ns();
}

void Vehicle::AddToReport(const ReceiverStats& stats) {
  report_.results_missed +=
      std::max<int64_t>(0, report_.scans_answered - stats.latencies().count());
  report_.latencies.Merge(stats.latencies());
  report_.epochs = std::max(report_.epochs, stats.epochs());
  report_.longest_silence_ms = std::max(report_.longest_silence_ms, stats.longest_silence_ms());
}

}  // namespace sightline::load
