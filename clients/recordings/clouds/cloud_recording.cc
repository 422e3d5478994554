#include "clients/recordings/clouds/cloud_recording.h"

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"

namespace sightline::internal {

CloudRecording::CloudRecording(RecordingInfo info, Source source)
    : QueuedRecording(std::move(info)),
      source_(std::move(source)),

      beat_(source_.interval, source_.is_numbered) {}

absl::StatusOr<TimedCloud> CloudRecording::Convert(const PointTable& table, CloudStamp stamp,
                                                   const std::optional<Pose>& cloud_from_sensor) {
  if (source_.interval) stamp.interval = source_.interval;
  return converter_.Convert(table, stamp, cloud_from_sensor, &cloud_warnings_);
}

void CloudRecording::QueueCloud(TimedCloud cloud) {
  std::vector<PointCloud> turns;
  joiner_.Add(std::move(cloud), &turns);
  if (source_.is_numbered && joiner_.has_joined()) {
    WarnOnce("parts",
             "each file holds a part of a turn; the parts are joined, so results are numbered by "
             "turn and not by file");
  }
  QueueTurns(std::move(turns), /*are_last=*/false);
}

void CloudRecording::FlushClouds() {
  std::vector<PointCloud> turns;
  joiner_.Flush(&turns);
  QueueTurns(std::move(turns), /*are_last=*/true);
}

void CloudRecording::WarnOnce(absl::string_view cause, std::string message) {
  cloud_warnings_.Add(cause, std::move(message));
  QueueNewWarnings();
}

void CloudRecording::QueueTurns(std::vector<PointCloud> turns, bool are_last) {
  std::vector<PointCloud> settled;
  for (PointCloud& turn : turns) beat_.Add(std::move(turn), &settled, &cloud_warnings_);
  if (are_last) beat_.Flush(&settled, &cloud_warnings_);
  QueueNewWarnings();
  for (PointCloud& cloud : settled) Queue(std::move(cloud));
}

void CloudRecording::QueueNewWarnings() {
  for (const std::string& warning : cloud_warnings_.TakeNew())
    Warn(absl::StrCat(source_.name, ": ", warning));
}

}  // namespace sightline::internal
