#include "service/publish/to_proto.h"

#include <zstd.h>

#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
#include <new>
#include <string>

#include "engine/core/check.h"

namespace sightline::service_internal {
namespace {

// These fail if an engine enum gains a value that its Protobuf enum lacks.
static_assert(ToProtoEnum<v1::ObjectClass>(ObjectClass::kTruck) == v1::OBJECT_CLASS_TRUCK);
static_assert(ToProtoEnum<v1::ObjectMotion>(ObjectMotion::kStopped) == v1::OBJECT_MOTION_STOPPED);
static_assert(ToProtoEnum<v1::Extent>(Extent::kBounded) == v1::EXTENT_BOUNDED);
static_assert(ToProtoEnum<v1::BoundCause>(BoundCause::kVerge) == v1::BOUND_CAUSE_VERGE);
static_assert(ToProtoEnum<v1::HeadroomKind>(HeadroomKind::kLimited) == v1::HEADROOM_KIND_LIMITED);
static_assert(ToProtoEnum<v1::LengthLimit>(LengthLimit::kEndOfPath) ==
              v1::LENGTH_LIMIT_END_OF_PATH);
static_assert(ToProtoEnum<v1::PointClass>(PointClass::kOverhead) == v1::POINT_CLASS_OVERHEAD);
static_assert(ToProtoEnum<v1::MotionClass>(MotionClass::kMovable) == v1::MOTION_CLASS_MOVABLE);
static_assert(ToProtoEnum<v1::EpochCause>(ResetCause::kPoseJumped) == v1::EPOCH_CAUSE_POSE_JUMPED);
static_assert(ToProtoEnum<v1::SensorCondition>(SensorCondition::kMisaligned) ==
              v1::SENSOR_CONDITION_MISALIGNED);
static_assert(ToProtoEnum<v1::Layer>(Layer::kRoadway) == v1::LAYER_ROADWAY &&
              kLayerCount == v1::Layer_MAX);
static_assert(static_cast<int>(CellClass::kHidden) == v1::CELL_CLASS_HIDDEN);
// Cells are sent unconverted, so the engine's units must be those that grid.proto states.
static_assert(kHeightUnitM == 0.05 && kLogOddsUnit == 0.05 && kEvenOdds == 128 &&
              kAgeUnitNs == kNsPerSecond / 10 && kNeverSeen == 255);

// Every changed tile of every scan is compressed. This level builds no Huffman table, which for so
// few bytes saves a third of the time and costs a quarter more in size.
constexpr int kCompressionLevel = -1;

void Write(Vec2 vector, v1::Vector2* message) {
  message->set_x(vector.x);
  message->set_y(vector.y);
}

void Write(const Vec3& vector, v1::Vector3* message) {
  message->set_x(vector.x);
  message->set_y(vector.y);
  message->set_z(vector.z);
}

void Write(double size_m, Extent extent, v1::Dimension* message) {
  message->set_size_m(size_m);
  message->set_extent(ToProtoEnum<v1::Extent>(extent));
}

void Write(const Bound& bound, v1::Bound* message) {
  message->set_offset_m(bound.offset_m);
  message->set_cause(ToProtoEnum<v1::BoundCause>(bound.cause));
}

void Write(const RoadElement& element, v1::RoadElement* message) {
  message->set_station_m(element.station_m);
  Write(element.anchor, message->mutable_anchor_m());
  message->set_heading_rad(element.heading_rad);
  for (const Interval& interval : element.intervals) {
    v1::Interval* written = message->add_intervals();
    written->set_right_offset_m(interval.right_offset_m);
    written->set_left_offset_m(interval.left_offset_m);
    written->set_label(static_cast<v1::CellClass>(interval.label));
  }
  Write(element.left, message->mutable_left());
  Write(element.right, message->mutable_right());
  message->mutable_headroom()->set_kind(ToProtoEnum<v1::HeadroomKind>(element.headroom_kind));
  message->mutable_headroom()->set_height_m(element.headroom_m);
}

void Write(const StationaryObstacle& obstacle, v1::StationaryObstacle* message) {
  message->set_first_station_m(obstacle.first_station_m);
  message->set_last_station_m(obstacle.last_station_m);
  message->set_right_offset_m(obstacle.right_offset_m);
  message->set_left_offset_m(obstacle.left_offset_m);
  message->set_height_m(obstacle.height_m);
  Write(obstacle.nearest_point, message->mutable_nearest_point_m());
  message->set_on_path(obstacle.on_path);
}

// Writes `attribute` of every point as one packed array.
template <typename Value, typename Attribute>
void Pack(std::span<const ClassifiedPoint> points, std::string* bytes, Attribute attribute) {
  bytes->resize(points.size() * sizeof(Value));
  char* next = bytes->data();
  for (const ClassifiedPoint& point : points) {
    const Value value = attribute(point);
    std::memcpy(next, &value, sizeof(Value));
    next += sizeof(Value);
  }
}

}  // namespace

void Write(const Pose& pose, v1::Pose* message) {
  Write(pose.position, message->mutable_position_m());
  v1::Quaternion* orientation = message->mutable_orientation();
  orientation->set_w(pose.orientation.w);
  orientation->set_x(pose.orientation.x);
  orientation->set_y(pose.orientation.y);
  orientation->set_z(pose.orientation.z);
}

void Write(const Object& object, TimeNs time, v1::Object* message) {
  message->set_id(object.id);
  message->set_object_class(ToProtoEnum<v1::ObjectClass>(object.object_class));
  message->set_motion(ToProtoEnum<v1::ObjectMotion>(object.motion));

  Write(object.centre, message->mutable_centre_m());
  message->set_heading_rad(object.heading_rad);
  message->set_direction_known(object.direction_known);
  Write(object.length_m, object.length_extent, message->mutable_length());
  Write(object.width_m, object.width_extent, message->mutable_width());
  Write(object.height_m, object.height_extent, message->mutable_height());
  // The contract numbers the nine points row by row, from the rear right.
  message->set_reference_point(static_cast<v1::ReferencePoint>(v1::REFERENCE_POINT_CENTRE +
                                                               3 * object.reference_point.along +
                                                               object.reference_point.across));
  for (const Vec2 vertex : object.outline) Write(vertex, message->add_outline_m());

  Write(object.velocity_mps, message->mutable_velocity_mps());
  Write(object.acceleration_mps2, message->mutable_acceleration_mps2());
  message->set_yaw_rate_radps(object.yaw_rate_radps);
  message->mutable_covariance()->Add(object.covariance.begin(), object.covariance.end());

  message->set_existence_probability(object.existence_probability);
  message->set_measured(object.measured);
  message->set_age_ns(time - object.first_seen);
  message->set_last_seen_time_ns(object.last_seen);
}

void Write(const Corridor& corridor, v1::Corridor* message) {
  message->set_path_id(corridor.path_id);
  message->set_element_length_m(corridor.element_length_m);
  for (const RoadElement& element : corridor.elements) Write(element, message->add_elements());
  if (corridor.blocked_at_m) message->set_blocked_at_m(*corridor.blocked_at_m);
  if (corridor.critical_at_m) message->set_critical_at_m(*corridor.critical_at_m);
  message->set_free_until_m(corridor.free_until_m);
  message->set_free_limit(ToProtoEnum<v1::LengthLimit>(corridor.free_limit));
  message->set_clear_until_m(corridor.clear_until_m);
  message->set_clear_limit(ToProtoEnum<v1::LengthLimit>(corridor.clear_limit));
  if (corridor.course_confidence) message->set_course_confidence(*corridor.course_confidence);
  for (const StationaryObstacle& obstacle : corridor.obstacles) {
    Write(obstacle, message->add_obstacles());
  }
}

void Write(std::span<const ClassifiedPoint> points, v1::PointChunk* message) {
  Pack<std::array<float, 3>>(points, message->mutable_positions(), [](const auto& point) {
    return std::array{point.x, point.y, point.z};
  });
  Pack<uint8_t>(points, message->mutable_intensities(),
                [](const auto& point) { return point.intensity; });
  Pack<uint8_t>(points, message->mutable_point_classes(),
                [](const auto& point) { return ToProtoEnum<v1::PointClass>(point.point_class); });
  Pack<uint8_t>(points, message->mutable_motion_classes(),
                [](const auto& point) { return ToProtoEnum<v1::MotionClass>(point.motion_class); });
  Pack<uint8_t>(points, message->mutable_moving(), [](const auto& point) { return point.moving; });
  Pack<uint16_t>(points, message->mutable_clusters(),
                 [](const auto& point) { return point.cluster; });
}

void Write(const Result& result, v1::TravelableArea* message) {
  for (const Vec2 vertex : result.travelable_area) Write(vertex, message->add_outline_m());
}

void Write(const Result& result, v1::ScanFigures* message) {
  message->set_engine_ns(result.total_ns);
  for (int stage = 0; stage < kStageCount; ++stage) {
    v1::StageTime* time = message->add_stages();
    time->set_stage(kStageNames[stage]);
    time->set_duration_ns(result.stage_ns[stage]);
  }
  message->set_returns(result.counts.returns);
  message->set_ground_points(result.counts.ground_points);
  message->set_volumes(result.counts.volumes);
  message->set_clusters(result.counts.clusters);
  message->set_tracks(result.counts.tracks);
}

void Write(const GridBlock& block, std::span<const Layer> layers, v1::Tile* message) {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                                  &ZSTD_freeCCtx);
  std::array<LayerCells, kLayerCount> cells;
  SIGHTLINE_CHECK(layers.size() <= cells.size());
  for (size_t i = 0; i < layers.size(); ++i) cells[i] = block[layers[i]];
  std::array<char, ZSTD_COMPRESSBOUND(sizeof(cells))> frame;
  const size_t size = ZSTD_compressCCtx(context.get(), frame.data(), frame.size(), cells.data(),
                                        layers.size() * kBlockCells, kCompressionLevel);
  // The buffer is large enough for the worst case, so the only possible error is lack of memory.
  if (ZSTD_isError(size)) throw std::bad_alloc();

  message->mutable_key()->set_x(block.key.x);
  message->mutable_key()->set_y(block.key.y);
  message->set_time_ns(block.time);
  message->set_cells(frame.data(), size);
}

}  // namespace sightline::service_internal
