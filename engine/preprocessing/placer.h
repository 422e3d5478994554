#ifndef SIGHTLINE_ENGINE_PREPROCESSING_PLACER_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_PLACER_H_

#include <vector>

#include "engine/core/option.h"
#include "engine/core/placed_scan.h"
#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "engine/core/vehicle.h"

namespace sightline {

struct PlacementOptions {
  // Off, every column is placed with the pose of the scan's end, which smears what the vehicle
  // passes.
  bool compensate_motion = true;
  // Returns this near the vehicle's outline are its own mirrors and racks. Faint ones are
  // ignored to twice this distance: a beam that grazes the body gives a mixed echo.
  double body_margin_m = 0.35;

  OptionList List();
};

// Places each column with the pose of its own time, and discards returns from the vehicle itself.
class Placer {
 public:
  Placer(const PlacementOptions& options, const VehicleShape& vehicle,
         const Pose& vehicle_from_sensor);

  // With `poses_of_sensor`, the poses that Place takes are the sensor's and not the vehicle's.
  void SetMount(const Pose& vehicle_from_sensor, bool poses_of_sensor);

  // `poses` must not be empty.
  void Place(const Scan& scan, const PoseBuffer& poses, PlacedScan* placed);

 private:
  void DiscardOwnBody(const Scan& scan, int first_cell, int end_cell, PlacedScan* placed) const;
  void EstimateRingStep(const Scan& scan, PlacedScan* placed);

  PlacementOptions options_;
  VehicleShape vehicle_;
  Pose vehicle_from_sensor_;
  Pose posed_from_sensor_;  // The mount in the frame that the poses describe.
  std::vector<float> ring_steps_rad_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_PLACER_H_
