// The paths that streets, lanes and road users follow in a simulated scene.

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_COURSE_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_COURSE_H_

#include <optional>
#include <vector>

#include "engine/core/geometry.h"

namespace sightline::sim {

// A line of straights and arcs, seen from above. A station is a distance along it, and an offset a
// distance to its left.
//
//   Course({0, 0}, 0).Straight(50).Turn(20, Radians(90)).Straight(50)
class Course {
 public:
  struct PlanarPose {
    Vec2 position;
    double heading_rad = 0;
  };
  struct Coordinates {
    double station_m = 0;
    double offset_m = 0;
  };

  Course() = default;
  Course(Vec2 start, double heading_rad) : start_{start, heading_rad} {}

  Course& Straight(double length_m);
  // A positive angle turns left.
  Course& Turn(double radius_m, double angle_rad);

  // The parallel course, such as a lane of a street.
  Course Shifted(double offset_m) const;
  Course Reversed() const;

  double length_m() const;
  // The course goes straight on beyond its ends.
  PlanarPose At(double station_m, double offset_m = 0) const;
  // Projects a point onto the course. Returns nullopt if it lies beyond the ends, or more than
  // `max_offset_m` to the side.
  std::optional<Coordinates> Project(Vec2 point, double max_offset_m) const;

 private:
  struct Piece {
    PlanarPose At(double along_m) const;

    PlanarPose start;
    Vec2 direction;  // Of start.heading_rad.
    double station_m = 0;
    double length_m = 0;
    double curvature_per_m = 0;
  };

  void Append(double length_m, double curvature_per_m);

  PlanarPose start_;
  std::vector<Piece> pieces_;
};

// Travel along a course, in seconds since the scene began.
struct Motion {
  struct Speed {
    double time_s = 0;
    double speed_mps = 0;
  };

  double SpeedAt(double time_s) const;
  double StationAt(double time_s) const;
  Course::PlanarPose PoseAt(double time_s) const { return course.At(StationAt(time_s)); }

  Course course;
  // By ascending time. The speed is linear between entries, and constant before the first and after
  // the last. With no entry it is 0.
  std::vector<Speed> speeds;
  double start_station_m = 0;  // At time 0.
};

// In a straight line at a constant speed.
Motion Cruise(Vec2 start, double heading_rad, double speed_mps);
Motion Stand(Vec2 position, double heading_rad = 0);

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_COURSE_H_
