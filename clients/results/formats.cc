#include "clients/results/formats.h"

#include <google/protobuf/util/json_util.h>

#include <cstdint>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "clients/results/proto_geometry.h"

namespace sightline::internal {
namespace {

// Exact, which a double of seconds since 1970 is not.
std::string FormatSeconds(TimeNs time) {
  return absl::StrFormat("%s%d.%09d", time < 0 ? "-" : "", std::abs(time / kNsPerSecond),
                         std::abs(time % kNsPerSecond));
}

uint8_t SemanticKittiClass(int point_class, bool moving) {
  constexpr uint8_t kUnlabelled = 0;
  constexpr uint8_t kRoad = 40;
  constexpr uint8_t kSidewalk = 48;
  constexpr uint8_t kOtherObject = 99;
  constexpr uint8_t kMoving = 251;
  switch (point_class) {
    case v1::POINT_CLASS_GROUND:
    case v1::POINT_CLASS_CRITICAL:
    case v1::POINT_CLASS_HIDDEN:
      return kRoad;
    case v1::POINT_CLASS_CURB:
      return kSidewalk;
    case v1::POINT_CLASS_RAISED:
    case v1::POINT_CLASS_OVERHEAD:
      return moving ? kMoving : kOtherObject;
    default:
      return kUnlabelled;
  }
}

}  // namespace

std::string LastWord(const std::string& enum_name) {
  const std::string word = absl::AsciiStrToLower(enum_name.substr(enum_name.rfind('_') + 1));
  return word.empty() || word == "unspecified" ? "unknown" : word;
}

std::string FormatObjects(const v1::ScanResult& result) {
  const v1::Header& header = result.header();
  const Pose sensor_from_world = Inverse(PoseOf(header.world_from_sensor()));
  const auto along_sensor_axes = [&](Vec2 v) {
    return Rotate(sensor_from_world.orientation, {v.x, v.y, 0}).xy();
  };
  std::string rows;
  for (const v1::Object& object : result.objects().objects()) {
    const Vec3 centre = sensor_from_world * ToVec3(object.centre_m());
    const double yaw_rad = AngleOf(along_sensor_axes(Direction(object.heading_rad())));
    const Vec2 velocity = along_sensor_axes(ToVec2(object.velocity_mps()));
    absl::StrAppendFormat(
        &rows, "%d,%s,%d,%s,%s,%.3f,%.3f,%.3f,%.4f,%.3f,%.3f,%.3f,%.3f,%.3f,%.3f,%d,%d,%d\n",
        header.scan(), FormatSeconds(header.time_ns()), object.id(),
        LastWord(v1::ObjectClass_Name(object.object_class())),
        LastWord(v1::ObjectMotion_Name(object.motion())), centre.x, centre.y, centre.z, yaw_rad,
        object.length().size_m(), object.width().size_m(), object.height().size_m(), velocity.x,
        velocity.y, object.existence_probability(), object.measured(),
        object.length().extent() == v1::EXTENT_BOUNDED,
        object.width().extent() == v1::EXTENT_BOUNDED);
  }
  return rows;
}

std::string FormatPose(const Pose& pose) {
  const auto append = [](std::string* out, double v) { absl::StrAppendFormat(out, "%.9f", v); };
  return absl::StrJoin(ToMatrix(pose), " ", append) + "\n";
}

absl::StatusOr<std::string> FormatJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;  // A bound at 0 m is a value, not an omission.
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) return absl::InternalError("a result has no JSON form: " + status.ToString());
  return json + "\n";
}

absl::Status AppendLabels(const v1::PointChunk& chunk, std::string* labels) {
  const size_t count = chunk.point_classes().size();
  if (chunk.moving().size() != count || chunk.clusters().size() != 2 * count) {
    return absl::DataLossError("the attributes of the classified points differ in length");
  }
  const size_t start = labels->size();
  labels->resize(start + 4 * count);
  for (size_t i = 0; i < count; ++i) {
    char* label = &(*labels)[start + 4 * i];
    label[0] = SemanticKittiClass(chunk.point_classes()[i], chunk.moving()[i] != 0);
    label[2] = chunk.clusters()[2 * i];
    label[3] = chunk.clusters()[2 * i + 1];
  }
  return absl::OkStatus();
}

}  // namespace sightline::internal
