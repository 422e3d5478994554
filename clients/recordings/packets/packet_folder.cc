#include "clients/recordings/packets/packet_folder.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "clients/recordings/packets/manifest.h"
#include "clients/recordings/packets/pcap_file.h"
#include "clients/recordings/rig/rig_file.h"
#include "clients/recordings/text/csv_file.h"

namespace sightline {
namespace internal {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFormat = "sightline_recording";
constexpr const char* kPacketsFile = "packets.pcap";
constexpr const char* kCalibrationFile = "calibration.yaml";
constexpr const char* kPosesFile = "poses.csv";

std::string PoseHeader() { return absl::StrCat("time_ns,", kPoseColumns); }

// Plays each pose after the packets that arrived until its time.
class PacketFolder final : public Recording {
 public:
  PacketFolder(RecordingInfo info, PcapReader packets, std::vector<TimedPose> poses)
      : info_(std::move(info)), packets_(std::move(packets)), poses_(std::move(poses)) {
    has_ahead_ = packets_.Next(&ahead_);
  }

  const RecordingInfo& info() const override { return info_; }

  absl::StatusOr<bool> Next(Record* record) override {
    constexpr size_t kMaxBatch = 64;
    const bool has_pose = next_pose_ < poses_.size();
    PacketBatch batch;
    while (has_ahead_.value_or(false) && batch.size() < kMaxBatch &&
           (!has_pose || ahead_.packet.arrival_time <= poses_[next_pose_].time)) {
      batch.push_back(std::exchange(ahead_.packet, {}));
      has_ahead_ = packets_.Next(&ahead_);
    }
    if (!batch.empty()) {
      *record = std::move(batch);
    } else if (has_pose) {
      *record = poses_[next_pose_++];
    } else {
      return has_ahead_;  // The end, or why the capture broke off.
    }
    return true;
  }

