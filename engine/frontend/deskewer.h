#ifndef SIGHTLINE_ENGINE_FRONTEND_DESKEWER_H_
#define SIGHTLINE_ENGINE_FRONTEND_DESKEWER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "engine/core/vehicle.h"
#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/leveller.h"
#include "engine/frontend/placement_options.h"
#include "engine/frontend/resampler.h"

namespace sightline {

// Removes the distortion that the vehicle's motion gives a scan (Rieken and Maurer 2016): each
// column is transformed into the local frame with the pose of its own time. Returns from the
// vehicle's own body are discarded. The scan of a tilted or hanging sensor is levelled first.
// A point list is resampled, with the pose of each return's own time.
class Deskewer {
 public:
  Deskewer(const PlacementOptions& options, const VehicleShape& vehicle,
           const Pose& vehicle_from_sensor);

  // With `poses_of_sensor`, the poses that Deskew takes are not the vehicle's, but those of its
  // first sensor.
  void SetMount(const Pose& vehicle_from_sensor, bool poses_of_sensor,
                const Pose& first_from_sensor = {});

  // `poses` must not be empty.
  void Deskew(const Scan& scan, const PoseBuffer& poses, DeskewedScan* deskewed);

  // The cell in the deskewed scan of each input point of `scan`, which must be the last one.
  std::span<const int32_t> CellsOfInput(const Scan& scan) const {
    return levelled_last_ ? level_scan_.cell_of_input : scan.cell_of_input;
  }

 private:
  void DeskewPointList(const Scan& list, const PoseBuffer& poses, DeskewedScan* deskewed);
  SensorTwist TwistOver(const Scan& scan, const PoseBuffer& poses) const;
  // `sensor_from_scan` turns the scan's frame into the sensor's, if they differ.
  void DeskewUpright(const Scan& scan, const std::optional<Pose>& sensor_from_scan,
                     const PoseBuffer& poses, DeskewedScan* deskewed);
  // Sets their range to 0, and returns how many it discarded.
  int DiscardOwnBody(const Scan& scan, const Pose& vehicle_from_scan, int first_cell, int end_cell,
                     DeskewedScan* deskewed) const;

  PlacementOptions options_;
  VehicleShape vehicle_;
  Pose vehicle_from_sensor_;
  Pose posed_from_sensor_;  // The mount in the frame that the poses describe.
  std::vector<float> ring_steps_rad_;
  Leveller leveller_;
  Resampler resampler_;
  Scan level_scan_;
  bool levelled_last_ = false;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_DESKEWER_H_
