#ifndef SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_LINES_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_LINES_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "engine/core/pose.h"

namespace sightline::internal {

struct PoseLine {
  std::optional<TimeNs> time;  // KITTI's lines have none.
  Pose pose;
};

// Reads the successive lines of a file or stream of poses, in one of three forms:
//   TUM    time x y z qx qy qz qw
//   KITTI  a 3x4 matrix, row by row
//   CSV    below a header with time, x, y, z, and either qw, qx, qy, qz or yaw
class PoseLineParser {
 public:
  // Returns nullopt for a blank line, a comment, a title or the header.
  absl::StatusOr<std::optional<PoseLine>> Parse(absl::string_view whole_line);

 private:
  bool TakeHeader(absl::string_view line);
  absl::StatusOr<PoseLine> ParseCells(absl::string_view line) const;

  std::vector<std::string> columns_;  // Empty without a header.
  char separator_ = ',';
  bool in_rows_ = false;
  // A header with unknown names was seen, so the order of the numbers cannot be assumed.
  bool unknown_header_ = false;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_LINES_H_
