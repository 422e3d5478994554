#include "clients/viewer/frame.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/viewer/json.h"

namespace sightline::viewer {
namespace {

// Beyond this many changed tiles, as when a page stops fetching, the whole grid is sent instead.
constexpr size_t kMaxChangedTiles = 16'384;

template <typename Value>
void Append(const Value& value, std::string* bytes) {
  bytes->append(reinterpret_cast<const char*>(&value), sizeof(value));
}

// Leaves out discarded points, and returns how many it appended. The chunk's positions are from
// `sensor_m`, and the appended ones from `origin_m`.
int AppendPoints(const v1::PointChunk& chunk, const v1::Vector3& sensor_m,
                 const v1::Vector3& origin_m, std::string* body) {
  const std::array shift_m = {sensor_m.x() - origin_m.x(), sensor_m.y() - origin_m.y(),
                              sensor_m.z() - origin_m.z()};
  constexpr int kClusterColours = 7;
  const size_t points =
      std::min({chunk.positions().size() / sizeof(std::array<float, 3>),
                chunk.point_classes().size(), chunk.motion_classes().size(), chunk.moving().size(),
                chunk.clusters().size() / sizeof(uint16_t)});
  int appended = 0;
  for (size_t i = 0; i < points; ++i) {
    const int point_class = static_cast<uint8_t>(chunk.point_classes()[i]);
    if (point_class <= v1::POINT_CLASS_DISCARDED) continue;
    std::array<float, 3> position_m;
    uint16_t cluster = 0;
    std::memcpy(&position_m, &chunk.positions()[i * sizeof(position_m)], sizeof(position_m));
    std::memcpy(&cluster, &chunk.clusters()[i * sizeof(cluster)], sizeof(cluster));
    for (size_t axis = 0; axis < shift_m.size(); ++axis) position_m[axis] += shift_m[axis];
    int motion = static_cast<uint8_t>(chunk.motion_classes()[i]);
    if (chunk.moving()[i] != 0) motion = v1::MOTION_CLASS_MOVABLE;
    const auto centimetres = [](float metres) {
      return static_cast<int16_t>(std::clamp(100 * metres, -32e3F, 32e3F));
    };
    Append(std::array{centimetres(position_m[0]), centimetres(position_m[1]),
                      centimetres(position_m[2]),
                      static_cast<int16_t>((point_class & 7) | (motion & 3) << 3 |
                                           cluster % kClusterColours << 5)},
           body);
    ++appended;
  }
  return appended;
}

// Returns the result as JSON, without the fields that the page ignores or gets in binary form.
std::string Describe(v1::ScanResult result) {
  result.clear_grid();
  result.clear_points();
  for (v1::Object& object : *result.mutable_objects()->mutable_objects()) {
    object.clear_covariance();
    object.clear_outline_m();
  }
  for (v1::Corridor& corridor : *result.mutable_corridors()->mutable_corridors()) {
    corridor.clear_obstacles();
    for (v1::RoadElement& element : *corridor.mutable_elements()) element.clear_intervals();
  }
  return JsonOf(result);
}

}  // namespace

void FrameBuilder::Add(v1::SubscribeResponse response) {
  has_update_ = true;
  if (response.has_state()) state_ = response.state();
  if (!response.has_result()) return;
  AddTiles(response.result().grid());
  missed_results_ += response.result().missed_results() + (result_ ? 1 : 0);
  result_ = std::move(*response.mutable_result());
}

void FrameBuilder::SetError(std::string error) {
  has_update_ = true;
  error_ = std::move(error);
}

std::string FrameBuilder::Take() {
  has_update_ = false;
  std::string body;
  std::string tiles = "null";
  std::string result = "null";
  int points = 0;
  if (result_) {
    tiles = TakeTiles(&body);
    const v1::Vector3& first_m = result_->header().world_from_sensor().position_m();
    for (const v1::PointChunk& chunk : result_->points().chunks())
      points += AppendPoints(chunk, first_m, first_m, &body);
    for (const v1::SensorPoints& other : result_->points().others())
      points += AppendPoints(other.chunk(), other.world_from_sensor().position_m(), first_m, &body);
    result = Describe(*std::exchange(result_, std::nullopt));
  }
  const std::string head = JsonObject({{"state", JsonString(v1::SessionState_Name(state_))},
                                       {"error", JsonString(error_)},
                                       {"result", result},
                                       {"missed", std::to_string(missed_results_)},
                                       {"grid", tiles},
                                       {"points", std::to_string(points)}});
  std::string length;
  Append(static_cast<uint32_t>(head.size()), &length);
  return absl::StrCat(length, head, body);
}

void FrameBuilder::AddTiles(const v1::GridUpdate& update) {
  const absl::Status status = grid_.Apply(update);
  if (!status.ok()) SetError(std::string{status.message()});
  for (const v1::TileKey& key : update.removed()) changed_tiles_.insert({key.x(), key.y()});
  for (const v1::Tile& tile : update.tiles())
    changed_tiles_.insert({tile.key().x(), tile.key().y()});
  grid_reset_ |= update.reset() || !status.ok() || changed_tiles_.size() > kMaxChangedTiles;
  if (grid_reset_) changed_tiles_.clear();
}

std::string FrameBuilder::TakeTiles(std::string* body) {
  if (grid_reset_) {
    for (const client::Grid::Key key : grid_.Keys()) changed_tiles_.insert(key);
  }
  std::vector<std::string> present;
  std::vector<std::string> removed;
  for (const client::Grid::Key key : std::exchange(changed_tiles_, {})) {
    const size_t bytes_before = body->size();
    for (const v1::Layer layer : std::set{v1::LAYER_FUSED, layer_}) {
      const std::span<const uint8_t> cells = grid_.Cells(key, layer);
      body->append(reinterpret_cast<const char*>(cells.data()), cells.size());
    }
    std::vector<std::string>& keys = body->size() > bytes_before ? present : removed;
    keys.push_back(absl::StrCat("[", key.x, ",", key.y, "]"));
  }
  return JsonObject({{"reset", JsonBool(std::exchange(grid_reset_, false))},
                     {"cellSizeM", absl::StrFormat("%.17g", grid_.cell_size_m())},
                     {"side", std::to_string(grid_.tile_side_cells())},
                     {"layer", std::to_string(layer_)},
                     {"removed", JsonArray(removed)},
                     {"tiles", JsonArray(present)}});
}

}  // namespace sightline::viewer
