#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_CLASSIFIER_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_CLASSIFIER_H_

#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/ground/ground_options.h"
#include "engine/frontend/ground/ground_stage.h"
#include "engine/frontend/ground/ground_surface.h"

namespace sightline {

class ColumnRuns;

// Ground segmentation for roads (Rieken and Maurer 2020, III-C).
//
// First each column is searched for runs of returns that are too steep to be ground. Those, and the
// returns just under or on top of them, are set aside. The rest are candidates, from which
// GroundSurface estimates the ground's height everywhere. Then every return is classed by its
// height over that surface.
//
// The paper has no rule for returns under or on top of a body. Without one, wheels and bonnets lift
// the surface.
class GroundClassifier final : public GroundStage {
 public:
  explicit GroundClassifier(const GroundOptions& options);

  void Classify(DeskewedScan* scan) override;

 private:
  // Marks the steep runs of one slice of a column, and adds its candidates for the ground to the
  // sector's statistics.
  void Preclassify(int first_cell, ColumnRuns* runs, GroundSurface::SectorStatistics* statistics,
                   DeskewedScan* scan) const;
  void ClassifyByHeight(int column, const GroundSurface::Patches& patches,
                        DeskewedScan* scan) const;

  GroundOptions options_;
  GroundSurface surface_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_CLASSIFIER_H_
