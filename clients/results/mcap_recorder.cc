#include "clients/results/mcap_recorder.h"

#include "clients/results/foxglove_messages.h"
#include "clients/results/sensor_history.h"

namespace sightline::internal {
namespace {

// A picture of the grid takes megabytes before compression, and changes little from scan to scan.
constexpr uint64_t kGridPeriodNs = 450'000'000;
constexpr int64_t kGapAtBreakNs = 100'000'000;

// The health of a lone, healthy sensor is left out too.
v1::ScanResult WithoutPoints(v1::ScanResult result) {
  result.clear_points();
  if (!IsWorthReporting(result.header().sensors())) result.mutable_header()->clear_sensors();
  return result;
}

}  // namespace

absl::StatusOr<std::string> McapRecorder::Add(const v1::ScanResult& result) {
  if (result.has_grid()) {
    if (absl::Status status = grid_.Apply(result.grid()); !status.ok()) return status;
  }
  const v1::Header& header = result.header();
  const uint64_t time_ns = LogTime(header.time_ns());
  std::string bytes;
  const auto add = [&](const char* topic, const google::protobuf::Message& message) {
    bytes += writer_.Add(topic, time_ns, message);
  };
  add("/tf", VehicleTransform(header, time_ns));
  add("/tf", SensorTransform(header, time_ns));
  add("/objects", ObjectsScene(result, time_ns));
  add("/corridors", CorridorsScene(result, time_ns));
  if ((time_ns >= next_grid_ns_ || result.grid().reset()) && !grid_.Keys().empty()) {
    next_grid_ns_ = time_ns + kGridPeriodNs;
    add("/grid", GridPicture(grid_, header, time_ns));
  }
  if (with_points_) add("/points", ClassifiedCloud(result, time_ns));
  add("/sightline/result", WithoutPoints(result));
  return bytes;
}

uint64_t McapRecorder::LogTime(int64_t time_ns) {
  if (last_ns_ ? time_ns + shift_ns_ <= *last_ns_ : time_ns < 0) {
    shift_ns_ = last_ns_.value_or(0) + kGapAtBreakNs - time_ns;
  }
  last_ns_ = time_ns + shift_ns_;
  return *last_ns_;
}

}  // namespace sightline::internal
