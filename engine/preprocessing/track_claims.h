#ifndef SIGHTLINE_ENGINE_PREPROCESSING_TRACK_CLAIMS_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_TRACK_CLAIMS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/preprocessing/consistency_grid.h"

namespace sightline {

// Corrects the clusters with what the tracker knows: the fragments within one track's box become
// one cluster, and a cluster that runs from a box into a wall or into another box is cut.
class TrackClaims {
 public:
  // Finds the box, if any, that each volume lies in or near.
  void Locate(const PlacedScan& scan, std::span<const TrackedBox> boxes, const Clusters& clusters);

  bool IsInBox(int volume) const { return places_[volume].outside_m < kSkinM; }

  // Adds a cluster for each box, and moves volumes into them; the caller must gather the clusters
  // again. `states` has the cell of each volume.
  void Regroup(std::span<const CellState> states, Clusters* clusters);

 private:
  static constexpr float kSkinM = 0.15F;

  // A track's box in the local frame, at the scan's end.
  struct LocalBox {
    Vec2 centre;
    Vec2 axis;
    Vec2 half_size_m;
    double height_m = 0;
    // Whether it fills a cell for long enough to settle there.
    bool lingers = false;
  };

  struct Place {
    int32_t box = kNoIndex;
    float outside_m = kMaxRangeM;  // Negative within the box.
  };

  void LocateNear(const PlacedScan& scan, const TrackedBox& tracked, const Clusters& clusters);
  // The box that the volume belongs to, or kNoIndex.
  int OwnerOf(const Volume& volume, const Place& place, CellState state) const;
  // Moves the cluster's volumes to the clusters of their boxes, which start at `first_box_cluster`.
  void Reassign(const Cluster& cluster, int first_box_cluster, std::span<const CellState> states,
                Clusters* clusters);

  std::vector<LocalBox> boxes_;
  std::vector<Place> places_;  // By volume.
  std::vector<int> points_in_box_;
  std::vector<uint8_t> touched_;  // By cluster.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_TRACK_CLAIMS_H_
