#ifndef SIGHTLINE_ENGINE_FRONTEND_SWEEP_H_
#define SIGHTLINE_ENGINE_FRONTEND_SWEEP_H_

#include <cmath>
#include <vector>

#include "engine/core/fast_math.h"

namespace sightline {

// Where the sensor was, and where it looked, when it measured one column.
struct ColumnPose {
  float x = 0;
  float y = 0;
  float z = 0;
  float direction_x = 1;  // A unit vector, seen from above.
  float direction_y = 0;
  float time_s = 0;  // From the scan's end, so never positive.
};

// The sensor's position and direction for each column of one scan, in its local frame.
struct Sweep {
  int size() const { return static_cast<int>(columns.size()); }

  // The column whose beams passed nearest to the point.
  int ColumnAt(float x, float y) const {
    int column = size() / 2;
    // The sensor moves during the turn, so the first estimate is corrected from its own origin.
    for (int pass = 0; pass < 2; ++pass) {
      const ColumnPose& pose = columns[column];
      const float along = (x - pose.x) * pose.direction_x + (y - pose.y) * pose.direction_y;
      const float left = (y - pose.y) * pose.direction_x - (x - pose.x) * pose.direction_y;
      column = Wrap(column + FloorToInt(FastAtan2(left, along) / step_rad + 0.5F), size());
    }
    return column;
  }

  // The horizontal angle between neighbouring columns.
  float resolution_rad() const { return std::abs(step_rad); }

  std::vector<ColumnPose> columns;
  float step_rad = 0;  // From one column to the next; negative if clockwise in the world.
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_SWEEP_H_
