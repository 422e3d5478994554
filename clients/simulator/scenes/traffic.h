// Generates multi-lane traffic. Every driver follows the one ahead by the Intelligent Driver Model,
// so that no seed gives a collision.

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SCENES_TRAFFIC_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SCENES_TRAFFIC_H_

#include <optional>
#include <vector>

#include "clients/simulator/rng.h"
#include "clients/simulator/scene.h"

namespace sightline::sim::internal {

// A road that starts along the world's x axis, bends once, and goes straight on.
struct Road {
  // The line at `offset_m` to the left of the middle, in the direction of the road.
  Course Line(double offset_m) const;
  // Swerves from one line to the other, which must be over before the bend.
  Course Swerve(double from_offset_m, double to_offset_m, double station_m, double length_m) const;

  double straight_m = 0;
  double bend_radius_m = 0;
  double bend_rad = 0;  // Positive to the left.
};

struct LaneChange {
  static constexpr double kLengthM = 55;

  int to_lane = 0;
  double station_m = 0;  // Where it begins.
};

struct Driver {
  Actor actor;  // Drive sets its motion.
  int lane = 0;
  double station_m = 0;  // Of the box's centre, at time 0.
  Motion desired;        // The speeds on a free road. Its course is not used.
  std::optional<LaneChange> change;
};

// A car, a van or now and then a truck, of a random size and paint.
Actor RandomVehicle(Rng* rng);

// Adds drivers to `lane` between two stations, around those that are there already. They want about
// `speed_mps`, and start 1.1 to 1.9 s apart.
void FillLane(int lane, double from_m, double until_m, double speed_mps, Rng* rng,
              std::vector<Driver>* drivers);

// Sets each driver's speeds and start by the Intelligent Driver Model. Courses are left alone.
void Drive(double duration_s, std::vector<Driver>* drivers);

}  // namespace sightline::sim::internal

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SCENES_TRAFFIC_H_
