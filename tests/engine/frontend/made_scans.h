#ifndef SIGHTLINE_TESTS_ENGINE_FRONTEND_MADE_SCANS_H_
#define SIGHTLINE_TESTS_ENGINE_FRONTEND_MADE_SCANS_H_

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "gtest/gtest.h"

// Small, exact scans of blocks on level ground.
namespace sightline::test {

inline constexpr TimeNs kTurnNs = 100'000'000;
inline constexpr double kSensorHeightM = 1.73;

// Parallel to the world's axes.
struct Solid {
  Vec3 low;
  Vec3 high;
};

// A vehicle that passes the world's origin at time 0, along x.
inline PoseBuffer Drive(double speed_mps, double yaw_rate_radps = 0) {
  PoseBuffer poses;
  for (TimeNs time = 0; time <= 60 * kTurnNs; time += kTurnNs) {
    const double time_s = ToSeconds(time);
    const Pose pose = {{speed_mps * time_s, 0, 0}, FromRollPitchYaw(0, 0, yaw_rate_radps * time_s)};
    EXPECT_TRUE(poses.Add({time, pose}).ok());
  }
  return poses;
}

// The distance to the first surface, or 0 if there is none within reach.
inline double CastRay(const Vec3& from, const Vec3& ray, const std::vector<Solid>& solids) {
  constexpr double kReachM = 80;
  double nearest_m = ray.z < 0 ? std::min(-from.z / ray.z, kReachM) : kReachM;
  for (const Solid& solid : solids) {
    double enter_m = 0;
    double leave_m = nearest_m;
    for (double Vec3::*axis : {&Vec3::x, &Vec3::y, &Vec3::z}) {
      const double a = (solid.low.*axis - from.*axis) / ray.*axis;
      const double b = (solid.high.*axis - from.*axis) / ray.*axis;
      enter_m = std::max(enter_m, std::min(a, b));
      leave_m = std::min(leave_m, std::max(a, b));
      if (enter_m >= leave_m) break;
    }
    if (enter_m < leave_m) nearest_m = enter_m;
  }
  return nearest_m < kReachM ? nearest_m : 0;
}

// Turn number `turn` of a sensor whose rings are 0.8 degrees apart, from 20 degrees down to 11 up.
// Only the last slice is filled.
inline Scan MakeScan(const std::vector<Solid>& solids, const PoseBuffer& poses, int turn = 0,
                     int slices = 1) {
  Scan scan;
  scan.Reset(720, 40, slices);
  for (int column = 0; column < scan.columns; ++column) {
    scan.column_time[column] = turn * kTurnNs + kTurnNs * (column + 1) / scan.columns;
    const Pose vehicle = poses.At(scan.column_time[column]);
    const Vec3 sensor = vehicle.position + Vec3{0, 0, kSensorHeightM};
    const double azimuth_rad = scan.cut_azimuth_rad + (column + 0.5) * scan.azimuth_step_rad();
    const Vec2 in_sensor = Direction(azimuth_rad);
    const Vec2 in_world = Direction(azimuth_rad + Heading(vehicle));
    for (int ring = 0; ring < scan.rings; ++ring) {
      const double slope = std::tan(Radians(-20.1 + 0.8 * ring));
      const double range_m = CastRay(sensor, {in_world.x, in_world.y, slope}, solids);
      const int cell = scan.CellAt(column, ring, slices - 1);
      scan.x[cell] = range_m * in_sensor.x;
      scan.y[cell] = range_m * in_sensor.y;
      scan.z[cell] = range_m * slope;
      scan.intensity[cell] = 60 + column % 7;
    }
  }
  return scan;
}

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_ENGINE_FRONTEND_MADE_SCANS_H_
