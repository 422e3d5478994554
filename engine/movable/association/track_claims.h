#ifndef SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_TRACK_CLAIMS_H_
#define SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_TRACK_CLAIMS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/frame/motion_evidence.h"
#include "engine/core/frame/sensor_frame.h"
#include "engine/core/frame/tracked_box.h"

namespace sightline {

// Lets each confirmed track claim the volumes in its predicted box.
//
// Clustering by geometry splits a vehicle at its windows, and merges it with a wall or a vehicle
// that it passes closely. A track knows better. The volumes in its box become one cluster, and a
// cluster that runs from the box into something else is cut. Outside its box a track takes only
// what has moved, what lies in line with it, or a small rest of a cluster. Otherwise it would grow
// into a hedge that it passes.
class TrackClaims {
 public:
  // Finds the box, if any, that each volume lies in or near. Returns 1 for each volume that lies
  // within one.
  std::span<const uint8_t> Gate(const SensorFrame& frame, std::span<const TrackedBox> boxes);

  // Gives each volume its cluster: that of the front end, or if box b has claimed it,
  // frame.clusters.size() + b. `states` are by volume.
  void Claim(const SensorFrame& frame, std::span<const CellState> states,
             std::vector<int32_t>* cluster_of_volume);

 private:
  // A track's box in the local frame, at the scan's end.
  struct LocalBox {
    Vec2 centre;
    Vec2 axis;
    Vec2 half_size_m;
    double height_m = 0;
    // The track is so slow or so long that the cells under it can become kSettled.
    bool lingers = false;
  };
  struct NearestBox {
    int32_t box = kNoIndex;
    float outside_m = kMaxRangeM;  // Negative within the box.
  };

  void GateNewestBox(const SensorFrame& frame, const TrackedBox& tracked);
  // The box that the volume belongs to, or kNoIndex.
  int OwnerOf(const Volume& volume, const NearestBox& nearest, CellState state) const;
  void ClaimFrom(int cluster, const SensorFrame& frame, std::span<const CellState> states,
                 std::vector<int32_t>* cluster_of_volume);

  std::vector<LocalBox> boxes_;
  std::vector<NearestBox> nearest_;  // By volume.
  std::vector<uint8_t> in_box_;      // By volume.
  std::vector<uint8_t> touched_;     // By cluster: some of it is in or near a box.
  std::vector<int> points_in_box_;
  std::vector<VolumeRange> ranges_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_ASSOCIATION_TRACK_CLAIMS_H_
