#ifndef SIGHTLINE_ENGINE_FRONTEND_DESKEWED_SCAN_H_
#define SIGHTLINE_ENGINE_FRONTEND_DESKEWED_SCAN_H_

#include <cstdint>
#include <vector>

#include "engine/core/frame/ground_map.h"
#include "engine/core/frame/volume.h"
#include "engine/core/point_class.h"
#include "engine/core/pose.h"
#include "engine/frontend/ground/ground_options.h"
#include "engine/frontend/sweep.h"

namespace sightline {

// A straight piece of curb in the local frame.
struct CurbSegment {
  float start_x = 0;
  float start_y = 0;
  float end_x = 0;
  float end_y = 0;
};

// The front end's range image: a scan in which every column has been transformed with the pose of
// its own time, and the attributes that the stages add. Cells are numbered as in the Scan.
// Positions are in the local frame, which has the world's axes and its origin where the sensor is
// at the scan's end.
struct DeskewedScan {
  int columns() const { return sweep.size(); }
  int cells_per_column() const { return rings * slices; }
  int cells() const { return columns() * cells_per_column(); }
  const Vec3& origin() const { return world_from_sensor.position; }
  // The height of the vehicle frame's origin, which is on the ground, in the local frame.
  double ground_z() const { return world_from_vehicle.position.z - origin().z; }

  uint8_t sensor = 0;
  const GroundMap* ground_map = nullptr;  // The ground that the vehicle's other sensors have seen.
  int body_returns = 0;                   // Discarded as lying within the vehicle's outline.
  int rings = 0;
  int slices = 0;
  TimeNs time = 0;  // The scan's end, which the two poses are for.
  Pose world_from_vehicle;
  Pose world_from_sensor;
  Sweep sweep;
  float ring_step_rad = 0;  // The usual angle between neighbouring rings.

  // Written by the Deskewer, like all above. Per cell.
  std::vector<float> x, y, z;
  std::vector<float> range_m;  // Horizontal, from the column's origin; 0 without a usable return.
  std::vector<uint8_t> intensity;
  // Only for a sensor that does not spin: when the cell was measured, relative to the scan's end.
  // All columns then have the time of the scan's middle.
  std::vector<float> point_time_s;

  // Written by the GroundStage. Per cell.
  std::vector<float> height_m;          // Over the ground surface.
  std::vector<uint8_t> on_wall;         // 1 if part of a steep run of returns within its column.
  std::vector<PointClass> point_class;  // The CurbDetector refines kGround to kCurb.
  // The cells that were found to be critical surface. Some have then been reclassed as kHidden.
  std::vector<int32_t> critical_cells;
  // Per column, the range from which the surface is kHidden. Empty if none is.
  std::vector<float> hidden_from_m;

  // Written by the CurbDetector.
  std::vector<CurbSegment> curbs;
  std::vector<int32_t> facing_step_cells;  // Steps that were found along a column.
  std::vector<int32_t> rough_cells;        // Ground that is rougher than the road.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_DESKEWED_SCAN_H_
