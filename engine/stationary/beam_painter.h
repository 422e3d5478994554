#ifndef SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_
#define SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/stationary/grid_options.h"
#include "engine/stationary/ground_profile.h"
#include "engine/stationary/observation.h"

namespace sightline {

class BeamLine;
class FarthestReturns;

// The inverse sensor model for the space that beams cross: free space, ground seen, drops and the
// height seen clear. Each column is one line on the grid, along which only its lowest and its
// highest beam matter.
class BeamPainter {
 public:
  // What is higher than `passage_height_m` can be driven under.
  BeamPainter(const GridOptions& options, float passage_height_m, DropLimits drops);

  // Writes lowest_beam, and flags drops. It needs the volumes, but not their grouping.
  void PaintLowest(const PlacedScan& scan, const Clusters& clusters, const GridWindow& window,
                   Observation* observation) const;
  // Writes highest_beam.
  void PaintHighest(const PlacedScan& scan, uint64_t scan_number, const GridWindow& window,
                    Observation* observation) const;

 private:
  // Calls paint(column, first_m, line) with each column's line, started at first_m. The lines are
  // thinned out for cells of `sparseness` times the size, and `phase` shifts which ones are kept.
  template <typename Paint>
  void ForEachLine(const PlacedScan& scan, const GridWindow& window, int sparseness, int phase,
                   Paint paint) const;
  void FollowLowestBeams(const PlacedScan& scan, int column, const FarthestReturns& returns,
                         BeamLine& line, Observation* observation) const;
  // Takes back the notes of the stretches in which the ground falls away, and flags drops. From
  // `may_fall_until` on, no return lies more than a step below the one before.
  void FindDrops(const PlacedScan& scan, int column, const FarthestReturns& returns,
                 int may_fall_until, const BeamLine& line, uint32_t* notes,
                 Observation* observation) const;
  void FollowHighestBeams(const PlacedScan& scan, int column, float first_m, BeamLine& line) const;
  void EraseShadows(const Clusters& clusters, int column, BeamLine& line) const;

  GridOptions options_;
  float passage_height_m_;
  DropLimits drops_;
};

// The range from which a column is needed to keep the beams within `gap_m` of each other. Near the
// sensor dozens of columns cross one cell: there every second, fourth, ... one is enough.
float FirstNeededRange(int column, float step_rad, float gap_m);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_
