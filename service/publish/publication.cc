#include "service/publish/publication.h"

#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>

#include "service/publish/to_proto.h"

namespace sightline::service_internal {
namespace {

// About 1.2 MB, so that several chunks fit a message.
constexpr size_t kPointsPerChunk = 1 << 16;

Rectangle AreaOf(const Object& object) {
  const Vec2 centre = object.centre.xy();
  Rectangle area = {centre, centre};
  for (const Vec2 corner : Corners({centre, object.heading_rad, object.length_m, object.width_m})) {
    area.min = {std::min(area.min.x, corner.x), std::min(area.min.y, corner.y)};
    area.max = {std::max(area.max.x, corner.x), std::max(area.max.y, corner.y)};
  }
  return area;
}

std::vector<Publication::PieceWithArea> ObjectPieces(const Result& result) {
  std::vector<Publication::PieceWithArea> pieces;
  v1::ObjectList list;
  for (const Object& object : result.objects) {
    list.Clear();
    Write(object, result.time, list.add_objects());
    pieces.push_back({AreaOf(object), list.SerializeAsString()});
  }
  return pieces;
}

std::vector<std::string> CorridorPieces(const Result& result) {
  std::vector<std::string> pieces;
  pieces.reserve(result.corridors.size());
  for (const Corridor& corridor : result.corridors)
    pieces.push_back(Publication::CorridorPiece(corridor));
  return pieces;
}

std::vector<std::string> PointPieces(std::span<const ClassifiedPoint> points) {
  std::vector<std::string> pieces;
  v1::ClassifiedPoints list;
  for (size_t first = 0; first < points.size(); first += kPointsPerChunk) {
    list.Clear();
    Write(points.subspan(first, std::min(kPointsPerChunk, points.size() - first)),
          list.add_chunks());
    pieces.push_back(list.SerializeAsString());
  }
  return pieces;
}

// For a topic that is a single piece.
template <typename Message>
std::string WholePiece(const Result& result) {
  Message message;
  Write(result, &message);
  return message.SerializeAsString();
}

}  // namespace

Publication::Publication(const v1::Header& header, const Result& result,
                         std::span<const ClassifiedPoint> points, const Topics& topics,
                         std::optional<Measurement> measurement,
                         std::vector<std::string> other_points, CorridorSource corridor_source)
    : measurement_(measurement),
      epoch_(header.epoch()),
      vehicle_position_(result.world_from_vehicle.position.xy()),
      header_(header.SerializeAsString()),
      corridor_source_(std::move(corridor_source)) {
  if (topics.objects) objects_ = ObjectPieces(result);
  if (topics.corridors) corridors_ = CorridorPieces(result);
  if (topics.tiles) grid_ = result.grid;
  if (topics.points) {
    points_ = PointPieces(points);
    std::move(other_points.begin(), other_points.end(), std::back_inserter(points_));
  }
  if (topics.figures) figures_ = WholePiece<v1::ScanFigures>(result);
  if (topics.travelable_area) travelable_area_ = WholePiece<v1::TravelableArea>(result);
}

std::string Publication::CorridorPiece(const Corridor& corridor) {
  // A corridor holds thousands of small messages. Reusing the list avoids allocating them again.
  thread_local v1::CorridorList list;
  list.Clear();
  Write(corridor, list.add_corridors());
  return list.SerializeAsString();
}

void Publication::AddOtherPoints(int sensor, uint64_t scan, const Result& result,
                                 std::span<const ClassifiedPoint> points,
                                 std::vector<std::string>* pieces) {
  v1::ClassifiedPoints list;
  v1::SensorPoints& entry = *list.add_others();
  entry.set_sensor(sensor);
  entry.set_scan(scan);
  entry.set_time_ns(result.time);
  Write(result.world_from_sensor, entry.mutable_world_from_sensor());
  // An empty scan gets an entry too.
  for (size_t first = 0; first == 0 || first < points.size(); first += kPointsPerChunk) {
    Write(points.subspan(first, std::min(kPointsPerChunk, points.size() - first)),
          entry.mutable_chunk());
    pieces->push_back(list.SerializeAsString());
  }
}

size_t Publication::BytesOf(const Topics& topics) const {
  size_t bytes = 0;
  for (const PieceWithArea& object : objects_) bytes += topics.objects ? object.bytes.size() : 0;
  for (const std::string& corridor : corridors_) bytes += topics.corridors ? corridor.size() : 0;
  for (const std::string& chunk : points_) bytes += topics.points ? chunk.size() : 0;
  return bytes;
}

const std::string& Publication::Tile(const GridBlock& block, LayerSet layers) const {
  const MutexLock lock(&tiles_mutex_);
  std::string& piece = tiles_[{block.key, layers.to_ulong()}];
  if (piece.empty()) {
    v1::GridUpdate update;
    Write(block, LayersIn(layers), update.add_tiles());
    piece = update.SerializeAsString();
  }
  return piece;
}

}  // namespace sightline::service_internal
