#ifndef SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_
#define SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/stationary/grid_options.h"
#include "engine/stationary/observation.h"

namespace sightline {

// Ground that falls away within these is no drop. The defaults are those of a road.
struct DropLimits {
  float step_m = 0.1F;
  float slope = 0.16F;
  // Wherever it rises again, it is a ditch; but past a longer gap between returns, a valley.
  float ditch_width_m = kMaxRangeM;
  // A longer gap between two rings may hold a crest, and whatever lies behind that.
  float max_gap_m = kMaxRangeM;
};

class BeamLine;

// The inverse sensor model for the space that beams cross: free space, ground seen, drops and the
// height seen clear. Each column is one line on the grid, along which only its lowest and its
// highest beam matter.
class BeamPainter {
 public:
  // What is higher than `passage_height_m` can be driven under.
  BeamPainter(const GridOptions& options, float passage_height_m, DropLimits drops);

  // Writes flags and lowest_beam_inverted.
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
  void FollowLowestBeams(const PlacedScan& scan, int column, float first_m, BeamLine& line,
                         Observation* observation) const;
  void FollowHighestBeams(const PlacedScan& scan, int column, float first_m, BeamLine& line) const;
  void EraseShadows(const Clusters& clusters, int column, BeamLine& line) const;

  GridOptions options_;
  float passage_height_m_;
  DropLimits drops_;
};

// The range from which a column is needed to give each cell a beam. Near the sensor dozens of
// columns cross one cell: there every second, fourth, ... one is enough.
float FirstNeededRange(int column, float step_rad, float cell_size_m);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_
