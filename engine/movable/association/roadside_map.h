#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ROADSIDE_MAP_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ROADSIDE_MAP_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/grid/raster.h"
#include "engine/movable/association/candidate_stage.h"

namespace sightline {

// A raster of what stands still around the vehicle: the roadside of the last scans, and this scan's
// other obstacles. It is drawn anew in each scan from world positions, because cells that were
// moved along with the vehicle would blur.
class RoadsideMap {
 public:
  enum class Mark : uint8_t { kNone, kObstacle, kRoadside };

  RoadsideMap(const Raster& raster, int fused_scans);

  // Drops the oldest scan of `history`, and marks the roadside of the others.
  void BeginScan(const SensorFrame& frame, RoadsideHistory* history);
  // Marks the cells of those volumes that reach down to where road users are. Roadside is also
  // added to `history`.
  void Add(const SensorFrame& frame, std::span<const int32_t> members, Mark mark,
           RoadsideHistory* history);

  // The share of the members' returns that lie in roadside cells.
  float ShareOnRoadside(std::span<const Volume> volumes, std::span<const int32_t> members) const;
  // Whether it is as far out as this scan's roadside in its cell, or a few cells ahead or behind.
  bool IsInLineWithRoadside(const Volume& volume) const;

  const Raster& raster() const { return raster_; }
  Mark At(int row, int column) const { return marks_[raster_.Cell(row, column)]; }

 private:
  static constexpr uint16_t kNoFace = UINT16_MAX;

  uint16_t AsideCm(const Volume& volume) const;

  Raster raster_;
  int fused_scans_;
  std::vector<Mark> marks_;
  // By cell: how far to the side this scan's roadside begins, more finely than the cells tell.
  std::vector<uint16_t> face_cm_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_ROADSIDE_MAP_H_
