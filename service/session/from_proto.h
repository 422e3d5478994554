// Validates clients' Protobuf messages, and converts them to the engine's types. An error names the
// field and the rule that it breaks.

#ifndef SIGHTLINE_SERVICE_SESSION_FROM_PROTO_H_
#define SIGHTLINE_SERVICE_SESSION_FROM_PROTO_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/core/geodetic_pose.h"
#include "engine/core/point_cloud.h"
#include "engine/core/pose.h"
#include "engine/engine_options.h"
#include "engine/stationary/corridor.h"
#include "service/ops/server_options.h"
#include "service/publish/own_corridors.h"
#include "service/publish/selection.h"
#include "sightline/v1/perception.pb.h"

namespace sightline::service_internal {

struct SensorSetup {
  std::string name;
  std::string model;
  std::string calibration;
  Pose vehicle_from_sensor;
};

// A validated v1::OpenSession, with its defaults filled in.
struct SessionSetup {
  std::string name;
  std::string resume_key;  // Empty if the session ends with its call.
  v1::Mode mode = v1::MODE_LIVE;
  v1::Profile profile = v1::PROFILE_URBAN;
  std::vector<SensorSetup> sensors;  // At least one.
  Pose vehicle_from_pose_source;
  TimeNs pose_time_offset = 0;
  EngineOptions engine;
  Selection results;
};

absl::Status ValidateName(const char* field, const std::string& name, const Limits& limits);

absl::StatusOr<SessionSetup> ReadSetup(const v1::OpenSession& open, const ServerOptions& server);
absl::StatusOr<Selection> ReadSelection(const v1::Selection& selection);
absl::StatusOr<Pose> ReadPose(const char* field, const v1::Pose& pose);
GeodeticPose ReadGeodeticPose(const v1::TimedPose& pose);
using PathMessages = google::protobuf::RepeatedPtrField<v1::Path>;
// Checks only the ids. The engine checks the rest.
absl::StatusOr<std::vector<Path>> ReadPaths(const PathMessages& paths, const Limits& limits);
// Applies all rules and limits that a vehicle's paths must meet.
absl::StatusOr<OwnPaths> ReadOwnPaths(const v1::PlannerPaths& message, const Limits& limits);

// Checks a data request against the limits on points and paths.
absl::Status CheckLimits(const v1::IngestRequest& request, const Limits& limits);

absl::Status ValidateCloud(const v1::PointCloud& message);
// Returns a view of the points in `message`, and copies its other fields to `cloud`. The message
// must have passed ValidateCloud.
std::span<const CloudPoint> ReadCloud(const v1::PointCloud& message, PointCloud* cloud);

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_SESSION_FROM_PROTO_H_