 private:
  RecordingInfo info_;
  PcapReader packets_;
  Datagram ahead_;  // Read, but not played.
  absl::StatusOr<bool> has_ahead_;
  std::vector<TimedPose> poses_;
  size_t next_pose_ = 0;
};

absl::StatusOr<RecordingInfo> ReadInfo(const fs::path& folder, const RecordingOptions& options) {
  const absl::StatusOr<Manifest> manifest = Manifest::Read(folder, kFormat);
  if (!manifest.ok()) return manifest.status();
  const absl::StatusOr<TextLine> model = manifest->keys.Text("sensor_model");
  if (!model.ok()) return model.status();
  const absl::StatusOr<Pose> mount = manifest->keys.Transform("vehicle_from_sensor");
  if (!mount.ok()) return mount.status();
  const absl::StatusOr<std::string> calibration = ReadTextFile(
      options.calibration_file.empty() ? folder / kCalibrationFile : options.calibration_file);
  if (!calibration.ok()) return calibration.status();

  RecordingInfo info = {.name = folder.filename(),
                        .description = "Sightline recording",
                        .sensor_model = model->text,
                        .calibration = *calibration,
                        .vehicle_from_sensor = *mount,
                        .vehicle = manifest->vehicle};
  // The number of scans is optional, because only the progress display uses it.
  if (const auto scans = manifest->keys.Numbers("scans", 1); scans.ok()) {
    info.scans = static_cast<int>(std::clamp(scans->front(), 1.0, 1e9));
  }
  return info;
}

absl::StatusOr<std::vector<TimedPose>> ReadPoses(const fs::path& path) {
  std::vector<TimedPose> poses;
  const absl::Status status = ReadCsv(path, PoseHeader(), [&](CsvRow& row) {
    const TimeNs time = row.Integer("time_ns", 0, std::numeric_limits<TimeNs>::max());
    if (!poses.empty() && time <= poses.back().time) {
      row.Fail("time_ns is not later than in the row before");
    }
    poses.push_back({time, row.ReadPose()});
  });
  if (!status.ok()) return status;
  if (poses.empty()) return FileError(path, "holds no poses");
  return poses;
}

std::string ManifestText(const RecordingInfo& info) {
  const auto append = [](std::string* out, double v) { absl::StrAppendFormat(out, "%.15g", v); };
  return absl::StrCat(
      Manifest::Text(kFormat, info.vehicle), "sensor_model: ", info.sensor_model,
      "\nvehicle_from_sensor: ", absl::StrJoin(ToMatrix(info.vehicle_from_sensor), " ", append),
      "\n", info.scans ? absl::StrCat("scans: ", *info.scans, "\n") : "");
}

absl::Status CheckNothingIsLost(const fs::path& folder) {
  if (IsPacketFolder(folder)) return absl::OkStatus();
  for (const char* name : {Manifest::kFileName, kPacketsFile, kCalibrationFile, kPosesFile}) {
    std::error_code error;
    if (fs::exists(folder / name, error)) {
      return FileError(folder / name, "would be overwritten, and is not of a Sightline recording");
    }
  }
  return absl::OkStatus();
}

// The folder of one sensor, and what it describes.
struct SensorFolder {
  fs::path path;
  RecordingInfo info;
};

// A single sensor has the folder to itself. Those of a rig get one each, named after them.
std::vector<SensorFolder> SensorFoldersOf(const RecordingInfo& info, const fs::path& folder) {
  if (info.other_sensors.empty()) return {{folder, info}};
  std::vector<SensorFolder> folders = {{folder / info.sensor_name, info}};
  for (const SensorInfo& other : info.other_sensors) {
    folders.push_back({folder / other.name,
                       {.sensor_model = other.model,
                        .calibration = other.calibration,
                        .vehicle_from_sensor = other.vehicle_from_sensor,
                        .vehicle = info.vehicle}});
  }
  return folders;
}

// A folder with both a rig file and a manifest would be ambiguous, so neither kind of recording
// replaces the other.
absl::Status CheckKindIsKept(const fs::path& folder, const std::vector<SensorFolder>& sensors) {
  const bool is_rig = sensors.size() > 1;
  if (is_rig && IsPacketFolder(folder))
    return FileError(folder, "holds a recording of one sensor; write the rig to another folder");
  if (std::error_code error; !fs::exists(folder / kRigFileName, error)) return absl::OkStatus();
  if (!is_rig) return FileError(folder, "holds a rig; write one sensor to another folder");
  if (IsPacketFolder(sensors.front().path)) return absl::OkStatus();
  return FileError(folder / kRigFileName,
                   "would be overwritten, and is not of a Sightline recording");
}

Rig RigOf(const std::vector<SensorFolder>& sensors) {
  Rig rig = {.vehicle = sensors.front().info.vehicle};
  for (const auto& [path, info] : sensors) {
    rig.sensors.push_back({.name = path.filename(),
                           .source = path.filename(),
                           .mount = MountOfPose(info.vehicle_from_sensor)});
  }
  return rig;
}

absl::StatusOr<PcapWriter> BeginFolder(const SensorFolder& sensor) {
  absl::Status status = WriteFile(sensor.path / Manifest::kFileName, ManifestText(sensor.info));
  if (status.ok()) status = WriteFile(sensor.path / kCalibrationFile, sensor.info.calibration);
  if (!status.ok()) return status;
  // Nothing of an earlier recording may stay, and nothing is written through a link.
  for (const char* name : {kPacketsFile, kPosesFile}) {
    std::error_code error;
    fs::remove(sensor.path / name, error);
  }
  return PcapWriter::Create(sensor.path / kPacketsFile);
}

// Each folder gets the poses, so that it can also be played alone.
absl::Status WriteRecords(Recording* recording, const std::vector<SensorFolder>& sensors) {
  std::vector<PcapWriter> captures;
  for (const SensorFolder& sensor : sensors) {
    absl::StatusOr<PcapWriter> capture = BeginFolder(sensor);
    if (!capture.ok()) return capture.status();
    captures.push_back(*std::move(capture));
  }
  std::string poses = PoseHeader() + "\n";
  Record record;
  absl::StatusOr<bool> more;
  while ((more = recording->Next(&record)).value_or(false)) {
    if (const auto* batch = std::get_if<PacketBatch>(&record)) {
      for (const Packet& packet : *batch) captures.at(packet.sensor).Write(packet);
    } else if (const auto* pose = std::get_if<TimedPose>(&record)) {
      absl::StrAppend(&poses, pose->time, ",", PoseCells(pose->world_from_vehicle), "\n");
    } else {
      return absl::UnimplementedError("only packets and local poses can be recorded");
    }
  }
  absl::Status status = more.status();
  for (PcapWriter& capture : captures) status.Update(capture.Finish());
  for (const SensorFolder& sensor : sensors)
    status.Update(WriteFile(sensor.path / kPosesFile, poses));
  return status;
}

}  // namespace

bool IsPacketFolder(const fs::path& folder) { return Manifest::ExistsIn(folder, kFormat); }

absl::StatusOr<std::unique_ptr<Recording>> OpenPacketFolder(const fs::path& folder,
                                                            const RecordingOptions& options) {
  absl::StatusOr<RecordingInfo> info = ReadInfo(folder, options);
  if (!info.ok()) return info.status();
  absl::StatusOr<std::vector<TimedPose>> poses = ReadPoses(folder / kPosesFile);
  if (!poses.ok()) return poses.status();
  absl::StatusOr<PcapReader> packets = PcapReader::Open(folder / kPacketsFile);
  if (!packets.ok()) return packets.status();
  return std::make_unique<PacketFolder>(*std::move(info), *std::move(packets), *std::move(poses));
}

}  // namespace internal

absl::Status WritePacketFolder(Recording* recording, const std::filesystem::path& folder) {
  const auto sensors = internal::SensorFoldersOf(recording->info(), folder);
  absl::Status status = internal::CheckKindIsKept(folder, sensors);
  for (const auto& sensor : sensors) status.Update(internal::CheckNothingIsLost(sensor.path));
  if (status.ok()) status = internal::WriteRecords(recording, sensors);
  if (!status.ok() || sensors.size() == 1) return status;
  return WriteRigFile(internal::RigOf(sensors), folder / kRigFileName);
}

}  // namespace sightline
