#ifndef SIGHTLINE_ENGINE_PREPROCESSING_TERRAIN_CLASSIFIER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_TERRAIN_CLASSIFIER_H_

#include <span>
#include <vector>

#include "engine/preprocessing/offroad_options.h"
#include "engine/preprocessing/stages.h"
#include "engine/preprocessing/surface_line.h"

namespace sightline {

// Classes each return as flat, critical or hidden surface or as raised, by its distance from the
// line segments of its column (Steinhauser et al. 2008, II-B).
class TerrainClassifier final : public GroundStage {
 public:
  // What is higher than `passage_height_m` hides no surface.
  TerrainClassifier(const TerrainOptions& options, float passage_height_m);

  // Also sets hidden_from_m.
  void Classify(PlacedScan* scan) override;

 private:
  // Fills points_ with the returns of one slice of a column that are to be trusted.
  void Gather(const PlacedScan& scan, int column, int slice);
  void MarkWalls();
  void ClassifyPoints(PlacedScan* scan) const;
  void HideSurface(int column, PlacedScan* scan) const;

  TerrainOptions options_;
  float passage_height_m_;
  std::vector<ProfilePoint> points_;
  SurfaceLine surface_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_TERRAIN_CLASSIFIER_H_
