#include "clients/results/map_recorder.h"

#include <utility>

#include "clients/results/proto_geometry.h"
#include "engine/core/vehicle.h"

namespace sightline::internal {
namespace {

constexpr size_t kMaxTrailPoints = 500'000;
constexpr int kUpdatesBetweenGroundCopies = 10;

Shade ShadeOf(uint8_t cell_class) {
  switch (cell_class) {
    case v1::CELL_CLASS_FREE_INFERRED:
      return Shade::kFree;
    case v1::CELL_CLASS_FREE_GROUND_SEEN:
      return Shade::kGround;
    case v1::CELL_CLASS_MARKING:
      return Shade::kMarking;
    case v1::CELL_CLASS_CURB:
      return Shade::kCurb;
    case v1::CELL_CLASS_OBSTACLE:
      return Shade::kObstacle;
    case v1::CELL_CLASS_OVERHANG:
      return Shade::kOverhang;
    case v1::CELL_CLASS_CRITICAL:
      return Shade::kCritical;
    case v1::CELL_CLASS_HIDDEN:
      return Shade::kHidden;
    default:
      return Shade::kUnknown;
  }
}

CorridorOutline OutlineOf(const v1::Corridor& corridor) {
  CorridorOutline outline;
  for (const v1::RoadElement& element : corridor.elements()) {
    const Vec2 anchor = ToVec2(element.anchor_m());
    if (element.station_m() > corridor.free_until_m()) {
      if (element.station_m() <= corridor.clear_until_m()) outline.clear_path.push_back(anchor);
      continue;
    }
    outline.clear_path = {anchor};
    const Vec2 left = LeftOf(Direction(element.heading_rad()));
    outline.left.push_back(anchor + element.left().offset_m() * left);
    outline.right.push_back(anchor + element.right().offset_m() * left);
  }
  return outline;
}

}  // namespace

absl::Status MapRecorder::Add(const v1::ScanResult& result) {
  const v1::Header& header = result.header();
  if (std::exchange(epoch_, header.epoch()) != header.epoch() || content_.ego.empty()) {
    AddObjects({});
    content_.ego.emplace_back();
  }
  // Results do not say how large the ego vehicle is, so it is drawn as a saloon.
  const VehicleShape saloon;
  const Pose ego = PoseOf(header.world_from_vehicle());
  Extend({ego.position.xy(), Heading(ego), saloon.front_m + saloon.rear_m, saloon.width_m},
         &content_.ego.back());
  AddObjects(result.objects());
  if (trail_points_ > kMaxTrailPoints) ThinTrails();

  content_.corridors.clear();
  for (const v1::Corridor& corridor : result.corridors().corridors()) {
    content_.corridors.push_back(OutlineOf(corridor));
  }
  std::vector<Vec2>& area = content_.travelable_area;
  area.clear();
  for (const v1::Vector2& vertex : result.travelable_area().outline_m())
    area.push_back(ToVec2(vertex));
  if (!area.empty()) area.push_back(area.front());
  return result.has_grid() ? AddGrid(result.grid()) : absl::OkStatus();
}

const MapContent& MapRecorder::Finish() {
  AddObjects({});
  for (const client::Grid::Key key : grid_.Keys()) KeepTile(key);
  return content_;
}

absl::Status MapRecorder::AddGrid(const v1::GridUpdate& update) {
  if (update.reset()) {
    for (const client::Grid::Key key : grid_.Keys()) KeepTile(key);
  }
  for (const v1::TileKey& key : update.removed()) KeepTile({key.x(), key.y()});
  absl::Status status = grid_.Apply(update);
  // "Ground seen" expires long before a tile leaves the grid, so it is copied periodically.
  if (grid_updates_++ % kUpdatesBetweenGroundCopies == 0) {
    for (const client::Grid::Key key : grid_.Keys()) KeepTile(key, Shade::kGround);
  }
  return status;
}

void MapRecorder::KeepTile(client::Grid::Key key, Shade highest) {
  const std::span<const uint8_t> cells = grid_.Cells(key, v1::LAYER_FUSED);
  const int64_t side = grid_.tile_side_cells();
  for (int64_t i = 0; i < std::ssize(cells); ++i) {
    const Shade shade = ShadeOf(cells[i]);
    if (shade > highest) continue;
    content_.shades.Raise(key.x * side + i % side, key.y * side + i / side,
                          static_cast<uint8_t>(shade));
    content_.cell_size_m = grid_.cell_size_m();
  }
}

void MapRecorder::AddObjects(const v1::ObjectList& objects) {
  std::map<uint64_t, Trail> gone = std::exchange(open_tracks_, {});
  for (const v1::Object& object : objects.objects()) {
    open_tracks_.insert(gone.extract(object.id()));
    if (object.motion() == v1::OBJECT_MOTION_UNKNOWN || !object.measured()) continue;
    Extend({ToVec3(object.centre_m()).xy(), object.heading_rad(), object.length().size_m(),
            object.width().size_m()},
           &open_tracks_[object.id()]);
  }
  for (auto& [id, trail] : gone) content_.tracks.push_back(std::move(trail));
}

void MapRecorder::Extend(const Box& box, Trail* trail) {
  trail->last_box = box;
  if (!trail->points.empty() && Norm(box.centre - trail->points.back()) < trail_spacing_m_) return;
  trail->points.push_back(box.centre);
  ++trail_points_;
}

// Drops every other point, and the trails that then have none. A drive this long is drawn so small
// that it does not show.
void MapRecorder::ThinTrails() {
  trail_spacing_m_ *= 2;
  trail_points_ = 0;
  for (std::vector<Trail>* trails : {&content_.ego, &content_.tracks}) {
    for (Trail& trail : *trails) {
      std::vector<Vec2> kept;
      for (size_t i = 1; i < trail.points.size(); i += 2) kept.push_back(trail.points[i]);
      trail_points_ += kept.size();
      trail.points = std::move(kept);
    }
    std::erase_if(*trails, [](const Trail& trail) { return trail.points.empty(); });
  }
}

}  // namespace sightline::internal
