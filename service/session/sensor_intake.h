#ifndef SIGHTLINE_SERVICE_SESSION_INTAKE_H_
#define SIGHTLINE_SERVICE_SESSION_INTAKE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/core/point_cloud.h"
#include "engine/sensors/cloud_organiser.h"
#include "engine/sensors/packet_assembler.h"
#include "net/compression/packet_codec.h"
#include "service/session/from_proto.h"
#include "service/session/pose_intake.h"
#include "service/session/pose_lag.h"
#include "service/session/scan_ages.h"
#include "service/session/scan_queue.h"
#include "service/session/session_report.h"

namespace sightline::service_internal {

// A session's input stage. It assembles packets or organises clouds into scans, collects the poses,
// and holds each scan until it is due: that is, until ScanQueue says that its wait for poses is
// over. Bad input becomes a warning in the SessionReport. Not thread-safe.
class Intake {
 public:
  struct DueScan {
    uint64_t number = 0;
    Clock::time_point arrival;   // When its last packet or its cloud arrived.
    const Scan* scan = nullptr;  // Valid until ReleaseScan or TakeScan.
    StreamFaults faults;
    // Not 0 if the vehicle's clock has stepped since the last scan: by this much, the last time.
    TimeNs clock_step = 0;
    Measurement measurement;
  };

  // `assembler` is null for a sensor that sends clouds.
  Intake(const SessionSetup& setup, std::unique_ptr<PacketAssembler> assembler,
         SessionReport* report);

  // A replay accepts no input while a scan is due. So each scan is processed with the same poses
  // and paths, whatever the timing of the threads.
  bool WantsInput() const { return batch_ == nullptr && WantsScans(); }

  // Call these only while WantsInput() is true.
  void AddPackets(std::shared_ptr<const v1::PacketBatch> batch, const Delivery& delivery);
  void AddPackets(const v1::CompressedPackets& compressed, const Delivery& delivery);
  void AddCloud(const std::shared_ptr<const v1::PointCloud>& cloud, const Delivery& delivery);
  void AddCloud(const v1::CompressedCloud& compressed, const Delivery& delivery);
  // The vehicle has left out this many scans before the data that comes next.
  void SkipScans(uint32_t scans);
  void AddPoses(const v1::PoseBatch& batch);
  void EndInput(bool flush_partial_turn);
  // Whether scans wait for the vehicle's poses. They do not once the engine has stopped using them.
  void WaitForPoses(bool wait) {
    queue_.set_poses(wait && takes_poses_ ? &poses_.buffer() : nullptr);
  }

  // Whether TakeScan has something to do.
  bool HasDueScan() const { return queue_.HasDue() || batch_ != nullptr; }
  // Returns the next scan to process, if any. First drops those that are stale, invalid or without
  // poses.
  std::optional<DueScan> TakeScan();
  // Returns the memory of the scan last taken to the packet assembler.
  void ReleaseScan();

  const PoseIntake& poses() const { return poses_; }
  // Null until the sensor's model is known.
  const v1::PacketFormat* packet_format() const { return codec_ ? &codec_->format() : nullptr; }
  size_t waiting_bytes() const { return queue_.bytes(); }
  // Drops the oldest waiting scan, for want of memory. One must be waiting.
  void ShedScan(absl::string_view reason) {
    report_->DropScan(queue_.Pop().number, v1::WARNING_CAUSE_NO_MEMORY, reason);
  }
  void OnResumed() { ages_.Reset(); }

 private:
  bool WantsScans() const { return live_ || !queue_.HasDue(); }
  bool IsDeclared(uint32_t sensor);
  void LearnPacketFormat();
  void DecodePackets();
  void EnqueueAssembledScans();
  void WarnAboutStream();
  void FollowClockStep(TimeNs step);
  void Enqueue(WaitingScan scan);
  void DropOldestScan();
  absl::Status Load(WaitingScan* waiting);

  bool live_;
  SessionReport* report_;
  bool takes_poses_;
  std::string calibration_;  // Kept for a sensor whose model is yet to be detected.
  PacketAssemblerOptions assembler_options_;
  PoseIntake poses_;
  PoseLag pose_lag_;
  ScanQueue queue_;
  uint64_t next_scan_number_ = 0;

  std::unique_ptr<PacketAssembler> assembler_;
  // A batch may hold many turns, so a replay decodes it only up to the next due scan.
  std::shared_ptr<const v1::PacketBatch> batch_;
  int next_packet_ = 0;
  Delivery batch_delivery_;
  TimeNs batch_time_ = 0;  // The arrival time of its last packet, on the vehicle's clock.
  int scans_this_step_ = 0;
  std::optional<net_internal::PacketCodec> codec_;
  ScanAges ages_;
  TimeNs clock_step_ = 0;
  bool sensors_mixed_ = false;

  CloudOrganiser organiser_;
  PointCloud cloud_;
  Scan scan_;  // The one last taken.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INTAKE_H_
