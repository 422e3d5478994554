#include "clients/evaluation/evaluation.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "clients/evaluation/change_frame.h"

namespace sightline::eval {
namespace {

// Predicts objects back from the end of their scan to the time of its truth, at constant velocity.
ReportedScan AtInstantOf(const TrueScan& truth, ReportedScan objects) {
  const Pose then_from_end = Inverse(truth.world_from_sensor) * truth.world_from_sensor_at_end;
  for (ReportedObject& object : objects) {
    object.velocity_mps = internal::RotateVector(then_from_end, object.velocity_mps);
    object.box = internal::TransformBox(then_from_end, object.box, object.z_m);
    object.box.centre = object.box.centre - truth.until_end_s * object.velocity_mps;
  }
  return objects;
}

std::optional<double> DriftPercent(const Truth& truth, const std::vector<Pose>& poses) {
  constexpr double kMinPathM = 1;
  const auto true_pose = [&](size_t scan) { return truth.scans[scan].world_from_sensor_at_end; };
  double path_m = 0;
  for (size_t i = 1; i < poses.size(); ++i) {
    path_m += Norm(true_pose(i).position - true_pose(i - 1).position);
  }
  if (path_m < kMinPathM) return std::nullopt;
  const Pose true_travel = Inverse(true_pose(0)) * true_pose(poses.size() - 1);
  const Pose travel = Inverse(poses.front()) * poses.back();
  return 100 * Norm(travel.position - true_travel.position) / path_m;
}

}  // namespace

absl::StatusOr<Evaluation> Evaluate(const Truth& truth, const Reported& reported) {
  if (const size_t scans = std::max(reported.scans.size(), reported.poses.size());
      scans > truth.scans.size()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the result has %d scans but the truth only %d; is it of another drive?",
                        scans, truth.scans.size()));
  }
  std::vector<ReportedScan> aligned(truth.scans.size());
  for (size_t i = 0; i < reported.scans.size(); ++i) {
    aligned[i] = AtInstantOf(truth.scans[i], reported.scans[i]);
  }
  Evaluation evaluation = {.scans = static_cast<int>(truth.scans.size()),
                           .moving = internal::ScoreMovingObjects(truth, aligned),
                           .drift_percent = DriftPercent(truth, reported.poses)};
  if (!truth.lanes.empty()) evaluation.driving = internal::ScoreDrivingTasks(truth, aligned);
  return evaluation;
}

}  // namespace sightline::eval
