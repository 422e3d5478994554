#include "service/session/input/pose_intake.h"

#include <limits>

#include "service/session/from_proto.h"

namespace sightline::service_internal {

absl::Status PoseIntake::Add(const v1::TimedPose& pose) {
  if (!IsValidTime(pose.time_ns())) return absl::InvalidArgumentError("its time is out of range");
  const bool was_without_fix = no_fix_start_ && !no_fix_end_;
  if (pose.has_geodetic() && !GeodeticFrame::HasFix(ReadGeodeticPose(pose))) {
    if (was_without_fix) return absl::OkStatus();
    // Such poses often have no valid time either.
    no_fix_start_ = buffer_.empty() ? std::numeric_limits<TimeNs>::min() : buffer_.newest_time();
    no_fix_end_.reset();
  } else if (was_without_fix) {
    no_fix_end_ = pose.time_ns() + time_offset_;
  }
  const absl::StatusOr<Pose> world_from_source = WorldFromSource(pose);
  if (!world_from_source.ok()) return world_from_source.status();
  return buffer_.Add({pose.time_ns() + time_offset_, *world_from_source * source_from_vehicle_});
}

bool PoseIntake::LacksFixAt(TimeNs time) const {
  return no_fix_start_ && time >= *no_fix_start_ && time <= no_fix_end_.value_or(time);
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
