#ifndef SIGHTLINE_SERVICE_SESSION_INTAKE_H_
#define SIGHTLINE_SERVICE_SESSION_INTAKE_H_

#include <memory>
#include <optional>

#include "engine/core/point_cloud.h"
#include "engine/sensors/cloud_organiser.h"
#include "engine/sensors/packet_assembler.h"
#include "service/session/from_proto.h"
#include "service/session/pose_intake.h"
#include "service/session/scan_queue.h"
#include "service/session/session_report.h"

namespace sightline::service_internal {

// Turns a session's packets, clouds and poses into scans that are fit for the engine. What is
// wrong with them goes to the report. Not thread-safe.
class Intake {
 public:
  struct DueScan {
    uint64_t number = 0;
    Clock::time_point arrival;   // Of its last data.
    const Scan* scan = nullptr;  // Valid until ReleaseScan or TakeScan.
  };

  // `assembler` is null for a sensor that sends clouds.
  Intake(const SessionSetup& setup, std::unique_ptr<PacketAssembler> assembler,
         SessionReport* report);

  // A replay takes no input while a scan is due. So a scan meets the same poses and paths,
  // however the threads are timed.
  bool WantsInput() const { return live_ || !queue_.HasDue(); }

  // These four need WantsInput.
  void AddPackets(std::shared_ptr<const v1::PacketBatch> batch, Clock::time_point arrival);
  void AddCloud(const std::shared_ptr<const v1::PointCloud>& cloud, Clock::time_point arrival);
  void AddPoses(const v1::PoseBatch& batch);
  void EndInput(bool flush_partial_turn);

  bool HasDueScan() const { return queue_.HasDue(); }
  // The next scan to process, after dropping those that cannot or need not be.
  std::optional<DueScan> TakeScan();
  // Lets the next turn have the memory of the scan last taken.
  void ReleaseScan();

  const PoseIntake& poses() const { return poses_; }

 private:
  bool IsDeclared(uint32_t sensor);
  void DecodePackets();
  void EnqueueAssembledScans();
  void Enqueue(WaitingScan scan);
  void DropOldestScan();
  absl::Status Load(WaitingScan* waiting);

  bool live_;
  SessionReport* report_;
  bool takes_poses_;
  std::string calibration_;  // For a sensor whose model the packets will show.
  PacketAssemblerOptions assembler_options_;
  PoseIntake poses_;
  ScanQueue queue_;
  uint64_t next_scan_number_ = 0;

  std::unique_ptr<PacketAssembler> assembler_;
  // A batch may hold many turns, so a replay decodes it only up to the next due scan.
  std::shared_ptr<const v1::PacketBatch> batch_;
  int next_packet_ = 0;
  Clock::time_point batch_arrival_;

  CloudOrganiser organiser_;
  PointCloud cloud_;
  Scan scan_;  // The one last taken.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INTAKE_H_
