// Recognises the header of a table of poses, as ROS's tools, data sets and people write it.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_COLUMNS_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_COLUMNS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace sightline::internal {

struct PoseColumns {
  // Returns nullopt unless `line` names a time, x, y, z, and either a quaternion or a yaw.
  static std::optional<PoseColumns> Recognise(absl::string_view line);

  // The column's index, or -1.
  int Find(absl::string_view name) const;
  bool HasQuaternion() const;

  // For each column: time, nanos, stamp, x, y, z, qw, qx, qy, qz, roll, pitch, yaw, or empty.
  // `nanos` adds to the time. `stamp` is a ROS header's, which is better than the time of
  // recording.
  std::vector<std::string> names;
  // For each column: the unit that its name states, in seconds, metres or radians.
  std::vector<std::optional<double>> units;
  char separator = ',';
};

// Whether a title or a comment lists a quaternion's parts in the order w, x, y, z.
bool MentionsWFirst(absl::string_view line);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_COLUMNS_H_
