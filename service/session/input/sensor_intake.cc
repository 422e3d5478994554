#include "service/session/input/sensor_intake.h"

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "engine/core/check.h"
#include "net/compression/cloud_codec.h"
#include "service/session/input/packet_format.h"

namespace sightline::service_internal {
namespace {

std::string DescribeMissingPoses(const WaitingScan& scan, const PoseBuffer& poses) {
  if (poses.empty()) return "no pose has come. A vehicle without poses needs no_poses (--no-poses)";
  const bool late = scan.end_time > poses.newest_time();
  const double gap_s =
      ToSeconds(late ? scan.end_time - poses.newest_time() : poses.oldest_time() - scan.start_time);
  return absl::StrFormat(
      "it %s. If the clocks differ, add about %.3f s to the poses' times, with pose_time_offset_ns "
      "(--pose-time-offset)",
      late ? absl::StrFormat("ends %.3f s after the newest pose", gap_s)
           : absl::StrFormat("starts %.3f s before the oldest pose", gap_s),
      ToSeconds(scan.end_time - scan.newest_pose_time.value_or(poses.newest_time())));
}

std::string DescribeClockEvent(const ClockEvent& event) {
  const double amount_s = ToSeconds(event.amount);
  if (event.kind == ClockEvent::Kind::kVehicleClockStepped) {
    return absl::StrFormat(
        "the vehicle's clock stepped by %+.3f s. The packets' times now follow it, in a new epoch. "
        "Start sending only once the clock is set, as after `chronyc waitsync`",
        amount_s);
  }
  if (event.kind == ClockEvent::Kind::kSensorClockFroze) {
    return "the sensor's clock is frozen: its packets repeat one stamp, so their arrival times are "
           "used. Check the sensor's time source (PTP, GPS), or set it to its internal clock";
  }
  return absl::StrFormat(
      "the packets' arrival times have drifted by %+.3f s from their stamps and do not settle, so "
      "scans are degraded. Check the sensor's time source and the network's load, and play "
      "captures at their own speed",
      amount_s);
}

}  // namespace

SensorIntake::SensorIntake(const SessionSetup& setup, int sensor,
                           std::unique_ptr<PacketAssembler> assembler, PoseIntake* poses,
                           TurnOrder* order, SessionReport* report)
    : sensor_(sensor),
      live_(setup.mode == v1::MODE_LIVE),
      takes_poses_(setup.engine.pose_source != PoseSource::kOdometry),
      poses_(poses),
      order_(order),
      report_(report),
      calibration_(setup.sensors[sensor].calibration),
      assembler_options_(
          PacketAssemblerOptions::ForMount(setup.sensors[sensor].vehicle_from_sensor)),
      queue_(live_, FromSeconds(setup.engine.max_pose_extrapolation_s),
             takes_poses_ ? &poses->buffer() : nullptr),
      assembler_(std::move(assembler)) {
  LearnPacketFormat();
}

void SensorIntake::LearnPacketFormat() {
  if (codec_ || assembler_ == nullptr || assembler_->layout() == nullptr) return;
  v1::PacketFormat format =
      DescribePackets(*assembler_->layout(), assembler_options_.cut_azimuth_rad);
  format.set_sensor(sensor_);
  codec_.emplace(std::move(format));
}

std::shared_ptr<const v1::PacketBatch> SensorIntake::Expand(
    const v1::CompressedPackets& compressed) {
  auto batch = std::make_shared<v1::PacketBatch>();
  const absl::Status status =
      codec_ ? codec_->Decode(compressed, batch.get())
             : absl::FailedPreconditionError("the server has not sent a packet format");
  if (status.ok()) return batch;
  Warn(v1::WARNING_CAUSE_BAD_PACKET,
       absl::StrCat("compressed packets were dropped: ", status.message()));
  return nullptr;
}

void SensorIntake::AddCloud(const v1::CompressedCloud& compressed, const Delivery& delivery) {
  const auto cloud = std::make_shared<v1::PointCloud>();
  const absl::Status status = net_internal::DecodeCloud(compressed, cloud.get());
  if (status.ok()) return AddCloud(cloud, delivery);
  report_->DropScan(sensor_, next_scan_number_++, v1::WARNING_CAUSE_BAD_SCAN, status.message());
}

void SensorIntake::SkipScans(uint32_t scans) {
  if (assembler_ != nullptr) {
    assembler_->DiscardOpenTurns();
    EnqueueAssembledScans();
  }
  next_scan_number_ += scans;
  report_->CountDroppedScans(sensor_, v1::WARNING_CAUSE_UPLINK_SLOW, scans);
  Warn(v1::WARNING_CAUSE_UPLINK_SLOW,
       absl::StrCat(
           "the vehicle left out ", scans, " scans before scan ", next_scan_number_,
           ", because its link was too slow or down. Compression (--compression) needs less of it"),
       scans);
}

void SensorIntake::AddPackets(std::shared_ptr<const v1::PacketBatch> batch,
                              const Delivery& delivery) {
  if (assembler_ == nullptr) {
    absl::StatusOr<std::unique_ptr<PacketAssembler>> detecting =
        PacketAssembler::Create("", calibration_, assembler_options_);
    if (!detecting.ok()) {
      Warn(v1::WARNING_CAUSE_BAD_REQUEST,
           absl::StrCat("packets were dropped: ", detecting.status().message()));
      return;
    }
    assembler_ = *std::move(detecting);
  }
  SIGHTLINE_DCHECK(batch_ == nullptr);  // Or the rest of the previous batch would be lost.
  if (batch->packets().empty()) return;
  batch_ = std::move(batch);
  next_packet_ = 0;
  batch_delivery_ = delivery;
  batch_time_ = batch_->packets().rbegin()->arrival_time_ns();
}

void SensorIntake::AddCloud(const std::shared_ptr<const v1::PointCloud>& cloud,
                            const Delivery& delivery) {
  const uint64_t number = next_scan_number_++;
  if (const absl::Status status = ValidateCloud(*cloud); !status.ok()) {
    report_->DropScan(sensor_, number, v1::WARNING_CAUSE_BAD_SCAN, status.message());
    return;
  }
  Enqueue({.number = number,
           .start_time = cloud->start_time_ns(),
           .end_time = cloud->end_time_ns(),
           .arrival = delivery.arrival,
           .cloud = cloud,
           .measurement = ages_.Measure(cloud->end_time_ns(), cloud->end_time_ns(), delivery),
           .bytes = cloud->points().size() + cloud->rings().size() + cloud->times().size()});
}

void SensorIntake::EndInput(bool flush_partial_turn) {
  if (assembler_ != nullptr && flush_partial_turn) {
    assembler_->Flush();
    EnqueueAssembledScans();
  }
  queue_.StopWaiting();
}

std::optional<DueScan> SensorIntake::TakeScan() {
  WaitingScan waiting = queue_.Pop();
  const absl::Status status = Load(&waiting);
  order_->NoteUse(sensor_, waiting.end_time, status.ok());
  if (!status.ok()) {
    report_->DropScan(sensor_, waiting.number, v1::WARNING_CAUSE_BAD_SCAN, status.message());
    return std::nullopt;
  }
  return DueScan{sensor_,
                 waiting.number,
                 waiting.arrival,
                 &scan_,
                 waiting.faults,
                 std::exchange(clock_step_, 0),
                 waiting.measurement};
}

void SensorIntake::ReleaseScan() {
  if (assembler_ != nullptr) assembler_->Recycle(std::exchange(scan_, {}));
}

int SensorIntake::DecodePacket() {
  const v1::Packet& packet = batch_->packets(next_packet_++);
  const std::span payload(reinterpret_cast<const uint8_t*>(packet.payload().data()),
                          packet.payload().size());
  const absl::Status status = assembler_->Add(payload, packet.arrival_time_ns());
  if (!status.ok())
    Warn(v1::WARNING_CAUSE_BAD_PACKET, absl::StrCat("a packet was dropped: ", status.message()));
  const int scans = EnqueueAssembledScans();
  if (IsValidTime(packet.arrival_time_ns())) order_->NotePacket(sensor_, packet.arrival_time_ns());
  WarnAboutStream();
  LearnPacketFormat();
  if (next_packet_ == batch_->packets_size()) batch_ = nullptr;
  return scans;
}

void SensorIntake::WarnAboutStream() {
  if (!std::exchange(sensors_mixed_, assembler_->sensors_mixed()) && sensors_mixed_) {
    Warn(v1::WARNING_CAUSE_SENSORS_MIXED, MixDetector::kAdvice);
  }
  const std::optional<ClockEvent> event = assembler_->TakeClockEvent();
  if (!event) return;
  const bool stepped = event->kind == ClockEvent::Kind::kVehicleClockStepped;
  Warn(stepped ? v1::WARNING_CAUSE_CLOCK_STEPPED : v1::WARNING_CAUSE_SENSOR_CLOCK,
       DescribeClockEvent(*event));
  if (stepped) FollowClockStep(event->amount);
}

void SensorIntake::FollowClockStep(TimeNs step) {
  // The scans that wait are on the former time line, for which no more poses come.
  for (; !queue_.empty(); queue_.Pop())
    report_->CountDroppedScans(sensor_, v1::WARNING_CAUSE_NO_POSE, 1);
  // Each sensor notices the step by itself, but the poses and the engine follow it only once.
  if (step < 0 && sensor_ == 0) poses_->Forget();
  pose_lag_ = {};
  ages_.Reset();
  if (sensor_ == 0) clock_step_ = step;
}

int SensorIntake::EnqueueAssembledScans() {
  int scans = 0;
  StreamFaults faults;
  for (Scan scan; assembler_->TakeScan(&scan, &faults);) {
    constexpr size_t kBytesPerCell = 17;
    ++scans;
    const size_t bytes = kBytesPerCell * scan.cells();
    const Measurement measurement = ages_.Measure(scan.end_time(), batch_time_, batch_delivery_);
    Enqueue({.number = next_scan_number_++,
             .start_time = scan.start_time(),
             .end_time = scan.end_time(),
             .arrival = batch_delivery_.arrival,
             .assembled = std::exchange(scan, {}),
             .faults = faults,
             .measurement = measurement,
             .bytes = bytes});
  }
  return scans;
}

void SensorIntake::Enqueue(WaitingScan scan) {
  if (!poses_->buffer().empty()) scan.newest_pose_time = poses_->buffer().newest_time();
  if (live_ && takes_poses_) pose_lag_.AddScan(scan.end_time, scan.newest_pose_time);
  order_->NoteScan(sensor_, scan.end_time);
  queue_.Push(std::move(scan));
  // A replay never needs this, because it stops reading input instead.
  if (live_ && queue_.IsOverfull()) DropOldestScan();
}

void SensorIntake::DropOldestScan() {
  const ScanQueue::Action action = queue_.NextAction();
  const WaitingScan scan = queue_.Pop();
  if (action == ScanQueue::Action::kNoPose) order_->NoteUse(sensor_, scan.end_time, false);
  if (action == ScanQueue::Action::kNoPose &&
      (poses_->LacksFixAt(scan.start_time) || poses_->LacksFixAt(scan.end_time))) {
    report_->DropScan(sensor_, scan.number, v1::WARNING_CAUSE_NO_POSE,
                      "the GNSS receiver had no fix. Wait for one, or use no_poses (--no-poses)");
  } else if (pose_lag_.late()) {
    // Also the scans that are skipped when a burst makes all that waited ready at once.
    report_->DropScan(sensor_, scan.number, v1::WARNING_CAUSE_NO_POSE, pose_lag_.Describe());
  } else if (action == ScanQueue::Action::kSkip) {
    report_->DropScan(sensor_, scan.number, v1::WARNING_CAUSE_SCAN_SKIPPED,
                      "the live session was behind, and a newer scan had come");
  } else {
    report_->DropScan(sensor_, scan.number, v1::WARNING_CAUSE_NO_POSE,
                      DescribeMissingPoses(scan, poses_->buffer()));
  }
}

absl::Status SensorIntake::Load(WaitingScan* waiting) {
  if (waiting->cloud == nullptr) {
    scan_ = std::move(waiting->assembled);
    return absl::OkStatus();
  }
  const std::span<const CloudPoint> points = ReadCloud(*waiting->cloud, &cloud_);
  return organiser_.Organise(cloud_, points, &scan_);
}

}  // namespace sightline::service_internal
