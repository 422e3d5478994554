#include "engine/pipeline/input_check.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"

namespace sightline {
namespace {

bool IsJump(const Pose& before, const Pose& after, double elapsed_s) {
  constexpr double kMaxYawRateRadps = 3;
  // A localiser's usual corrections stay within this.
  constexpr double kCorrectionRad = 0.1;
  return Norm(after.position - before.position) > MaxTravel(elapsed_s) ||
         std::abs(WrapAngle(Heading(after) - Heading(before))) >
             kCorrectionRad + kMaxYawRateRadps * elapsed_s;
}

}  // namespace

absl::Status CheckPosesCover(const Scan& scan, const PoseBuffer& poses,
                             const EngineOptions& options) {
  if (poses.empty()) return absl::FailedPreconditionError("no pose has arrived");
  const double uncovered_s =
      ToSeconds(std::max(poses.DistanceTo(scan.start_time()), poses.DistanceTo(scan.end_time())));
  if (uncovered_s > options.max_pose_extrapolation_s) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "no pose covers the scan: it lies %.3f s %s the poses, and at most %.3f s is extrapolated",
        uncovered_s, scan.end_time() > poses.newest_time() ? "after" : "before",
        options.max_pose_extrapolation_s));
  }
  for (const TimeNs time : {scan.start_time(), scan.end_time()}) {
    if (const absl::Status pose = ValidatePose(poses.At(time)); !pose.ok()) {
      return absl::FailedPreconditionError(
          absl::StrFormat("the pose extrapolated to the scan is invalid: %s", pose.message()));
    }
  }
  return absl::OkStatus();
}

ResetCause FindBreak(const TimedPose& before, const TimedPose& now, const EngineOptions& options) {
  const double elapsed_s = ToSeconds(now.time - before.time);
  if (elapsed_s < 0) return ResetCause::kTimeWentBack;
  if (elapsed_s > options.max_scan_gap_s) return ResetCause::kTimeJumped;
  return IsJump(before.world_from_vehicle, now.world_from_vehicle, elapsed_s)
             ? ResetCause::kPoseJumped
             : ResetCause::kNone;
}

}  // namespace sightline
