#ifndef SIGHTLINE_ENGINE_PREPROCESSING_GROUND_CLASSIFIER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_GROUND_CLASSIFIER_H_

#include "engine/core/option.h"
#include "engine/core/placed_scan.h"
#include "engine/preprocessing/ground_surface.h"
#include "engine/preprocessing/stages.h"

namespace sightline {

struct GroundOptions {
  // A return up to this height over the surface is ground.
  double max_height_m = 0.2;
  // At the foot of something steep, only returns up to this height are ground.
  double max_foot_height_m = 0.05;
  // The surface may rise by this much at once, as at a curb.
  double max_step_m = 0.12;
  // Over a metre, the surface's gradient may change by this much.
  double max_slope_change = 0.25;
  // A faint return this far below the surface is a mirror image.
  double reflection_depth_m = 0.6;

  OptionList List();
};

class ColumnRuns;

// Separates the ground from what stands on it (Rieken and Maurer 2020, III-C).
class GroundClassifier final : public GroundStage {
 public:
  explicit GroundClassifier(const GroundOptions& options);

  void Classify(PlacedScan* scan) override;

 private:
  // Marks the steep runs of one slice of a column, and offers its other returns to the survey.
  void Preclassify(int first_cell, ColumnRuns* runs, GroundSurface::Survey* survey,
                   PlacedScan* scan) const;
  void ClassifyByHeight(int column, const GroundSurface::Patches& patches, PlacedScan* scan) const;

  GroundOptions options_;
  GroundSurface surface_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_GROUND_CLASSIFIER_H_
