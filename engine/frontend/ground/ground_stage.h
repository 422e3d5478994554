#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_STAGE_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_STAGE_H_

#include "engine/frontend/deskewed_scan.h"

namespace sightline {

// Ground segmentation. Each profile chooses a method.
class GroundStage {
 public:
  virtual ~GroundStage() = default;

  // Writes the arrays that DeskewedScan lists for this stage.
  virtual void Classify(DeskewedScan* scan) = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_GROUND_STAGE_H_
