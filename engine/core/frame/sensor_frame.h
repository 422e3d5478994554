#ifndef SIGHTLINE_ENGINE_CORE_FRAME_SENSOR_FRAME_H_
#define SIGHTLINE_ENGINE_CORE_FRAME_SENSOR_FRAME_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/frame/clusters.h"
#include "engine/core/frame/visibility.h"
#include "engine/core/frame/volume.h"
#include "engine/core/pose.h"

namespace sightline {

// One return, in the local frame.
struct SurfaceSample {
  float x = 0;
  float y = 0;
  float z = 0;
  int32_t volume = kNoIndex;  // kNoIndex for the ground.
};

// What a front end hands on of one scan, in terms that hold for any kind of LiDAR. Nothing changes
// it afterwards. It refers to the front end's memory, and is valid until that takes its next scan.
struct SensorFrame {
  // Of the local frame, in the world frame.
  const Vec3& origin() const { return world_from_sensor.position; }
  Vec2 ToWorld(float local_x, float local_y) const {
    return origin().xy() + Vec2{local_x, local_y};
  }
  TimeNs TimeOf(const Volume& volume) const { return time + FromSeconds(volume.time_s); }

  uint8_t sensor = 0;  // Its index on the vehicle.
  TimeNs time = 0;     // The scan's end, which the two poses are for.
  float start_s = 0;   // The scan's start, relative to its end. 0 if all points share one time.
  Pose world_from_vehicle;
  Pose world_from_sensor;
  Vec2 sensor_velocity_mps;  // The mean over the scan. 0 if all points share one time.
  // The usual angles between neighbouring beams.
  float horizontal_resolution_rad = 0;
  float vertical_resolution_rad = 0;

  std::span<const Volume> volumes;  // In the order of the sweep, and then by range.
  Clusters clusters;                // By geometry alone.
  // Evenly spaced returns. Empty unless the front end was asked for them.
  std::vector<SurfaceSample> surface_samples;
  // Returns from the ground out to 50 m, a degree apart. Empty unless the front end has a
  // GroundMap.
  std::vector<SurfaceSample> ground_samples;
  // Estimates of the returns that are not right before the sensor, and of those of them that lie
  // below it.
  int clear_returns = 0;
  int downward_returns = 0;
  int returns = 0;
  int ground_returns = 0;
  int body_returns = 0;  // Not among `returns`: they lay within the vehicle's outline.

  const Visibility* visibility = nullptr;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_CORE_FRAME_SENSOR_FRAME_H_
