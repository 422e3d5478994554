#ifndef SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_
#define SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_

#include <cstdint>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/stationary/grid_options.h"
#include "engine/stationary/observation.h"

namespace sightline {

// The inverse sensor model for the space that beams cross: free space, ground seen, drops and the
// height seen clear. Each column is one line on the grid, along which only its lowest and its
// highest beam matter.
class BeamPainter {
 public:
  static constexpr float kRoadDropM = 0.1F;

  // What is higher than `passage_height_m` can be driven under. Ground that is `min_drop_m` below
  // where it was expected is a step down.
  BeamPainter(const GridOptions& options, float passage_height_m, float min_drop_m);

  void Paint(const PlacedScan& scan, const Clusters& clusters, const GridWindow& window,
             Observation* observation);

 private:
  class Line;

  void PaintLowestBeams(const PlacedScan& scan, int column, Line line) const;
  void PaintHighestBeams(const PlacedScan& scan, int column, Line line) const;
  void MarkShadows(const Clusters& clusters, int column, float steps_per_m, uint8_t value);

  GridOptions options_;
  float passage_height_m_;
  float min_drop_m_;
  std::vector<uint8_t> in_shadow_;  // By step along the column in hand.
};

// The range from which a column is needed to give each cell a beam. Near the sensor dozens of
// columns cross one cell: there every second, fourth, ... one is enough.
float FirstNeededRange(int column, float step_rad, float cell_size_m);

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_BEAM_PAINTER_H_
