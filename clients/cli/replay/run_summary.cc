#include "clients/cli/replay/run_summary.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "clients/cli/text.h"
#include "clients/results/proto_geometry.h"
#include "engine/core/check.h"
#include "engine/core/pose.h"

namespace sightline::cli {

void RunSummary::Add(const v1::ScanResult& result) {
  const v1::Header& header = result.header();
  if (header.epoch() == last_header_.epoch()) {
    const v1::Vector3& from = last_header_.world_from_vehicle().position_m();
    const v1::Vector3& to = header.world_from_vehicle().position_m();
    distance_m_ += std::hypot(to.x() - from.x(), to.y() - from.y());
  }
  last_header_ = header;
  sensors_.Add(header);
  engine_ns_.push_back(result.figures().engine_ns());
  for (const v1::Object& object : result.objects().objects()) {
    if (object.motion() != v1::OBJECT_MOTION_MOVING) continue;
    moving_objects_.emplace(header.epoch(), object.id());
  }
}

int RunSummary::Add(const v1::Warning& warning) {
  WarningTally& tally = warnings_[warning.cause()];
  tally.cases = warning.count();
  return tally.messages++;
}

std::string RunSummary::Describe(double elapsed_s) const {
  SIGHTLINE_CHECK(scans() > 0);
  std::vector<int64_t> sorted_ns = engine_ns_;
  std::sort(sorted_ns.begin(), sorted_ns.end());
  const double median_ns = (sorted_ns[(scans() - 1) / 2] + sorted_ns[scans() / 2]) / 2.0;

  std::string text = absl::StrFormat(
      "Scans     %d answered in %.1f s, over %.0f m\n"
      "Engine    %.1f ms a scan (median), %.1f ms at most\n"
      "Objects   %d seen moving\n",
      scans(), elapsed_s, distance_m_, median_ns * 1e-6, sorted_ns.back() * 1e-6,
      moving_objects_.size());
  for (const auto& [last, faulty_results] : sensors_.sensors()) {
    absl::StrAppendFormat(&text, "Sensor    %s, %d scans", DescribeSensor(last), last.scans());
    for (const auto& [condition, results] : faulty_results) {
      absl::StrAppendFormat(&text, "; %s in %d results",
                            EnumWords(v1::SensorCondition_Name(condition), "SENSOR_CONDITION_"),
                            results);
    }
    text += '\n';
  }
  for (const auto& [cause, tally] : warnings_) {
    absl::StrAppendFormat(&text, "Warnings  %d x %s\n", tally.cases,
                          EnumWords(v1::WarningCause_Name(cause), "WARNING_CAUSE_"));
  }
  return text;
}

std::string RunSummary::DescribeMount() const {
  const Pose mount = Inverse(internal::PoseOf(last_header_.world_from_vehicle())) *
                     internal::PoseOf(last_header_.world_from_sensor());
  const Vec3 up = Rotate(Inverse(mount).orientation, {0, 0, 1});
  std::string heading = "; forward is the sensor's x axis";
  if (const double yaw_deg = Degrees(Heading(mount)); last_header_.heading_from_travel()) {
    heading = absl::StrFormat(", yaw %.0f deg; forward is the direction of travel", yaw_deg);
  } else if (std::abs(yaw_deg) >= 0.5) {
    heading = absl::StrFormat(", yaw %.0f deg as given", yaw_deg);
  }
  return absl::StrFormat("Mount     %s %.2f m over the ground, roll %.1f deg, pitch %.1f deg%s\n",
                         last_header_.mount_assumed() ? "no ground found, so assumed" : "estimated",
                         mount.position.z, Degrees(std::atan2(up.y, up.z)),
                         Degrees(-std::asin(up.x)), heading);
}

}  // namespace sightline::cli
