#include "clients/recordings/overrides.h"

#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/recordings/poses/pose_file.h"
#include "clients/recordings/queued_recording.h"
#include "engine/sensors/packet_assembler.h"

namespace sightline::internal {
namespace {

class RecordingWithOverrides final : public QueuedRecording {
 public:
  // `assembler` is needed only for packets with untimed poses, to find the end time of each scan.
  RecordingWithOverrides(RecordingInfo info, std::unique_ptr<Recording> recording,
                         std::optional<PoseFile> poses, std::unique_ptr<PacketAssembler> assembler,
                         TimeNs pose_time_offset)
      : QueuedRecording(std::move(info)),
        recording_(std::move(recording)),
        poses_(std::move(poses)),
        assembler_(std::move(assembler)),
        pose_time_offset_(pose_time_offset) {}

 private:
  absl::StatusOr<bool> Advance() override {
    Record record;
    absl::StatusOr<bool> more = recording_->Next(&record);
    if (!more.value_or(false)) {
      if (poses_) QueueLastPoses();
    } else if (!poses_ || std::holds_alternative<RecordingWarning>(record)) {
      Queue(std::move(record));
    } else if (const auto* cloud = std::get_if<PointCloud>(&record)) {
      QueuePoseOfScan(cloud->end_time);
      QueuePosesPast(cloud->end_time);
      Queue(std::move(record));
    } else if (const auto* batch = std::get_if<PacketBatch>(&record)) {
      if (assembler_) FindScans(*batch);
      QueuePosesPast(batch->back().arrival_time);
      Queue(std::move(record));
    }
    return more;
  }

  void QueuePosesPast(TimeNs time) {
    const std::vector<TimedPose>& poses = poses_->timed;
    while (next_ < poses.size() &&
           (next_ == 0 || poses[next_ - 1].time + pose_time_offset_ <= time)) {
      Queue(poses[next_++]);
    }
  }

  void QueuePoseOfScan(TimeNs end_time) {
    const Table<Pose>& poses = poses_->per_scan;
    if (scans_ < poses.size() && poses[scans_]) Queue(TimedPose{end_time, *poses[scans_]});
    ++scans_;
  }

  void FindScans(const PacketBatch& batch) {
    for (const auto& [time, payload] : batch) {
      // The server warns of the packets that it refuses.
      assembler_->Add({reinterpret_cast<const uint8_t*>(payload.data()), payload.size()}, time)
          .IgnoreError();
      while (assembler_->TakeScan(&scan_)) QueuePoseOfScan(scan_.end_time());
    }
  }

  void QueueLastPoses() {
    if (assembler_) {
      assembler_->Flush();
      while (assembler_->TakeScan(&scan_)) QueuePoseOfScan(scan_.end_time());
    }
    if (!poses_->per_scan.empty() && poses_->per_scan.size() != scans_) {
      Warn(absl::StrCat("the pose file has ", poses_->per_scan.size(),
                        " rows without times, but there are ", scans_, " scans"));
    }
  }

  std::unique_ptr<Recording> recording_;
  std::optional<PoseFile> poses_;  // They replace the recording's.
  std::unique_ptr<PacketAssembler> assembler_;
  TimeNs pose_time_offset_;
  size_t next_ = 0;  // Among the timed poses.
  size_t scans_ = 0;
  Scan scan_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Recording>> ApplyOverrides(std::unique_ptr<Recording> recording,
                                                          const RecordingOptions& options) {
  if (!options.vehicle_from_sensor && options.pose_file.empty()) return recording;
  RecordingInfo info = recording->info();
  if (options.vehicle_from_sensor) {
    info.vehicle_from_sensor = *options.vehicle_from_sensor;
    info.mount_known = true;
  }
  std::optional<PoseFile> poses;
  std::unique_ptr<PacketAssembler> assembler;
  Warnings warnings;
  if (!options.pose_file.empty()) {
    absl::StatusOr<PoseFile> file = ReadPoseFile(options.pose_file, &warnings);
    if (!file.ok()) return file.status();
    poses = *std::move(file);
    info.has_poses = true;
    info.poses_of_sensor = !options.vehicle_from_sensor;
    info.vehicle_from_pose_source = {};
  }
  if (poses && poses->timed.empty() && !info.sensor_model.empty()) {
    auto created = PacketAssembler::Create(info.sensor_model, info.calibration);
    if (!created.ok()) return created.status();
    assembler = *std::move(created);
  }
  auto overridden = std::make_unique<RecordingWithOverrides>(std::move(info), std::move(recording),
                                                             std::move(poses), std::move(assembler),
                                                             options.pose_time_offset);
  for (const std::string& warning : warnings) overridden->Warn(warning);
  return overridden;
}

}  // namespace sightline::internal
