#ifndef SIGHTLINE_SERVICE_SESSION_SESSION_H_
#define SIGHTLINE_SERVICE_SESSION_SESSION_H_

#include <array>
#include <bitset>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/engine.h"
#include "service/ops/round_robin.h"
#include "service/session/backend.h"
#include "service/session/inbox.h"
#include "service/session/input/intake.h"
#include "service/session/session_memory.h"
#include "service/session/session_report.h"
#include "service/session/vehicle_link.h"

namespace sightline::service_internal {

// One vehicle's session: requests go through its intake and its engine, and results out to its
// receivers. It knows nothing of threads or gRPC; SessionDriver calls it, one thread at a time.
class Session {
 public:
  static absl::StatusOr<std::unique_ptr<Session>> Create(const v1::OpenSession& open,
                                                         Backend* backend);

  // After Open succeeds, the caller must call Connect, and finally End.
  absl::Status Open() { return report_.Open(); }
  void Connect(const IngestCall& call, const v1::IngestRequest& opening, bool resumed);
  void Interrupt() { report_.Interrupt(); }
  void End(const absl::Status& status) { report_.End(status); }

  bool live() const { return live_; }
  bool resumable() const { return !resume_key_.empty(); }
  bool HasKey(const std::string& key) const {
    return resumable() && SecretsAreEqual(key, resume_key_);
  }
  VehicleLink& link() { return link_; }

  // Call Accept and EndInput only while WantsInput() is true. Accept fails if the request exceeds
  // one of the server's limits.
  bool WantsInput() const { return intake_.WantsInput(); }
  absl::Status Accept(const Request& request);
  void EndInput(bool flush_partial_turn);

  // If a scan is due, processes it, publishes any result and returns true. Also updates the report.
  bool Advance();
  bool HasDueScan() const { return intake_.HasDueScan(); }

  // As in Intake.
  std::optional<Clock::time_point> end_of_wait() const { return intake_.end_of_wait(); }

 private:
  Session(const SessionSetup& setup, std::vector<std::unique_ptr<PacketAssembler>> assemblers,
          std::unique_ptr<Engine> engine, std::unique_ptr<SessionMemory> memory, Backend* backend);

  void Route(const Request& request);
  void SetPaths(const v1::PathSet& message);
  void SendNewPacketFormats();
  void RestartEngine(TimeNs clock_step);
  void BookMemory();
  // Outside the engine.
  size_t HeldBytes() const;
  void Process(const DueScan& due);
  absl::Status RunEngine(const DueScan& due);
  void KeepOtherPoints(const DueScan& due);
  v1::Header MakeHeader(uint64_t scan);
  void Publish(const v1::Header& header, const DueScan& due);
  void AddImage();

  Backend* backend_;
  std::unique_ptr<SessionMemory> memory_;
  std::bitset<kMaxSensors> awaited_formats_;  // The vehicle has yet to be sent these.
  bool live_;
  std::string resume_key_;
  VehicleLink link_;
  SessionReport report_;
  Intake intake_;
  std::unique_ptr<Engine> engine_;
  // What RestartEngine gives to the next engine.
  EngineOptions engine_options_;
  std::vector<Path> paths_;
  std::shared_ptr<RoundRobin> subscribers_strand_;  // As in CorridorSource.

  v1::EpochCause epoch_cause_ = v1::EPOCH_CAUSE_SESSION_OPENED;
  std::bitset<kMaxSensors> warned_of_rings_;
  Result result_;
  std::vector<ClassifiedPoint> points_;

  // What the scans since the last result add to the next.
  struct Pending {
    v1::InputQuality quality;
    std::vector<std::string> other_points;
    std::array<TimeNs, kStageCount> stage_ns = {};
    TimeNs total_ns = 0;
  };
  Pending pending_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_SESSION_H_
