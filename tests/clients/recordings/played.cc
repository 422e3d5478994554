#include "tests/clients/recordings/played.h"

#include <algorithm>
#include <memory>
#include <variant>

namespace sightline::test {

Played PlayAll(const std::filesystem::path& path, const RecordingOptions& options) {
  const absl::StatusOr<std::unique_ptr<Recording>> recording = OpenRecording(path, options);
  if (!recording.ok()) return {.error = recording.status().ToString()};
  Played played = {.info = (*recording)->info()};
  Record record;
  absl::StatusOr<bool> more;
  while ((more = (*recording)->Next(&record)).value_or(false)) {
    if (const auto* batch = std::get_if<PacketBatch>(&record)) {
      played.packets.insert(played.packets.end(), batch->begin(), batch->end());
    } else if (const auto* cloud = std::get_if<PointCloud>(&record)) {
      played.clouds.push_back(*cloud);
      played.order += 'c';
    } else if (const auto* pose = std::get_if<TimedPose>(&record)) {
      played.poses.push_back(*pose);
      played.order += 'p';
    } else if (const auto* warning = std::get_if<RecordingWarning>(&record)) {
      played.warnings += warning->message + "\n";
    }
  }
  if (!more.ok()) played.error = more.status().ToString();
  return played;
}

bool WarnsOnlyOf(const Played& played, const std::string& text) {
  return played.error.empty() && std::ranges::count(played.warnings, '\n') == 1 &&
         played.warnings.find(text) != std::string::npos;
}

std::string BrokenPromise(const Played& played) {
  if (!played.packets.empty() && played.info.sensor_model.empty()) return "packets have no model";
  if (!played.poses.empty() && !played.info.has_poses) return "poses were not announced";
  for (const PointCloud& cloud : played.clouds) {
    if (cloud.end_time < cloud.start_time) return "a cloud ends before it starts";
    if (!cloud.rings.empty() && cloud.rings.size() != cloud.points.size())
      return "rings are missing";
    if (!cloud.times_s.empty() && cloud.times_s.size() != cloud.points.size())
      return "times are missing";
    for (const CloudPoint& point : cloud.points) {
      if (!(point.intensity >= 0 && point.intensity <= 1)) return "an intensity is out of range";
    }
  }
  return "";
}

}  // namespace sightline::test
