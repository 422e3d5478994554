#ifndef SIGHTLINE_ENGINE_STATIONARY_RETURN_PAINTER_H_
#define SIGHTLINE_ENGINE_STATIONARY_RETURN_PAINTER_H_

#include <span>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"
#include "engine/stationary/ground_texture.h"
#include "engine/stationary/observation.h"

namespace sightline {

// The inverse sensor model for the places where beams end. It lives for one scan.
class ReturnPainter {
 public:
  ReturnPainter(const PlacedScan& scan, const GridWindow& window, Observation* observation);

  void PaintGround(const GroundTexture& texture);
  void PaintCurbs();
  void PaintCriticalSurface(const GroundTexture& texture);
  // Moving clusters mark nothing. What is higher than `passage_height_m` is an overhang.
  void PaintVolumes(const Clusters& clusters, float passage_height_m);
  // Marks the cells under the tracks whose boxes this scan fills.
  void PaintObjects(const Clusters& clusters, std::span<const TrackedBox> boxes);

 private:
  void PaintGroundBatch(const GroundTexture& texture, int column, int first_ring);
  // Calls visit(block, cell) for a point of the local frame, if it is on the grid.
  template <typename Visit>
  void At(float local_x, float local_y, Visit visit) const;

  const PlacedScan& scan_;
  GridWindow window_;
  Observation* observation_;
  float cells_per_m_;
  float origin_x_;  // Of the local frame, in grid coordinates.
  float origin_y_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_RETURN_PAINTER_H_
