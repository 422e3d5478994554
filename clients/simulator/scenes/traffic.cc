#include "clients/simulator/scenes/traffic.h"

#include <algorithm>
#include <cmath>

#include "clients/simulator/props.h"
#include "clients/simulator/scenes/driver_model.h"

namespace sightline::sim::internal {
namespace {

constexpr double kAfterBendM = 300;

// A driver who changes lanes occupies the new lane from the start of the scene, and the old one
// until the change is complete.
bool Occupies(const Driver& driver, double station_m, int lane) {
  if (!driver.change) return lane == driver.lane;
  return lane == driver.change->to_lane ||
         (lane == driver.lane && station_m < driver.change->station_m + LaneChange::kLengthM);
}

double HalfLengths(const Driver& a, const Driver& b) {
  return (a.actor.length_m + b.actor.length_m) / 2;
}

double Acceleration(const Driver& driver, const std::vector<Driver>& drivers, double time_s) {
  constexpr double kHardestBrakingMps2 = 7;
  constexpr double kHardestEasingMps2 = 3;  // With nobody in the way.
  const Motion& motion = driver.actor.motion;
  const double station_m = motion.StationAt(time_s);
  const double speed_mps = motion.SpeedAt(time_s);
  const int next_lane = driver.change ? driver.change->to_lane : driver.lane;
  double braking_mps2 = 0;
  for (const Driver& other : drivers) {
    const double other_m = other.actor.motion.StationAt(time_s);
    const auto shares = [&](int lane) {
      return Occupies(driver, station_m, lane) && Occupies(other, other_m, lane);
    };
    if (other_m <= station_m || !(shares(driver.lane) || shares(next_lane))) continue;
    braking_mps2 =
        std::max(braking_mps2, idm::Braking(speed_mps, other.actor.motion.SpeedAt(time_s),
                                            other_m - station_m - HalfLengths(driver, other)));
  }
  const double free_mps2 = std::max(
      idm::FreeAcceleration(speed_mps, driver.desired.SpeedAt(time_s)), -kHardestEasingMps2);
  return std::max(free_mps2 - braking_mps2, -kHardestBrakingMps2);
}

Course& AppendRest(const Road& road, double offset_m, double station_m, Course* course) {
  return course->Straight(road.straight_m - station_m)
      .Turn(road.bend_radius_m - std::copysign(1.0, road.bend_rad) * offset_m, road.bend_rad)
      .Straight(kAfterBendM);
}

}  // namespace

Course Road::Line(double offset_m) const {
  Course course({0, offset_m}, 0);
  return AppendRest(*this, offset_m, 0, &course);
}

Course Road::Swerve(double from_offset_m, double to_offset_m, double station_m,
                    double length_m) const {
  // Two opposite arcs, each of which covers half of the way forward and half of the way across.
  const double angle_rad = 2 * std::atan((to_offset_m - from_offset_m) / length_m);
  const double radius_m = length_m / 2 / std::abs(std::sin(angle_rad));
  Course course({0, from_offset_m}, 0);
  course.Straight(station_m).Turn(radius_m, angle_rad).Turn(radius_m, -angle_rad);
  return AppendRest(*this, to_offset_m, station_m + length_m, &course);
}

Actor RandomVehicle(Rng* rng) {
  constexpr double kTruckShare = 0.08;
  constexpr double kVanShare = 0.15;
  const double kind = rng->Uniform();
  const double size = rng->Uniform();
  Actor actor;
  if (kind < kTruckShare) {
    actor = Truck({}, std::lerp(7.5, 12, size));
  } else if (kind < kTruckShare + kVanShare) {
    actor = Van({}, std::lerp(4.9, 6, size));
  } else {
    actor = {ObjectClass::kCar, std::lerp(3.7, 4.9, size), std::lerp(1.65, 1.9, size),
             rng->Uniform(1.4, 1.7)};
  }
  actor.reflectance = rng->Uniform(0.1, 0.6);
  return actor;
}

void FillLane(int lane, double from_m, double until_m, double speed_mps, Rng* rng,
              std::vector<Driver>* drivers) {
  constexpr double kStepM = 1;
  for (double station_m = from_m + rng->Uniform(0, speed_mps); station_m < until_m;) {
    Driver driver = {.actor = RandomVehicle(rng),
                     .lane = lane,
                     .station_m = station_m,
                     .desired = {.speeds = {{0, speed_mps * rng->Uniform(1, 1.2)}}}};
    const double gap_m = speed_mps * rng->Uniform(1.1, 1.9);
    const auto is_too_near = [&](const Driver& other) {
      return Occupies(other, other.station_m, lane) &&
             std::abs(other.station_m - driver.station_m) < HalfLengths(driver, other) + gap_m;
    };
    while (std::ranges::any_of(*drivers, is_too_near)) driver.station_m += kStepM;
    station_m = driver.station_m;
    if (station_m < until_m) drivers->push_back(driver);
  }
}

void Drive(double duration_s, std::vector<Driver>* drivers) {
  constexpr double kStepS = 0.25;
  constexpr double kStartShare = 0.9;  // Of the wanted speed: about where dense traffic settles.
  for (Driver& driver : *drivers) {
    driver.actor.motion.start_station_m = driver.station_m;
    driver.actor.motion.speeds = {{0, kStartShare * driver.desired.SpeedAt(0)}};
  }
  for (int step = 0; step * kStepS < duration_s; ++step) {
    const double time_s = step * kStepS;
    for (Driver& driver : *drivers) {
      const double speed_mps =
          driver.actor.motion.SpeedAt(time_s) + kStepS * Acceleration(driver, *drivers, time_s);
      driver.actor.motion.speeds.push_back({time_s + kStepS, std::max(speed_mps, 0.0)});
    }
  }
}

}  // namespace sightline::sim::internal
