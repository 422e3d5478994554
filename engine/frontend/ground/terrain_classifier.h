#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_TERRAIN_CLASSIFIER_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_TERRAIN_CLASSIFIER_H_

#include <vector>

#include "engine/frontend/ground/ground_options.h"
#include "engine/frontend/ground/ground_stage.h"
#include "engine/frontend/ground/surface_line.h"

namespace sightline {

// Ground segmentation for rough terrain (Steinhauser et al. 2008, II-B).
//
// A SurfaceLine is fitted to each column. A return near it is ground. One that is farther from it,
// or on a steep part, but within the vehicle's ability is critical surface, and anything higher is
// raised. Surface behind the column's nearest obstacle is hidden.
//
// A column that runs along a rut cannot show it, so unlike in the paper each return is also
// compared with its ring to either side.
//
// Far from any ground that was seen, as behind a crest, a return's height is a guess. It is
// discarded if it may as well be a hillside or a tree's crown. Its place stays unknown, whereas a
// false obstacle would stay in the grid until beams pass beneath it.
class TerrainClassifier final : public GroundStage {
 public:
  // What is higher than `passage_height_m` hides no surface.
  TerrainClassifier(const TerrainOptions& options, float passage_height_m);

  void Classify(DeskewedScan* scan) override;

 private:
  // Fills points_ with the returns of one slice of a column that are to be trusted.
  void Gather(const DeskewedScan& scan, int column, int slice);
  void MarkWalls();
  void ClassifyPoints(DeskewedScan* scan) const;
  // Whether a return that seems to be an obstacle may as well be ground, or hang above the vehicle.
  bool IsAmbiguous(const ProfilePoint& point, const SurfaceLine::Estimate& surface) const;
  void HideSurface(int column, DeskewedScan* scan) const;

  TerrainOptions options_;
  float passage_height_m_;
  std::vector<ProfilePoint> points_;
  SurfaceLine surface_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_TERRAIN_CLASSIFIER_H_
