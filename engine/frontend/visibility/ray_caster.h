#ifndef SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_RAY_CASTER_H_
#define SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_RAY_CASTER_H_

#include <cstdint>

#include "engine/core/grid/observation.h"
#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/visibility/ground_profile.h"
#include "engine/frontend/volumes/volume_table.h"

namespace sightline {

class FarthestReturns;
class GridRay;

struct RayCastingRules {
  double reach_m = 0;
  float passage_height_m = 0;  // What is higher can be driven under.
  // These two are as in GridOptions.
  float max_open_beam_height_m = 0;
  float max_hidden_height_m = 0;
  DropLimits drops;
};

// The inverse sensor model for the space that beams cross (Rieken and Maurer 2020, IV-A).
//
// Each column is cast as one ray on the grid, and only two of its beams matter over any cell. The
// lowest shows whether the cell is free, and whether its ground was seen or falls away. The highest
// shows how much headroom there is. Near the sensor many columns cross one cell, so only as many
// are cast as it takes to miss none.
class RayCaster {
 public:
  explicit RayCaster(const RayCastingRules& rules) : rules_(rules) {}

  // Writes lowest_beam, and flags drops.
  void PaintLowest(const DeskewedScan& scan, const VolumeTable& table, const GridWindow& window,
                   Observation* observation) const;
  // Writes highest_beam.
  void PaintHighest(const DeskewedScan& scan, uint64_t scan_number, const GridWindow& window,
                    Observation* observation) const;

 private:
  // Calls paint(column, first_m, ray) with each column's ray, started at first_m. The rays are
  // thinned out for cells of `sparseness` times the size, and `phase` shifts which ones are kept.
  template <typename Paint>
  void ForEachRay(const DeskewedScan& scan, const GridWindow& window, int sparseness, int phase,
                  Paint paint) const;
  void FollowLowestBeams(const DeskewedScan& scan, int column, const FarthestReturns& returns,
                         GridRay& ray, Observation* observation) const;
  // Clears the tags of the segments in which the ground falls away, and flags drops. From
  // `may_fall_until` on, no return lies more than a step below the one before.
  void FindDrops(const DeskewedScan& scan, int column, const FarthestReturns& returns,
                 int may_fall_until, const GridRay& ray, uint32_t* tags,
                 Observation* observation) const;
  void FollowHighestBeams(const DeskewedScan& scan, int column, float first_m, GridRay& ray) const;
  void EraseShadows(const VolumeTable& table, int column, GridRay& ray) const;

  RayCastingRules rules_;
};

// The range from which a column is needed to keep the rays within `gap_m` of each other. Near the
// sensor every second, fourth, eighth ... column is enough.
float FirstNeededRange(int column, float step_rad, float gap_m);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_VISIBILITY_RAY_CASTER_H_
