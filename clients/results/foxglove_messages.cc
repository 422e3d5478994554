#include "clients/results/foxglove_messages.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <optional>

#include "absl/strings/str_format.h"
#include "clients/results/formats.h"
#include "clients/results/proto_geometry.h"
#include "engine/core/check.h"
#include "engine/core/time.h"

namespace sightline::internal {
namespace {

using Rgba = std::array<uint8_t, 4>;
using FieldType = foxglove::PackedElementField;

// By CellClass. As in the viewer, but for unknown space, which is left transparent.
constexpr std::array<Rgba, 9> kCellColours = {{{0, 0, 0, 0},
                                               {39, 47, 58, 255},
                                               {58, 69, 83, 255},
                                               {240, 228, 66, 255},
                                               {0, 178, 137, 255},
                                               {244, 246, 249, 255},
                                               {104, 76, 110, 255},
                                               {213, 94, 0, 255},
                                               {77, 63, 34, 255}}};
constexpr Rgba kMoving = {255, 154, 61, 160};
constexpr Rgba kStopped = {247, 212, 236, 160};
constexpr Rgba kUndecided = {127, 139, 155, 90};
constexpr Rgba kCorridor = {47, 155, 240, 255};
constexpr Rgba kClearCorridor = {47, 155, 240, 110};
constexpr Rgba kBlocked = {240, 228, 66, 255};
constexpr Rgba kArea = {204, 121, 167, 255};
constexpr Rgba kText = {255, 255, 255, 255};
// Lines are raised above the grid to avoid z-fighting.
constexpr double kLineLiftM = 0.05;

template <typename Message>
void Stamp(uint64_t time_ns, Message* message) {
  message->mutable_timestamp()->set_seconds(time_ns / kNsPerSecond);
  message->mutable_timestamp()->set_nanos(time_ns % kNsPerSecond);
}

template <typename Triple, typename Message>
void WriteXyz(const Triple& triple, Message* message) {
  message->set_x(triple.x);
  message->set_y(triple.y);
  message->set_z(triple.z);
}

void Write(const Quaternion& rotation, foxglove::Quaternion* message) {
  WriteXyz(rotation, message);
  message->set_w(rotation.w);
}

void Write(const Pose& pose, foxglove::Pose* message) {
  WriteXyz(pose.position, message->mutable_position());
  Write(pose.orientation, message->mutable_orientation());
}

void Write(const Rgba& colour, foxglove::Color* message) {
  message->set_r(colour[0] / 255.0);
  message->set_g(colour[1] / 255.0);
  message->set_b(colour[2] / 255.0);
  message->set_a(colour[3] / 255.0);
}

template <typename Message>
void AddField(const char* name, size_t offset, FieldType::NumericType type, Message* message) {
  foxglove::PackedElementField& field = *message->add_fields();
  field.set_name(name);
  field.set_offset(offset);
  field.set_type(type);
}

foxglove::FrameTransform Transform(const char* parent, const char* child, const Pose& pose,
                                   uint64_t time_ns) {
  foxglove::FrameTransform transform;
  Stamp(time_ns, &transform);
  transform.set_parent_frame_id(parent);
  transform.set_child_frame_id(child);
  WriteXyz(pose.position, transform.mutable_translation());
  Write(pose.orientation, transform.mutable_rotation());
  return transform;
}

// An update that first removes all that its topic showed.
foxglove::SceneUpdate FreshScene(uint64_t time_ns) {
  foxglove::SceneUpdate scene;
  foxglove::SceneEntityDeletion* deletion = scene.add_deletions();
  Stamp(time_ns, deletion);
  deletion->set_type(foxglove::SceneEntityDeletion::ALL);
  return scene;
}

foxglove::SceneEntity* AddEntity(const std::string& id, uint64_t time_ns,
                                 foxglove::SceneUpdate* scene) {
  foxglove::SceneEntity* entity = scene->add_entities();
  Stamp(time_ns, entity);
  entity->set_frame_id("world");
  entity->set_id(id);
  return entity;
}

void AddLine(const std::vector<Vec2>& points, double z_m, const Rgba& colour, double thickness_m,
             foxglove::SceneEntity* entity) {
  if (points.size() < 2) return;
  foxglove::LinePrimitive& line = *entity->add_lines();
  Write(Pose(), line.mutable_pose());
  Write(colour, line.mutable_color());
  line.set_thickness(thickness_m);
  for (const Vec2 point : points) WriteXyz(Vec3{point.x, point.y, z_m}, line.add_points());
}

void Draw(const v1::Object& object, foxglove::SceneEntity* entity) {
  const Vec3 centre = ToVec3(object.centre_m());
  const double half_turn_rad = object.heading_rad() / 2;
  const Rgba& colour = object.motion() == v1::OBJECT_MOTION_MOVING    ? kMoving
                       : object.motion() == v1::OBJECT_MOTION_STOPPED ? kStopped
                                                                      : kUndecided;
  foxglove::CubePrimitive& cube = *entity->add_cubes();
  Write(Pose{centre, {std::cos(half_turn_rad), 0, 0, std::sin(half_turn_rad)}},
        cube.mutable_pose());
  WriteXyz(Vec3{object.length().size_m(), object.width().size_m(), object.height().size_m()},
           cube.mutable_size());
  Write(colour, cube.mutable_color());
  if (object.motion() == v1::OBJECT_MOTION_UNKNOWN) return;

  const Vec2 velocity_mps = ToVec2(object.velocity_mps());
  AddLine({centre.xy(), centre.xy() + velocity_mps}, centre.z, colour, 0.12, entity);
  foxglove::TextPrimitive& text = *entity->add_texts();
  Write(Pose{{centre.x, centre.y, centre.z + object.height().size_m() / 2 + 0.5}},
        text.mutable_pose());
  Write(kText, text.mutable_color());
  text.set_billboard(true);
  text.set_scale_invariant(true);
  text.set_font_size(12);
  text.set_text(absl::StrFormat("#%d %s %.1f m/s", object.id(),
                                LastWord(v1::ObjectClass_Name(object.object_class())),
                                Norm(velocity_mps)));
}

void Draw(const v1::Corridor& corridor, double z_m, foxglove::SceneEntity* entity) {
  // The left bound, the path and the right bound. The clear part goes on from the free one.
  std::array<std::vector<Vec2>, 3> free_lines;
  std::array<std::vector<Vec2>, 3> clear_lines;
  std::vector<Vec2> barrier;
  for (const v1::RoadElement& element : corridor.elements()) {
    const auto beside = [&](double left_m) {
      return ToVec2(element.anchor_m()) + left_m * LeftOf(Direction(element.heading_rad()));
    };
    if (corridor.has_blocked_at_m() && element.station_m() <= corridor.blocked_at_m())
      barrier = {beside(-1.4), beside(1.4)};
    const std::array places = {beside(element.left().offset_m()), beside(0),
                               beside(element.right().offset_m())};
    for (int line = 0; line < places.size(); ++line) {
      if (element.station_m() <= corridor.free_until_m()) {
        free_lines[line].push_back(places[line]);
        clear_lines[line] = {places[line]};
      } else if (element.station_m() <= corridor.clear_until_m()) {
        clear_lines[line].push_back(places[line]);
      }
    }
  }
  for (const std::vector<Vec2>& line : free_lines) AddLine(line, z_m, kCorridor, 0.1, entity);
  for (const std::vector<Vec2>& line : clear_lines) AddLine(line, z_m, kClearCorridor, 0.1, entity);
  AddLine(barrier, z_m, kBlocked, 0.3, entity);
}

// `data` ends with three floats.
void ShiftLastPosition(Vec3 shift_m, std::string* data) {
  std::array<float, 3> position_m;
  char* bytes = data->data() + data->size() - sizeof(position_m);
  std::memcpy(&position_m, bytes, sizeof(position_m));
  position_m[0] += shift_m.x;
  position_m[1] += shift_m.y;
  position_m[2] += shift_m.z;
  std::memcpy(bytes, &position_m, sizeof(position_m));
}

}  // namespace

foxglove::FrameTransform VehicleTransform(const v1::Header& header, uint64_t time_ns) {
  return Transform("world", "vehicle", PoseOf(header.world_from_vehicle()), time_ns);
}

foxglove::FrameTransform SensorTransform(const v1::Header& header, uint64_t time_ns) {
  const Pose mount =
      Inverse(PoseOf(header.world_from_vehicle())) * PoseOf(header.world_from_sensor());
  return Transform("vehicle", "sensor", mount, time_ns);
}

foxglove::SceneUpdate ObjectsScene(const v1::ScanResult& result, uint64_t time_ns) {
  foxglove::SceneUpdate scene = FreshScene(time_ns);
  for (const v1::Object& object : result.objects().objects()) {
    Draw(object, AddEntity(std::to_string(object.id()), time_ns, &scene));
  }
  return scene;
}

foxglove::SceneUpdate CorridorsScene(const v1::ScanResult& result, uint64_t time_ns) {
  foxglove::SceneUpdate scene = FreshScene(time_ns);
  const double z_m = result.header().world_from_vehicle().position_m().z() + kLineLiftM;
  for (const v1::Corridor& corridor : result.corridors().corridors()) {
    Draw(corridor, z_m, AddEntity("corridor " + corridor.path_id(), time_ns, &scene));
  }
  std::vector<Vec2> outline;
  for (const v1::Vector2& corner : result.travelable_area().outline_m())
    outline.push_back(ToVec2(corner));
  if (outline.empty()) return scene;
  outline.push_back(outline.front());
  AddLine(outline, z_m, kArea, 0.1, AddEntity("travelable area", time_ns, &scene));
  return scene;
}

foxglove::Grid GridPicture(const client::Grid& grid, const v1::Header& header, uint64_t time_ns) {
  const std::vector<client::Grid::Key> keys = grid.Keys();
  SIGHTLINE_CHECK(!keys.empty());
  const auto [low, high] =
      std::minmax_element(keys.begin(), keys.end(), [](auto a, auto b) { return a.y < b.y; });
  const client::Grid::Key first = {keys.front().x, low->y};
  const size_t side = grid.tile_side_cells();
  const size_t columns = side * (keys.back().x - first.x + 1);

  foxglove::Grid picture;
  Stamp(time_ns, &picture);
  picture.set_frame_id("world");
  const double tile_m = side * grid.cell_size_m();
  Write(Pose{{first.x * tile_m, first.y * tile_m, header.world_from_vehicle().position_m().z()}},
        picture.mutable_pose());
  picture.mutable_cell_size()->set_x(grid.cell_size_m());
  picture.mutable_cell_size()->set_y(grid.cell_size_m());
  picture.set_column_count(columns);
  picture.set_cell_stride(sizeof(Rgba));
  picture.set_row_stride(columns * sizeof(Rgba));
  for (const char* name : {"red", "green", "blue", "alpha"})
    AddField(name, picture.fields_size(), FieldType::UINT8, &picture);

  std::string& data = *picture.mutable_data();
  data.resize(side * (high->y - first.y + 1) * picture.row_stride());
  for (const client::Grid::Key key : keys) {
    const std::span<const uint8_t> cells = grid.Cells(key, v1::LAYER_FUSED);
    for (size_t row = 0; row < cells.size() / side; ++row) {
      char* pixel = &data[sizeof(Rgba) *
                          (((key.y - first.y) * side + row) * columns + (key.x - first.x) * side)];
      for (const uint8_t cell : cells.subspan(row * side, side)) {
        pixel = std::copy_n(kCellColours[cell < kCellColours.size() ? cell : 0].begin(),
                            sizeof(Rgba), pixel);
      }
    }
  }
  return picture;
}

foxglove::PointCloud ClassifiedCloud(const v1::ScanResult& result, uint64_t time_ns) {
  foxglove::PointCloud cloud;
  Stamp(time_ns, &cloud);
  cloud.set_frame_id("world");
  Write(Pose{ToVec3(result.header().world_from_sensor().position_m())}, cloud.mutable_pose());
  // Single bytes follow the position, in the order of the loop below.
  constexpr size_t kPositionBytes = 3 * sizeof(float);
  for (const char* name : {"x", "y", "z"})
    AddField(name, sizeof(float) * cloud.fields_size(), FieldType::FLOAT32, &cloud);
  size_t stride = kPositionBytes;
  for (const char* name : {"intensity", "class", "motion", "moving"})
    AddField(name, stride++, FieldType::UINT8, &cloud);
  cloud.set_point_stride(stride);

  std::string& data = *cloud.mutable_data();
  const auto append = [&](const v1::PointChunk& chunk, std::optional<Vec3> shift_m) {
    for (size_t i = 0; i < chunk.point_classes().size(); ++i) {
      if (chunk.point_classes()[i] == v1::POINT_CLASS_DISCARDED) continue;
      data.append(chunk.positions(), i * kPositionBytes, kPositionBytes);
      if (shift_m) ShiftLastPosition(*shift_m, &data);
      data.append({chunk.intensities().at(i), chunk.point_classes()[i],
                   chunk.motion_classes().at(i), chunk.moving().at(i)});
    }
  };
  for (const v1::PointChunk& chunk : result.points().chunks()) append(chunk, std::nullopt);
  for (const v1::SensorPoints& other : result.points().others()) {
    append(other.chunk(), ToVec3(other.world_from_sensor().position_m()) -
                              ToVec3(result.header().world_from_sensor().position_m()));
  }
  return cloud;
}

}  // namespace sightline::internal
