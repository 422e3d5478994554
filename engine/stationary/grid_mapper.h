#ifndef SIGHTLINE_ENGINE_STATIONARY_GRID_MAPPER_H_
#define SIGHTLINE_ENGINE_STATIONARY_GRID_MAPPER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/core/vehicle.h"
#include "engine/stationary/beam_painter.h"
#include "engine/stationary/block_grid.h"
#include "engine/stationary/grid_options.h"
#include "engine/stationary/ground_texture.h"
#include "engine/stationary/observation.h"

namespace sightline {

// Keeps the multi-layer grid (Rieken and Maurer 2020, IV-A): paints what a scan observed, adds
// that to the layers of the blocks that it touched, and fuses them.
class GridMapper {
 public:
  // With the vehicle's `offroad_ability`, the ground has critical and hidden surface in place of
  // curbs.
  GridMapper(const GridOptions& options, const VehicleShape& vehicle,
             std::optional<DropLimits> offroad_ability = std::nullopt);

  void Clear();
  // A scan goes through these two in turn, with an `observation` that is empty before and after.
  // The first reads only where the volumes are, and so can run while they are grouped.
  void Observe(const PlacedScan& scan, const Clusters& clusters, Observation* observation);
  // `boxes` are those that the clusters refer to.
  void Update(const PlacedScan& scan, const Clusters& clusters, std::span<const TrackedBox> boxes,
              Observation* observation);

  const BlockGrid& grid() const { return grid_; }

 private:
  void UpdateBlocks(TimeNs time, Observation* observation);

  GridOptions options_;
  bool rough_;
  float passage_height_m_;
  BlockGrid grid_;
  BeamPainter beams_;
  GroundTexture texture_;
  uint64_t revision_ = 0;
  std::vector<std::pair<int, GridBlock*>> due_blocks_;  // With their slots.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_GRID_MAPPER_H_
