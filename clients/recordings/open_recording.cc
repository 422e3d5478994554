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

}  // namespace

absl::StatusOr<std::unique_ptr<Recording>> OpenRecording(const fs::path& path,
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
    absl::StatusOr<std::unique_ptr<Recording>> recording = kind->open(whole_path, options);
    if (!recording.ok()) return recording;
    return internal::ApplyOverrides(*std::move(recording), options, kind->converts_poses);
  }

  std::string cause = internal::DescribeUnreadFormat(whole_path);
  if (cause.empty()) {
    const auto append = [](std::string* out, const Kind& kind) { out->append(kind.description); };
    cause = "is neither " + absl::StrJoin(kKinds, " nor ", append);
  }
  const fs::path nearby = NearbyRecording(whole_path);
  if (!nearby.empty()) cause += "; did you mean " + nearby.string() + "?";
  return FileError(path, cause);
}

}  // namespace sightline
