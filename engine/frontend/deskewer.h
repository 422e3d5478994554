#ifndef SIGHTLINE_ENGINE_FRONTEND_DESKEWER_H_
#define SIGHTLINE_ENGINE_FRONTEND_DESKEWER_H_

#include <vector>

#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "engine/core/vehicle.h"
#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/placement_options.h"

namespace sightline {

// Removes the distortion that the vehicle's motion gives a scan (Rieken and Maurer 2016): each
// column is transformed into the local frame with the pose of its own time. Returns from the
// vehicle's own body are discarded.
class Deskewer {
 public:
  Deskewer(const PlacementOptions& options, const VehicleShape& vehicle,
           const Pose& vehicle_from_sensor);

  // With `poses_of_sensor`, the poses that Deskew takes are the sensor's and not the vehicle's.
  void SetMount(const Pose& vehicle_from_sensor, bool poses_of_sensor);

  // `poses` must not be empty.
  void Deskew(const Scan& scan, const PoseBuffer& poses, DeskewedScan* deskewed);

 private:
  void DiscardOwnBody(const Scan& scan, int first_cell, int end_cell, DeskewedScan* deskewed) const;
  void EstimateRingStep(const Scan& scan, DeskewedScan* deskewed);

  PlacementOptions options_;
  VehicleShape vehicle_;
  Pose vehicle_from_sensor_;
  Pose posed_from_sensor_;  // The mount in the frame that the poses describe.
  std::vector<float> ring_steps_rad_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_DESKEWER_H_
