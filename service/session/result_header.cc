#include "service/session/result_header.h"

#include <cstdint>

#include "absl/strings/str_cat.h"
#include "service/publish/to_proto.h"

namespace sightline::service_internal {
namespace {

v1::WarningCause CauseOf(InputFault fault) {
  if (fault == InputFault::kPoses) return v1::WARNING_CAUSE_POSES_DISAGREE;
  return fault == InputFault::kMount ? v1::WARNING_CAUSE_MOUNT : v1::WARNING_CAUSE_OUTLINE;
}

// A live scan usually ends a little after the newest pose. Within this time, even braking at 1 g
// adds only a centimetre to the extrapolated position.
bool IsFarFromPoses(const Scan& scan, const PoseBuffer& poses) {
  constexpr TimeNs kHarmlessNs = 50'000'000;
  return poses.DistanceTo(scan.start_time()) >= kHarmlessNs ||
         poses.DistanceTo(scan.end_time()) >= kHarmlessNs;
}

const char* Describe(ResetCause cause) {
  switch (cause) {
    case ResetCause::kTimeWentBack:
      return "time went back";
    case ResetCause::kTimeJumped:
      return "time jumped ahead";
    case ResetCause::kPoseJumped:
      return "the pose jumped";
    case ResetCause::kNone:
      break;
  }
  return "";
}

}  // namespace

void NoteScanQuality(const DueScan& due, const Result& result, const PoseBuffer& poses,
                     SessionReport* report, v1::InputQuality* quality) {
  const Scan& scan = *due.scan;
  const bool empty = result.counts.returns == 0;
  quality->set_empty(quality->empty() || empty);
  quality->set_lost_packets(quality->lost_packets() + scan.lost_packets);
  quality->set_invalid_points(quality->invalid_points() + scan.invalid_points);
  quality->set_pose_extrapolated(quality->pose_extrapolated() || result.pose_extrapolated);
  quality->set_time_unsure(quality->time_unsure() || due.faults.time_unsure);
  quality->set_sensors_mixed(quality->sensors_mixed() || due.faults.sensors_mixed);
  if (result.pose_extrapolated && IsFarFromPoses(scan, poses)) quality->set_degraded(true);

  const auto warn = [&](v1::WarningCause cause, const auto&... what) {
    report->WarnAboutSensor(due.sensor, cause, absl::StrCat("scan ", due.number, " ", what...));
  };
  if (empty) warn(v1::WARNING_CAUSE_EMPTY_SCAN, "is empty: it has no return");
  // Gaps between the packets of different sensors are no loss.
  if (scan.lost_packets > 0 && !due.faults.sensors_mixed) {
    warn(v1::WARNING_CAUSE_LOST_PACKETS, "lacks ", scan.lost_packets, " packets");
  }
  if (scan.invalid_points > 0) {
    warn(v1::WARNING_CAUSE_INVALID_POINTS, "has ", scan.invalid_points,
         " points that are not finite or absurdly distant",
         scan.is_point_list() ? ", or have a time outside the cloud's" : "");
  }
}

void FillHeader(const Result& result, const SessionReport& report, v1::Header* header) {
  header->set_session(report.name());
  header->set_epoch(report.epoch());
  header->set_time_ns(result.time);
  Write(result.world_from_vehicle, header->mutable_world_from_vehicle());
  Write(result.world_from_first_sensor, header->mutable_world_from_sensor());
  header->set_mount_assumed(result.mount_assumed);
  header->set_heading_from_travel(result.heading_from_travel);
  header->set_fell_back_on_odometry(result.fell_back_on_odometry);

  v1::InputQuality& quality = *header->mutable_quality();
  for (int sensor = 0; sensor < result.sensors.size(); ++sensor) {
    const SensorHealth& health = result.sensors[sensor];
    v1::SensorHealth& message = *header->add_sensors();
    message.set_name(report.sensor_name(sensor));
    message.set_condition(ToProtoEnum<v1::SensorCondition>(health.condition));
    message.set_scans(report.scans_of(sensor));
    message.set_scan_time_ns(health.scan_time);
    if (IsFault(health.condition)) quality.set_sensor_fault(true);
  }
  quality.set_pose_unsure(result.pose_unsure);
  quality.set_pose_distrusted(result.pose_distrusted);
  quality.set_mount_assumed(result.mount_assumed);
  quality.set_cut_back(result.cut_back);
  quality.set_degraded(quality.degraded() || quality.time_unsure() || quality.sensors_mixed() ||
                       quality.pose_distrusted() || quality.mount_assumed() ||
                       quality.sensor_fault() || quality.pose_unsure() || quality.empty() ||
                       quality.lost_packets() > 0 || quality.invalid_points() > 0 ||
                       quality.cut_back());
}

void WarnAboutResult(const Result& result, uint64_t scan, SessionReport* report) {
  const auto warn = [&](v1::WarningCause cause, const auto&... what) {
    report->Warn(cause, absl::StrCat("scan ", scan, " ", what...));
  };
  if (result.pose_unsure) {
    warn(v1::WARNING_CAUSE_POSE_UNSURE, "shows too few surfaces to tell how far the vehicle moved");
  }
  if (result.cut_back) {
    warn(v1::WARNING_CAUSE_CUT_BACK,
         "needs more work than limits.max_tracked_clusters or limits.max_corridor_samples allow, "
         "so the farthest was left out");
  }
  for (const InputWarning& warning : result.warnings)
    warn(CauseOf(warning.fault), "shows that ", warning.message);
  if (result.reset != ResetCause::kNone) {
    warn(v1::WARNING_CAUSE_RESET, "begins a new epoch: ", Describe(result.reset));
  }
}

}  // namespace sightline::service_internal
