#ifndef SIGHTLINE_SERVICE_SESSION_POSE_INTAKE_H_
#define SIGHTLINE_SERVICE_SESSION_POSE_INTAKE_H_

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

  // A pose that is refused changes nothing.
  absl::Status Add(const v1::TimedPose& pose);

  const PoseBuffer& buffer() const { return buffer_; }
  const std::optional<GeodeticPose>& world_origin() const { return geodetic_frame_.origin(); }

 private:
  absl::StatusOr<Pose> WorldFromSource(const v1::TimedPose& pose);

  Pose source_from_vehicle_;
  TimeNs time_offset_;
  GeodeticFrame geodetic_frame_;
  PoseBuffer buffer_;
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_POSE_INTAKE_H_
