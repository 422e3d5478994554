#ifndef SIGHTLINE_SERVICE_PUBLISH_PUBLICATION_H_
#define SIGHTLINE_SERVICE_PUBLISH_PUBLICATION_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "engine/core/mutex.h"
#include "engine/corridor_reader.h"
#include "engine/result.h"
#include "service/ops/round_robin.h"
#include "service/publish/measurement.h"
#include "service/publish/selection.h"

namespace sightline::v1 {
class Header;
}  // namespace sightline::v1

namespace sightline::service_internal {

// What subscribers need to get corridors along their own paths. Both are null if none has any.
struct CorridorSource {
  std::shared_ptr<const CorridorReader> reader;
  // Where they do the work. All of one session's share it, so together they take no more of the
  // workers than one more session would.
  std::shared_ptr<RoundRobin> strand;
};

// One scan's result, encoded once for all its receivers. Thread-safe.
//
// Protobuf parses concatenated encodings as one merged message. So the result is stored in pieces,
// each an encoded message with a single element, such as an ObjectList of one object. A receiver's
// response is the concatenation of the pieces that it selected.
class Publication {
 public:
  // A piece and its bounding rectangle, for filtering by region.
  struct PieceWithArea {
    Rectangle area;
    std::string bytes;
  };

  // Encodes only the given topics. A replay has no `measurement`. `other_points` are from
  // AddOtherPoints.
  Publication(const v1::Header& header, const Result& result,
              std::span<const ClassifiedPoint> points, const Topics& topics,
              std::optional<Measurement> measurement = std::nullopt,
              std::vector<std::string> other_points = {}, CorridorSource corridor_source = {});

  static std::string CorridorPiece(const Corridor& corridor);

  // Encodes the points of a scan of another sensor than the first, for a later publication.
  static void AddOtherPoints(int sensor, uint64_t scan, const Result& result,
                             std::span<const ClassifiedPoint> points,
                             std::vector<std::string>* pieces);

  const std::optional<Measurement>& measurement() const { return measurement_; }
  // The size of these topics, without tiles.
  size_t BytesOf(const Topics& topics) const;

  uint64_t epoch() const { return epoch_; }
  Vec2 vehicle_position() const { return vehicle_position_; }

  const std::string& header() const { return header_; }
  const std::vector<PieceWithArea>& objects() const { return objects_; }
  const std::vector<std::string>& corridors() const { return corridors_; }
  const std::vector<std::string>& points() const { return points_; }
  const std::string& figures() const { return figures_; }
  const std::string& travelable_area() const { return travelable_area_; }

  const CorridorSource& corridor_source() const { return corridor_source_; }

  const GridSnapshot& grid() const { return grid_; }
  // Returns the piece for a block of grid(). It is compressed on first use, and then cached.
  const std::string& Tile(const GridBlock& block, LayerSet layers) const;

 private:
  std::optional<Measurement> measurement_;
  uint64_t epoch_;
  Vec2 vehicle_position_;
  std::string header_;
  std::vector<PieceWithArea> objects_;
  std::vector<std::string> corridors_;
  std::vector<std::string> points_;
  std::string figures_;
  std::string travelable_area_;
  GridSnapshot grid_;
  CorridorSource corridor_source_;

  mutable Mutex tiles_mutex_;
  // Compressed tiles by key and set of layers. An entry never changes once it is filled.
  mutable std::map<std::pair<BlockKey, uint64_t>, std::string> tiles_ ABSL_GUARDED_BY(tiles_mutex_);
};

}  // namespace sightline::service_internal

#endif  // SIGHTLINE_SERVICE_PUBLISH_PUBLICATION_H_
