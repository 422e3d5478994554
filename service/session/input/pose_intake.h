#ifndef SIGHTLINE_SERVICE_SESSION_INPUT_POSE_INTAKE_H_
#define SIGHTLINE_SERVICE_SESSION_INPUT_POSE_INTAKE_H_

#include <optional>

#include "engine/core/pose_buffer.h"
#include "engine/sensors/geodetic_frame.h"
#include "sightline/v1/input.pb.h"

namespace sightline::service_internal {

// Validates a session's local or geodetic poses, applies its time offset, and buffers them as poses
// of the vehicle in the world frame.
class PoseIntake {
 public:
  PoseIntake(const Pose& vehicle_from_source, TimeNs time_offset)
      : source_from_vehicle_(Inverse(vehicle_from_source)), time_offset_(time_offset) {}

  // A pose that is refused is not buffered. Of a run of geodetic poses without a fix, only the
  // first gives an error.
  absl::Status Add(const v1::TimedPose& pose);
  // For when the clock has gone back, and new poses would be refused as out of order.
  void Forget() { buffer_.Clear(); }

  // Whether `time` lies in the latest run of poses without a fix.
  bool LacksFixAt(TimeNs time) const;

  const PoseBuffer& buffer() const { return buffer_; }
  const std::optional<GeodeticPose>& world_origin() const { return geodetic_frame_.origin(); }

 private:
  absl::StatusOr<Pose> WorldFromSource(const v1::TimedPose& pose);

  Pose source_from_vehicle_;
  TimeNs time_offset_;
  GeodeticFrame geodetic_frame_;
  PoseBuffer buffer_;
  // The latest run of poses without a fix. It has no end while it lasts.
  std::optional<TimeNs> no_fix_start_;
  std::optional<TimeNs> no_fix_end_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_INPUT_POSE_INTAKE_H_
