#include "engine/input_check.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "engine/core/simd.h"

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

// The counts have no early exit, so that they vectorise.
absl::Status CheckCells(const Scan& scan) {
  constexpr float kMaxCoordinateM = 1e6F;
  for (const std::vector<float>* coordinates : {&scan.x, &scan.y, &scan.z}) {
    int invalid = 0;
    for (const float value : *coordinates) invalid += std::abs(value) < kMaxCoordinateM ? 0 : 1;
    if (invalid > 0) {
      return absl::InvalidArgumentError("the scan has a cell that is not finite or too far");
    }
  }
  const int cells = scan.cells();
  int astray = 0;
  for (const int cell : scan.cell_of_input) astray += cell < Scan::kNoCell || cell >= cells ? 1 : 0;
  if (astray > 0)
    return absl::InvalidArgumentError("the scan has an input point outside its cells");
  return absl::OkStatus();
}

absl::Status CheckShape(const Scan& scan) {
  if (absl::Status status =
          CheckRanges("scan", {{"columns", scan.columns, Scan::kMinColumns, Scan::kMaxColumns},
                               {"rings", scan.rings, 1, Scan::kMaxRings},
                               {"slices", scan.slices, 1, Scan::kMaxSlices},
                               {"cut_azimuth_rad", scan.cut_azimuth_rad, -4 * kPi, 4 * kPi}});
      !status.ok()) {
    return status;
  }
  const size_t cells = scan.cells();
  if (scan.column_time.size() != scan.columns || scan.x.size() != cells || scan.y.size() != cells ||
      scan.z.size() != cells || scan.intensity.size() != cells) {
    return absl::InvalidArgumentError("the scan's arrays do not match its shape");
  }
  if (!IsValidTime(scan.start_time()) || !IsValidTime(scan.end_time()) ||
      !std::is_sorted(scan.column_time.begin(), scan.column_time.end()) ||
      scan.end_time() - scan.start_time() > 2 * kNsPerSecond) {
    return absl::InvalidArgumentError("the scan's column times must ascend, over at most 2 s");
  }
  return Vectorised([&] { return CheckCells(scan); });
}

}  // namespace

absl::Status CheckInput(const Scan& scan, const PoseBuffer& poses, const EngineOptions& options) {
  if (absl::Status status = CheckShape(scan); !status.ok()) return status;
  if (options.pose_source == PoseSource::kOdometry) return absl::OkStatus();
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
