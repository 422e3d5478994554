#include "clients/recordings/open_recording.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_join.h"
#include "clients/recordings/clouds/cloud_files.h"
#include "clients/recordings/kitti/kitti_drive.h"
#include "clients/recordings/kitti/kitti_sequence.h"
#include "clients/recordings/overrides.h"
#include "clients/recordings/packets/capture.h"
#include "clients/recordings/packets/packet_folder.h"
#include "clients/recordings/rig/rig_recording.h"
#include "clients/recordings/ros/bag.h"
#include "clients/recordings/ros/bag_recording.h"
#include "clients/recordings/text/text_file.h"
#include "clients/recordings/unread_formats.h"

namespace sightline {
namespace {

namespace fs = std::filesystem;

struct Kind {
  const char* description;
  bool (*matches)(const fs::path&);
  absl::StatusOr<std::unique_ptr<Recording>> (*open)(const fs::path&, const RecordingOptions&);
  // The reader applies the pose convention itself, before it moves the poses to another frame.
  bool converts_poses = false;
  bool takes_rate = false;
};

constexpr std::array kKinds = {
    Kind{"a KITTI raw drive (a folder with velodyne_points/ and oxts/)", internal::IsKittiDrive,
         internal::OpenKittiDrive},
    Kind{"a KITTI odometry or SemanticKITTI sequence (a folder with velodyne/)",
         internal::IsKittiSequence, internal::OpenKittiSequence, /*converts_poses=*/false,
         /*takes_rate=*/true},
    Kind{"a Sightline recording (a folder with its manifest.txt)", internal::IsPacketFolder,
         internal::OpenPacketFolder},
    Kind{"a pcap or pcapng capture", internal::IsCapture, internal::OpenCapture},
    Kind{"a ROS 1 bag, a ROS 2 bag or an MCAP file", internal::IsBag, internal::OpenBagRecording,
         /*converts_poses=*/true},
    Kind{"a PCD, PLY or .bin file, or a folder of them", internal::IsCloudFiles,
         internal::OpenCloudFiles, /*converts_poses=*/false, /*takes_rate=*/true},
};

const Kind* KindOf(const fs::path& path) {
  const auto* kind = std::ranges::find_if(kKinds, [&](const Kind& k) { return k.matches(path); });
  return kind == kKinds.end() ? nullptr : kind;
}

// People often name the folder above or below the one they mean. Empty if neither is a recording.
fs::path NearbyRecording(const fs::path& path) {
  std::error_code error;
  if (!fs::is_directory(path, error)) return {};
  if (KindOf(path.parent_path()) != nullptr) return path.parent_path();
  fs::path first;
  for (fs::directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    if (KindOf(*entry) != nullptr && (first.empty() || entry->path() < first)) first = *entry;
  }
  return first;
}

absl::StatusOr<std::unique_ptr<Recording>> OpenWithoutRig(const fs::path& path,
                                                          const RecordingOptions& options) {
  // Readers look beside the recording and use its name, which "." or a trailing "/" would hide.
  std::error_code error;
  const fs::path whole_path = fs::canonical(path, error);
  if (error) return absl::NotFoundError(path.string() + ": " + error.message());
  if (const Kind* kind = KindOf(whole_path)) {
    if (options.scan_period && !kind->takes_rate) {
      return FileError(path,
                       "has times of its own; --rate is for folders of scans, so leave it out");
    }
    if (!options.frame.empty() && kind->matches != internal::IsBag)
      return FileError(path, "has no frames, which the key frame chooses among; only a bag has");
    absl::StatusOr<std::unique_ptr<Recording>> recording = kind->open(whole_path, options);
    if (!recording.ok()) return recording;
    if (options.camera && !(*recording)->info().camera)
      return FileError(path, "has no camera that --camera can read; a KITTI raw drive has");
    return internal::ApplyOverrides(*std::move(recording), options, kind->converts_poses);
  }

  std::string cause = internal::DescribeUnreadFormat(whole_path);
  if (cause.empty()) {
    const auto append = [](std::string* out, const Kind& kind) { out->append(kind.description); };
    cause = "is neither " + absl::StrJoin(kKinds, " nor ", append) +
            " nor a rig file, or a folder with rig.yaml";
  }
  const fs::path nearby = NearbyRecording(whole_path);
  if (!nearby.empty()) cause += "; did you mean " + nearby.string() + "?";
  return FileError(path, cause);
}

// The rig's sources are files and folders.
absl::StatusOr<std::unique_ptr<Recording>> OpenRigOfFiles(const fs::path& path,
                                                          const RecordingOptions& options) {
  const absl::StatusOr<Rig> rig = ReadRigFile(path);
  if (!rig.ok()) return rig.status();
  std::error_code error;
  const fs::path file = fs::absolute(rig->file, error);
  const fs::path name =
      file.stem() == "rig" ? fs::canonical(file.parent_path(), error).filename() : file.stem();
  const auto open = [&](const RigSensor& sensor,
                        const RecordingOptions& own) -> absl::StatusOr<std::unique_ptr<Recording>> {
    const fs::path source = rig->Resolve(sensor.source);
    if (fs::exists(source, error)) return OpenWithoutRig(source, own);
    return FileError(source,
                     "there is no such file or folder. If it is a topic or an address, name the "
                     "bag or the capture, and give the rig with --rig");
  };
  return internal::OpenRig(*rig, name, options, open);
}

// The rig's sources are the topics of a bag, or the senders in a capture.
absl::StatusOr<std::unique_ptr<Recording>> OpenRigWithin(const fs::path& path,
                                                         const RecordingOptions& options) {
  const absl::StatusOr<Rig> rig = ReadRigFile(options.rig_file);
  if (!rig.ok()) return rig.status();
  std::error_code error;
  const fs::path whole_path = fs::canonical(path, error);
  if (error) return absl::NotFoundError(path.string() + ": " + error.message());
  const bool is_capture = internal::IsCapture(whole_path);
  if (!is_capture && !internal::IsBag(whole_path)) {
    return FileError(path,
                     "is neither a bag nor a capture, which --rig is for; a rig whose sources are "
                     "files is played by naming the rig file alone");
  }
  const auto open = [&](const RigSensor& sensor, RecordingOptions own) {
    (is_capture ? own.sensor : own.topic) = sensor.source;
    return OpenWithoutRig(path, own);
  };
  return internal::OpenRig(*rig, whole_path.stem(), options, open);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Recording>> OpenRecording(const fs::path& path,
                                                         const RecordingOptions& options) {
  if (!options.rig_file.empty()) return OpenRigWithin(path, options);
  return IsRig(path) ? OpenRigOfFiles(path, options) : OpenWithoutRig(path, options);
}

std::vector<fs::path> FilesNamedByRig(const fs::path& path, const RecordingOptions& options) {
  const bool has_files = options.rig_file.empty();
  if (has_files && !IsRig(path)) return {};
  const absl::StatusOr<Rig> rig = ReadRigFile(has_files ? path : options.rig_file);
  if (!rig.ok()) return {};
  std::vector<fs::path> files = {rig->Resolve(rig->poses)};
  for (const RigSensor& sensor : rig->sensors) {
    files.push_back(rig->Resolve(sensor.calibration));
    if (has_files) files.push_back(rig->Resolve(sensor.source));
  }
  return files;
}

}  // namespace sightline
