// The scenarios on a road with several lanes each way.

#include <utility>

#include "clients/simulator/props.h"
#include "clients/simulator/scenarios.h"
#include "clients/simulator/scenes/roadside.h"
#include "clients/simulator/scenes/traffic.h"

namespace sightline::sim {
namespace {

using internal::Driver;
using internal::FillLane;
using internal::LaneChange;
using internal::Road;

constexpr double kDurationS = 9;
constexpr double kLaneWidthM = 3.5;
constexpr double kAvenueCurbM = 3 * kLaneWidthM + 0.25;
constexpr double kEgoStartM = 150;

// Lanes count outwards from the middle of the road, from 0.
constexpr int kInner = 0;
constexpr int kMiddle = 1;
constexpr int kOuter = 2;

double LaneOffset(int lane) { return -(lane + 0.5) * kLaneWidthM; }

// Nobody drives exactly in the middle of a lane.
double LateralJitter(Rng* rng) { return rng->Uniform(-0.3, 0.3); }

Driver CarAt(int lane, double station_m, std::vector<Motion::Speed> desired) {
  return {.lane = lane, .station_m = station_m, .desired = {.speeds = std::move(desired)}};
}

Scene EmptyAvenue(const Road& road, double duration_s, uint64_t seed) {
  Scene scene = {.duration_s = duration_s,
                 .seed = seed,
                 .streets = {{.centre = road.Line(0),
                              .width_m = 2 * kAvenueCurbM,
                              .pavement_width_m = 4.5,
                              .centre_line = Line::kSolid,
                              .edge_lines = Line::kSolid}}};
  scene.ego.sees_own_body = true;
  return scene;
}

// Simulates the drivers, and adds them to the scene. The first is the ego vehicle.
void AddDrivers(const Road& road, std::vector<Driver> drivers, Rng* rng, Scene* scene) {
  internal::Drive(scene->duration_s, &drivers);
  scene->ego.motion = drivers.front().actor.motion;
  scene->ego.motion.course = road.Line(LaneOffset(drivers.front().lane));
  for (Driver& driver : std::span(drivers).subspan(1)) {
    const double offset_m = LaneOffset(driver.lane) + LateralJitter(rng);
    driver.actor.motion.course = driver.change
                                     ? road.Swerve(offset_m, LaneOffset(driver.change->to_lane),
                                                   driver.change->station_m, LaneChange::kLengthM)
                                     : road.Line(offset_m);
    scene->actors.push_back(driver.actor);
  }
}

// Fills an oncoming lane between two stations of the road.
void AddOncoming(const Road& road, int lane, double from_m, double until_m, double speed_mps,
                 Rng* rng, Scene* scene) {
  const Course centre = road.Line(-LaneOffset(lane)).Reversed();
  std::vector<Driver> drivers;
  FillLane(lane, centre.length_m() - until_m, centre.length_m() - from_m, speed_mps, rng, &drivers);
  internal::Drive(scene->duration_s, &drivers);
  for (Driver& driver : drivers) {
    driver.actor.motion.course = centre.Shifted(LateralJitter(rng));
    scene->actors.push_back(driver.actor);
  }
}

void AddLane(const Road& road, int lane, LaneRole role, Scene* scene) {
  const Course centre = role == LaneRole::kOncoming ? road.Line(-LaneOffset(lane)).Reversed()
                                                    : road.Line(LaneOffset(lane));
  scene->lanes.push_back({role, centre, kLaneWidthM});
}

// `drivers` are the scripted vehicles. The first is the ego vehicle, in the middle lane.
Scene DenseTraffic(const Road& road, std::vector<Driver> drivers,
                   const std::array<double, 3>& lane_speeds_mps, uint64_t seed) {
  Rng rng(seed);
  Scene scene = EmptyAvenue(road, kDurationS, seed);
  AddLane(road, kMiddle, LaneRole::kOwn, &scene);
  AddLane(road, kInner, LaneRole::kLeft, &scene);
  AddLane(road, kOuter, LaneRole::kRight, &scene);
  for (const int lane : {kInner, kMiddle, kOuter}) {
    FillLane(lane, kEgoStartM - 90, kEgoStartM + 100, lane_speeds_mps[lane], &rng, &drivers);
  }
  AddDrivers(road, std::move(drivers), &rng, &scene);
  AddOncoming(road, kMiddle, kEgoStartM, kEgoStartM + 260, 14, &rng, &scene);
  for (const double curb_m : {-kAvenueCurbM, kAvenueCurbM}) {
    internal::AddBuildings(road.Line(0), {curb_m, 40, 400, 5}, &rng, &scene);
    internal::AddPassersBy(road.Line(0), {curb_m, kEgoStartM, kEgoStartM + 110}, &rng, &scene);
  }
  return scene;
}

// A motorway's central reserve takes the place of the inner oncoming lane.
constexpr double kReserveOffsetM = kLaneWidthM / 2;
constexpr double kMotorwayHalfWidthM = kReserveOffsetM + 3 * kLaneWidthM + 2.5;  // With a shoulder.

void AddMotorwayRoadside(const Course& middle, Rng* rng, Scene* scene) {
  using internal::Barrier;
  constexpr double kEndM = 540;
  constexpr double kRailM = kMotorwayHalfWidthM + 0.3;
  constexpr double kBridgeM = kEgoStartM + 170;
  internal::AddBarrier(middle, {0, 0, kEndM}, Barrier::kConcrete, scene);
  for (const double side : {-1, 1}) {
    internal::AddBarrier(middle, {side * kRailM, 0, kEndM}, Barrier::kGuardRail, scene);
    internal::AddBuildings(middle, {side * (kRailM + 3), 60, kEndM, 12}, rng, scene);
  }
  // A noise wall of a truck's length and height, which must not be tracked as one.
  internal::AddBarrier(middle, {-kRailM - 1.5, kEgoStartM + 90, kEgoStartM + 110},
                       Barrier::kNoiseWall, scene);
  const Course::PlanarPose bridge = middle.At(kBridgeM);
  scene->solids.push_back(Block({bridge.position, bridge.heading_rad, 10, 2 * kRailM + 6}, 4.7, 6));
}

}  // namespace

Scene FollowingScene(uint64_t seed) {
  return DenseTraffic(
      {.straight_m = kEgoStartM + 55, .bend_radius_m = 180, .bend_rad = Radians(35)},
      {CarAt(kMiddle, kEgoStartM, {{0, 15}}),
       CarAt(kMiddle, kEgoStartM + 25, {{2, 14}, {4, 4}, {5.5, 4}, {6.5, 14}})},
      {14, 13, 11}, seed);
}

Scene LaneChangeScene(uint64_t seed) {
  Driver cuts_in = CarAt(kOuter, kEgoStartM + 24, {{0, 13}});
  cuts_in.change = {kMiddle, kEgoStartM + 42};
  Driver pulls_out = CarAt(kMiddle, kEgoStartM - 22, {{0, 15}, {4, 17}});
  pulls_out.change = {kInner, kEgoStartM + 10};
  return DenseTraffic(
      {.straight_m = kEgoStartM + 100, .bend_radius_m = 220, .bend_rad = Radians(-30)},
      {CarAt(kMiddle, kEgoStartM, {{0, 14}}), cuts_in, pulls_out,
       CarAt(kOuter, kEgoStartM - 3, {{3, 11}, {5, 6}, {7, 6}, {8, 11}})},
      {16, 13, 10}, seed);
}

Scene LeftTurnScene(uint64_t seed) {
  constexpr double kJunctionM = kEgoStartM + 28;
  constexpr double kStopLineM = kJunctionM - 7;
  // The houses inside the bend hide what is more than about 80 m away.
  const Road road = {.straight_m = kJunctionM + 25, .bend_radius_m = 45, .bend_rad = Radians(70)};
  const Course middle = road.Line(0);
  Rng rng(seed);
  Scene scene = EmptyAvenue(road, 10, seed);
  scene.streets.front().stop_line_stations_m = {kStopLineM};
  scene.streets.push_back({.centre = Course({kJunctionM, -80}, kPi / 2).Straight(130)});
  AddLane(road, kInner, LaneRole::kOwn, &scene);
  AddLane(road, kMiddle, LaneRole::kRight, &scene);

  const Course own = road.Line(LaneOffset(kInner));
  scene.ego.motion = {own, {{0.5, 5}, {3.5, 0}}, kStopLineM - 14};
  Actor ahead = Car({own.Shifted(rng.Uniform(0, 0.5)), {{0.5, 4}, {2.5, 0}}, kJunctionM - 8.5});
  ahead.height_m = rng.Uniform(1.45, 1.7);
  scene.actors = {ahead, Van({own, {{1, 5}, {4.5, 0}}, kStopLineM - 26})};
  for (const int lane : {kInner, kMiddle}) {
    AddLane(road, lane, LaneRole::kOncoming, &scene);
    AddOncoming(road, lane, kJunctionM + 30, kJunctionM + 200, 12, &rng, &scene);
  }
  for (const double curb_m : {-kAvenueCurbM, kAvenueCurbM}) {
    internal::AddBuildings(middle, {curb_m, kJunctionM - 103, kJunctionM - 7, 5}, &rng, &scene);
    internal::AddBuildings(middle, {curb_m, kJunctionM + 7, kJunctionM + 160, 5}, &rng, &scene);
  }
  internal::AddPassersBy(middle, {-kAvenueCurbM, kJunctionM - 50, kJunctionM + 50}, &rng, &scene);
  return scene;
}

Scene MotorwayScene(uint64_t seed) {
  constexpr double kBarrierGapM = 0.4;
  constexpr std::array<double, 3> kLaneSpeedsMps = {34, 29, 24};
  const Road road = {.straight_m = kEgoStartM + 80, .bend_radius_m = 700, .bend_rad = Radians(20)};
  Rng rng(seed);
  Scene scene = EmptyAvenue(road, 8, seed);
  scene.streets = {{.centre = road.Line(kReserveOffsetM),
                    .width_m = 2 * kMotorwayHalfWidthM,
                    .centre_line = Line::kNone,
                    .edge_lines = Line::kSolid}};
  scene.curb_height_m = 0.03;
  AddLane(road, kMiddle, LaneRole::kOwn, &scene);
  AddLane(road, kInner, LaneRole::kLeft, &scene);
  AddLane(road, kOuter, LaneRole::kRight, &scene);

  std::vector<Driver> drivers = {CarAt(kMiddle, kEgoStartM, {{0, 32}}),
                                 CarAt(kInner, kEgoStartM - 12, {{0, 37}})};
  for (const auto& [ahead_m, length_m] : {std::pair(2.0, 16.5), std::pair(50.0, 18.75)}) {
    drivers.push_back(CarAt(kOuter, kEgoStartM + ahead_m, {{0, 25}}));
    drivers.back().actor = Truck({}, length_m);
  }
  for (const int lane : {kInner, kMiddle, kOuter}) {
    FillLane(lane, kEgoStartM - 130, kEgoStartM + 160, kLaneSpeedsMps[lane], &rng, &drivers);
  }
  AddDrivers(road, std::move(drivers), &rng, &scene);
  Actor& by_barrier = scene.actors.front();
  by_barrier.motion.course = road.Line(kReserveOffsetM - kBarrierGapM -
                                       (internal::kConcreteBarrierWidthM + by_barrier.width_m) / 2);
  for (const int lane : {kInner, kMiddle, kOuter}) {
    AddOncoming(road, lane + 1, kEgoStartM - 40, kEgoStartM + 480, kLaneSpeedsMps[lane], &rng,
                &scene);
  }
  AddMotorwayRoadside(scene.streets.front().centre, &rng, &scene);
  return scene;
}

}  // namespace sightline::sim
