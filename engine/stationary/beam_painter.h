#ifndef SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_
#define SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_

#include <cstdint>
#include <vector>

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

// The inverse sensor model for the space that beams cross: free space, ground seen, drops and the
// height seen clear. Each column is one line on the grid, along which only its lowest and its
// highest beam matter.
class BeamPainter {
 public:
  // What is higher than `passage_height_m` can be driven under.
  BeamPainter(const GridOptions& options, float passage_height_m, DropLimits drops);

  void Paint(const PlacedScan& scan, const Clusters& clusters, const GridWindow& window,
             Observation* observation);

 private:
  class Line;

  void PaintLowestBeams(const PlacedScan& scan, int column, Line line) const;
  void PaintHighestBeams(const PlacedScan& scan, int column, Line line) const;
  void MarkShadows(const Clusters& clusters, int column, float steps_per_m, uint8_t value);

  GridOptions options_;
  float passage_height_m_;
  DropLimits drops_;
  std::vector<uint8_t> in_shadow_;  // By step along the column in hand.
};

// The range from which a column is needed to give each cell a beam. Near the sensor dozens of
// columns cross one cell: there every second, fourth, ... one is enough.
float FirstNeededRange(int column, float step_rad, float cell_size_m);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_
