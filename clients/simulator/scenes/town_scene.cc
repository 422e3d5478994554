#include "clients/simulator/scenes/town_scene.h"

#include <cmath>

#include "clients/simulator/props.h"
#include "clients/simulator/rng.h"

namespace sightline::sim {
namespace {

// Stations along the main street, which passes the world's origin at kStartM.
constexpr double kStartM = 100;
constexpr double kCrossingM = kStartM + 62;

// Offsets from a street's centre.
constexpr double kLaneM = 1.7;
constexpr double kCycleLaneM = 3.7;
constexpr double kParkingM = 5.4;
constexpr double kTownCurbM = 6.5;
constexpr double kFootpathM = 8.3;
constexpr double kFrontageM = 10.5;
constexpr double kSideStreetWidthM = 7;

bool IsNearCrossing(double station_m, double within_m) {
  return std::abs(station_m - kCrossingM) < within_m;
}

// `side` is 1 for the left and -1 for the right.
void LineStreet(const Course& street, int side, Rng* rng, Scene* scene) {
  for (double station_m = 20; station_m < street.length_m(); station_m += 19) {
    const double depth_m = rng->Uniform(8, 12);
    const double setback_m = rng->Uniform(0, 2.5);
    const double length_m = rng->Uniform(13, 17);
    if (IsNearCrossing(station_m, 15)) continue;
    const Course::PlanarPose house =
        street.At(station_m, side * (kFrontageM + setback_m + depth_m / 2));
    scene->solids.push_back(
        Block({house.position, house.heading_rad, length_m, depth_m}, 0, rng->Uniform(6, 12)));
  }
  for (double station_m = 30 + 6 * side; station_m < street.length_m(); station_m += 24) {
    if (IsNearCrossing(station_m + 6, 12)) continue;
    scene->solids.push_back(Pole(street.At(station_m, side * (kTownCurbM + 0.4)).position));
    AddTree(street.At(station_m + 12, side * (kTownCurbM + 0.8)).position, scene);
  }
  for (double station_m = 70; station_m < 270; station_m += 6.5) {
    if (IsNearCrossing(station_m, 16) || rng->Bernoulli(0.6)) continue;
    const Course::PlanarPose bay = street.At(station_m, side * kParkingM);
    scene->actors.push_back(Car(Stand(bay.position, bay.heading_rad + (side > 0 ? kPi : 0))));
  }
}

void AddTraffic(const Course& main, const Course& side, Scene* scene) {
  const Course lane = main.Shifted(-kLaneM);
  scene->ego.motion = {lane, {{2.5, 9}, {7.5, 0}, {9.5, 0}, {14, 10}}, kStartM};

  // Travel against the main street, from `ahead_m` in front of the ego vehicle.
  const auto oncoming = [&](double offset_m, double ahead_m, double speed_mps) {
    const Course course = main.Shifted(offset_m).Reversed();
    return Motion{course, {{0, speed_mps}}, course.length_m() - kStartM - ahead_m};
  };
  const Course crosswalk(main.At(kCrossingM - 5, -kFootpathM).position, kPi / 2);
  scene->actors = {
      Car({lane, {{1.8, 9}, {6.2, 0}, {8.8, 0}, {12.8, 11}}, kStartM + 16.5}),
      Car({lane, {{3, 9}, {8, 0}, {10.5, 0}, {15, 10}}, kStartM - 13}),
      Car(oncoming(kLaneM, 40, 10)),
      Truck(oncoming(kLaneM, 165, 8)),
      Car(oncoming(kLaneM, 195, 8)),
      Car({side.Shifted(-kLaneM), {{0, 9}}, 80 - 9 * 6.5}),
      Car({side.Shifted(kLaneM).Reversed(), {{0, 8}}, 80 - 8 * 7.8}),
      Cyclist({main.Shifted(-kCycleLaneM), {{0, 4.5}}, kStartM + 12}),
      Cyclist(oncoming(kCycleLaneM, 115, 5)),
      Pedestrian({crosswalk, {{2, 0}, {2.5, 1.5}}, 0.5}),
      Pedestrian({main.Shifted(-kFootpathM), {{0, 1.4}}, kStartM + 25}),
      Pedestrian(oncoming(kFootpathM, 45, 1.3)),
  };
}

}  // namespace

Scene TownScene(uint64_t seed) {
  const Course main =
      Course({-kStartM, kLaneM}, 0).Straight(kStartM + 78).Turn(70, Radians(45)).Straight(120);
  const Course side = Course(main.At(kCrossingM, -80).position, kPi / 2).Straight(160);
  Scene scene = {
      .duration_s = 18,
      .seed = seed,
      .terrain = {Slope({85, 0}, {200, 0}, 0.03)},
      .streets = {{.centre = main,
                   .width_m = 2 * kTownCurbM,
                   .pavement_width_m = 3.5,
                   .stop_line_stations_m = {kCrossingM - 7}},
                  {.centre = side, .width_m = kSideStreetWidthM, .centre_line = Line::kSolid}},
      .lanes = {{LaneRole::kOwn, main.Shifted(-kLaneM), 2 * kLaneM},
                {LaneRole::kOncoming, main.Shifted(kLaneM).Reversed(), 2 * kLaneM}}};
  scene.ego.sees_own_body = true;
  AddTraffic(main, side, &scene);
  Rng rng(scene.seed);
  for (const int street_side : {-1, 1}) LineStreet(main, street_side, &rng, &scene);
  return scene;
}

}  // namespace sightline::sim
