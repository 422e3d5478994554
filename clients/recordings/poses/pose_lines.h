#ifndef SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_LINES_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_LINES_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "clients/recordings/poses/pose_columns.h"
#include "clients/recordings/poses/pose_convention.h"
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
  explicit PoseLineParser(const PoseConvention& convention = {});

  // Returns nullopt for a blank line, a comment, a title or the header.
  absl::StatusOr<std::optional<PoseLine>> Parse(absl::string_view whole_line);

 private:
  // Returns false if the line is the first row.
  bool TakeHeading(absl::string_view whole_line, const std::string& line);
  absl::StatusOr<PoseLine> ParseBareNumbers(absl::string_view line) const;
  absl::StatusOr<PoseLine> ParseCells(absl::string_view line) const;

  PoseConvention convention_;
  PoseConverter converter_;  // For all but `w_first` and `degrees`, which depend on the columns.
  std::optional<PoseColumns> columns_;
  int heading_lines_ = 0;
  bool in_rows_ = false;
  bool heading_says_w_first_ = false;
  // A header with unknown names was seen, so the order of the numbers cannot be assumed.
  bool unknown_header_ = false;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_POSES_POSE_LINES_H_
