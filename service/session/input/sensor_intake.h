#ifndef SIGHTLINE_SERVICE_SESSION_INPUT_SENSOR_INTAKE_H_
#define SIGHTLINE_SERVICE_SESSION_INPUT_SENSOR_INTAKE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "engine/core/point_cloud.h"
#include "engine/sensors/cloud_organiser.h"
#include "engine/sensors/packet_assembler.h"
#include "net/compression/packet_codec.h"
#include "service/session/from_proto.h"
#include "service/session/input/pose_intake.h"
#include "service/session/input/pose_lag.h"
#include "service/session/input/scan_ages.h"
#include "service/session/input/scan_queue.h"
#include "service/session/input/turn_order.h"
#include "service/session/session_report.h"

namespace sightline::service_internal {

struct DueScan {
  int sensor = 0;
  uint64_t number = 0;         // Among its sensor's scans.
  Clock::time_point arrival;   // When its last packet or its cloud arrived.
  const Scan* scan = nullptr;  // Valid until ReleaseScan or TakeScan.
  StreamFaults faults;
  // Not 0 if the vehicle's clock has stepped since the last scan: by this much, the last time.
  TimeNs clock_step = 0;
  Measurement measurement;
  std::optional<uint64_t> result_number;  // Absent if it gives no result.
};

// The input of one sensor. It assembles packets or organises clouds into scans, and holds each
// until ScanQueue says that its wait for poses is over. Bad input becomes a warning in the
// SessionReport.
class SensorIntake {
 public:
  // The pointers must outlast it. `assembler` is null if the sensor's model is not known.
  SensorIntake(const SessionSetup& setup, int sensor, std::unique_ptr<PacketAssembler> assembler,
               PoseIntake* poses, TurnOrder* order, SessionReport* report);

  // Null if they cannot be expanded.
  std::shared_ptr<const v1::PacketBatch> Expand(const v1::CompressedPackets& compressed);
  // Call it only while no batch is being decoded.
  void AddPackets(std::shared_ptr<const v1::PacketBatch> batch, const Delivery& delivery);
  bool decoding() const { return batch_ != nullptr; }
  // Decodes the batch's next packet, and returns the number of scans that this completes.
  int DecodePacket();
  void AddCloud(const std::shared_ptr<const v1::PointCloud>& cloud, const Delivery& delivery);
  void AddCloud(const v1::CompressedCloud& compressed, const Delivery& delivery);
  // The vehicle has left out this many scans before the data that comes next.
  void SkipScans(uint32_t scans);
  void EndInput(bool flush_partial_turn);
  void WaitForPoses(bool wait) { queue_.set_poses(wait ? &poses_->buffer() : nullptr); }
  void OnResumed() { ages_.Reset(); }

  const ScanQueue& queue() const { return queue_; }

  // These three need a waiting scan, and act on the oldest. Take drops it if it is invalid.
  void DropOldestScan();
  void DropOldestScan(v1::WarningCause cause, absl::string_view reason) {
    report_->DropScan(sensor_, queue_.Pop().number, cause, reason);
  }
  std::optional<DueScan> TakeScan();
  // Returns the memory of the scan last taken to the packet assembler.
  void ReleaseScan();
  uint64_t TakeScanNumber() { return next_scan_number_++; }

  // Null until the sensor's model is known.
  const v1::PacketFormat* packet_format() const { return codec_ ? &codec_->format() : nullptr; }

 private:
  void Warn(v1::WarningCause cause, absl::string_view message, uint64_t cases = 1) {
    report_->WarnAboutSensor(sensor_, cause, message, cases);
  }
  void LearnPacketFormat();
  // Returns their number.
  int EnqueueAssembledScans();
  void WarnAboutStream();
  void FollowClockStep(TimeNs step);
  void Enqueue(WaitingScan scan);
  absl::Status Load(WaitingScan* waiting);

  int sensor_;
  bool live_;
  bool takes_poses_;
  PoseIntake* poses_;
  TurnOrder* order_;
  SessionReport* report_;
  std::string calibration_;  // Kept for a sensor whose model is yet to be detected.
  PacketAssemblerOptions assembler_options_;
  PoseLag pose_lag_;
  ScanQueue queue_;
  uint64_t next_scan_number_ = 0;

  std::unique_ptr<PacketAssembler> assembler_;
  // A batch may hold many turns, so a replay decodes it only up to the next due scan.
  std::shared_ptr<const v1::PacketBatch> batch_;
  int next_packet_ = 0;
  Delivery batch_delivery_;
  TimeNs batch_time_ = 0;  // The arrival time of its last packet, on the vehicle's clock.
  std::optional<net_internal::PacketCodec> codec_;
  ScanAges ages_;
  TimeNs clock_step_ = 0;
  bool sensors_mixed_ = false;

  CloudOrganiser organiser_;
  PointCloud cloud_;
  Scan scan_;  // The one last taken.
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INPUT_SENSOR_INTAKE_H_
