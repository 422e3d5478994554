#include "service/session/pose_intake.h"

#include "service/session/from_proto.h"

namespace sightline::service_internal {

absl::Status PoseIntake::Add(const v1::TimedPose& pose) {
  if (!IsValidTime(pose.time_ns())) return absl::InvalidArgumentError("its time is out of range");
  const absl::StatusOr<Pose> world_from_source = WorldFromSource(pose);
  if (!world_from_source.ok()) return world_from_source.status();
  return buffer_.Add({pose.time_ns() + time_offset_, *world_from_source * source_from_vehicle_});
}

absl::StatusOr<Pose> PoseIntake::WorldFromSource(const v1::TimedPose& pose) {
  if (pose.kind_case() == v1::TimedPose::KIND_NOT_SET) {
    return absl::InvalidArgumentError("it has neither world_from_source nor geodetic");
  }
  if (!buffer_.empty() && pose.has_geodetic() != world_origin().has_value()) {
    return absl::InvalidArgumentError("a session cannot mix local and geodetic poses");
  }
  if (!pose.has_geodetic()) return ReadPose("world_from_source", pose.world_from_source());

  const absl::StatusOr<TimedPose> local = geodetic_frame_.ToLocal(ReadGeodeticPose(pose));
  if (!local.ok()) return local.status();
  return local->world_from_vehicle;
}

}  // namespace sightline::service_internal
