#include "engine/pipeline/input_check.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>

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

absl::Status CheckNearLastResult(const char* what, TimeNs time, TimeNs last_result,
                                 double max_apart_s) {
  const double apart_s = ToSeconds(time - last_result);
  if (std::abs(apart_s) <= max_apart_s) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrFormat("the %s lies %.3f s %s the last result, and at most %g s is allowed. It was "
                      "held up, or its sensor is on another clock",
                      what, std::abs(apart_s), apart_s > 0 ? "after" : "before", max_apart_s));
}

absl::Status CheckImage(const GreyImage& image, const EngineOptions& options) {
  if (!options.camera) return absl::InvalidArgumentError("no camera was declared");
  if (!IsValidTime(image.time))
    return absl::InvalidArgumentError("the image's time is out of range");
  const Camera& camera = *options.camera;
  if (std::ssize(image.pixels) == int64_t{camera.width_px} * camera.height_px)
    return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("the image has %d bytes, but the camera has %d by %d pixels",
                      image.pixels.size(), camera.width_px, camera.height_px));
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
