#ifndef SIGHTLINE_ENGINE_CORE_PLACED_SCAN_H_
#define SIGHTLINE_ENGINE_CORE_PLACED_SCAN_H_

#include <cstdint>
#include <vector>

#include "engine/core/beam_fan.h"
#include "engine/core/point_class.h"
#include "engine/core/pose.h"

namespace sightline {

// Nothing beyond this horizontal range is classified or modelled.
inline constexpr float kMaxRangeM = 200;

// A return this faint, out of 255, may be rain, spray or a mirror image.
inline constexpr uint8_t kWeakIntensity = 12;

// A straight piece of curb in the local frame.
struct CurbSegment {
  float start_x = 0;
  float start_y = 0;
  float end_x = 0;
  float end_y = 0;
};

// A scan with every column placed by the pose of its own time, and the attributes that the stages
// add. Cells are numbered as in the Scan. The local frame has the world's axes, and its origin
// where the sensor is at the scan's end.
struct PlacedScan {
  int columns() const { return fan.size(); }
  int cells_per_column() const { return rings * slices; }
  int cells() const { return columns() * cells_per_column(); }
  const Vec3& origin() const { return world_from_sensor.position; }
  Vec2 ToWorld(float local_x, float local_y) const {
    return origin().xy() + Vec2{local_x, local_y};
  }

  int rings = 0;
  int slices = 0;
  TimeNs time = 0;  // The scan's end, which the two poses are for.
  Pose world_from_vehicle;
  Pose world_from_sensor;
  BeamFan fan;
  float ring_step_rad = 0;  // The usual angle between neighbouring rings.

  // Per cell.
  std::vector<float> x, y, z;
  std::vector<float> range_m;   // Horizontal, from the column's origin; 0 without a usable return.
  std::vector<float> height_m;  // Over the ground surface.
  std::vector<uint8_t> intensity;
  std::vector<uint8_t> on_wall;  // 1 if part of a steep run of returns within its column.
  std::vector<PointClass> point_class;

  std::vector<CurbSegment> curbs;
  // Per column, the range of the nearest obstacle. Empty unless the surface behind it is kHidden.
  std::vector<float> hidden_from_m;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_PLACED_SCAN_H_
