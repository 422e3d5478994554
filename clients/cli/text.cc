#include "clients/cli/text.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "clients/results/proto_geometry.h"
#include "clients/results/sensor_history.h"
#include "engine/core/pose.h"

namespace sightline::cli {
namespace {

using internal::PoseOf;
using internal::ToVec3;

std::string DescribeObject(const v1::Object& object, const Pose& vehicle_from_world) {
  const Vec3 centre = vehicle_from_world * ToVec3(object.centre_m());
  return absl::StrFormat(
      "  #%-5d %-10s %-7s %5.1f m %-6s %5.1f m %-5s %5.1f m/s  %4.1f x %.1f x %.1f m%s\n",
      object.id(), EnumWords(v1::ObjectClass_Name(object.object_class()), "OBJECT_CLASS_"),
      EnumWords(v1::ObjectMotion_Name(object.motion()), "OBJECT_MOTION_"), std::abs(centre.x),
      centre.x < 0 ? "behind" : "ahead", std::abs(centre.y), centre.y < 0 ? "right" : "left",
      std::hypot(object.velocity_mps().x(), object.velocity_mps().y()), object.length().size_m(),
      object.width().size_m(), object.height().size_m(), object.measured() ? "" : "  predicted");
}

std::string DescribeLengths(const v1::Corridor& corridor) {
  const auto cause = [](v1::LengthLimit limit) {
    return EnumWords(v1::LengthLimit_Name(limit), "LENGTH_LIMIT_");
  };
  std::string text = absl::StrFormat("free for %.0f m", corridor.free_until_m());
  // A server of release 0.1 gives neither causes nor a clear length.
  if (corridor.clear_limit() != v1::LENGTH_LIMIT_UNSPECIFIED) {
    absl::StrAppendFormat(&text, " (%s), clear for %.0f m (%s)", cause(corridor.free_limit()),
                          corridor.clear_until_m(), cause(corridor.clear_limit()));
  }
  if (corridor.has_blocked_at_m())
    absl::StrAppendFormat(&text, ", blocked at %.0f m", corridor.blocked_at_m());
  if (corridor.has_course_confidence())
    absl::StrAppendFormat(&text, ", course confidence %.2f", corridor.course_confidence());
  return text;
}

}  // namespace

std::string EnumWords(const std::string& name, const char* prefix) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(absl::StripPrefix(name, prefix)), {{"_", " "}});
}

std::string DescribeSensor(const v1::SensorHealth& sensor) {
  return sensor.name() + " " +
         EnumWords(v1::SensorCondition_Name(sensor.condition()), "SENSOR_CONDITION_");
}

std::string DescribeScan(const v1::ScanResult& result) {
  const int objects = result.objects().objects_size();
  std::string text = absl::StrFormat("scan %d: %d object%s", result.header().scan(), objects,
                                     objects == 1 ? "" : "s");
  if (!result.corridors().corridors().empty())
    text += ", " + DescribeLengths(result.corridors().corridors(0));
  if (result.has_age())
    absl::StrAppendFormat(&text, ", %.0f ms old", 1e-6 * result.age().on_arrival_ns());
  if (result.header().quality().stale()) text += ", STALE";
  if (result.header().quality().cut_back()) text += ", cut back";
  for (const v1::SensorHealth& sensor : result.header().sensors()) {
    if (IsFault(sensor.condition())) text += ", sensor " + DescribeSensor(sensor);
  }
  if (result.header().quality().degraded()) text += ", degraded input";
  if (result.missed_results() > 0) {
    absl::StrAppendFormat(&text, ", %d missed before it", result.missed_results());
  }
  text += '\n';

  for (const v1::Corridor& corridor : result.corridors().corridors()) {
    if (corridor.path_id().empty()) continue;
    absl::StrAppendFormat(&text, "  path %s: %s\n", corridor.path_id(), DescribeLengths(corridor));
  }
  const Pose vehicle_from_world = Inverse(PoseOf(result.header().world_from_vehicle()));
  for (const v1::Object& object : result.objects().objects()) {
    text += DescribeObject(object, vehicle_from_world);
  }
  return text;
}

}  // namespace sightline::cli
