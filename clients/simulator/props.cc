#include "clients/simulator/props.h"

#include <utility>

namespace sightline::sim {
namespace {

// A part of an actor, as shares of its box: -0.5 to 0.5 along and across it, and 0 to 1 upwards.
struct Part {
  Shape shape;
  double rear;
  double front;
  double right;
  double left;
  double bottom;
  double top;
};

std::vector<Part> PartsOfClass(ObjectClass object_class) {
  using enum Shape;
  switch (object_class) {
    case ObjectClass::kCar:
      return {{kBox, -0.5, 0.5, -0.5, 0.5, 0.14, 0.62},     // Body.
              {kBox, -0.38, 0.18, -0.44, 0.44, 0.62, 1},    // Cabin.
              {kBox, -0.36, -0.24, -0.49, -0.37, 0, 0.14},  // Wheels.
              {kBox, -0.36, -0.24, 0.37, 0.49, 0, 0.14},
              {kBox, 0.24, 0.36, -0.49, -0.37, 0, 0.14},
              {kBox, 0.24, 0.36, 0.37, 0.49, 0, 0.14}};
    case ObjectClass::kTruck:
      return {{kBox, -0.5, 0.3, -0.5, 0.5, 0.28, 1},         // Load.
              {kBox, 0.32, 0.5, -0.48, 0.48, 0.1, 0.85},     // Cab.
              {kBox, -0.48, 0.32, -0.42, 0.42, 0.13, 0.28},  // Chassis.
              {kBox, -0.38, -0.22, -0.49, 0.49, 0, 0.28},    // Axles.
              {kBox, 0.34, 0.43, -0.47, 0.47, 0, 0.1}};
    case ObjectClass::kCyclist:
      return {{kEllipsoid, -0.5, -0.1, -0.08, 0.08, 0, 0.4},  // Wheels.
              {kEllipsoid, 0.1, 0.5, -0.08, 0.08, 0, 0.4},
              {kCylinder, -0.14, 0.08, -0.35, 0.35, 0.15, 0.55},  // Legs.
              {kEllipsoid, -0.2, 0.2, -0.5, 0.5, 0.48, 0.9},      // Trunk and arms.
              {kEllipsoid, 0.02, 0.15, -0.18, 0.18, 0.86, 1}};    // Head.
    case ObjectClass::kPedestrian:
      return {{kCylinder, -0.5, 0, -0.35, 0, 0, 0.48},  // Legs, in mid stride.
              {kCylinder, 0, 0.5, 0, 0.35, 0, 0.48},
              {kCylinder, -0.35, 0.35, -0.5, 0.5, 0.48, 0.86},   // Trunk and arms.
              {kEllipsoid, -0.22, 0.22, -0.17, 0.17, 0.85, 1}};  // Head.
    default:
      return {{kBox, -0.5, 0.5, -0.5, 0.5, 0, 1}};
  }
}

}  // namespace

Ramp Slope(Vec2 from, Vec2 to, double grade) { return {from, to, grade * Norm(to - from)}; }

void AddBump(Vec2 centre, double heading_rad, double width_m, double height_m, Scene* scene) {
  const Vec2 across = width_m * LeftOf(Direction(heading_rad));
  scene->terrain.push_back({centre - 0.5 * across, centre - 0.25 * across, height_m});
  scene->terrain.push_back({centre + 0.25 * across, centre + 0.5 * across, -height_m});
}

void AddDitch(Vec2 centre, double heading_rad, double width_m, double depth_m, Scene* scene) {
  AddBump(centre, heading_rad, width_m, -depth_m, scene);
}

Solid Block(const Box& footprint, double bottom_m, double top_m) {
  return {Shape::kBox, footprint, bottom_m, top_m};
}

Solid Wall(Vec2 from, Vec2 to, double height_m) {
  return Block({0.5 * (from + to), AngleOf(to - from), Norm(to - from), 0.3}, 0, height_m);
}

Solid Pole(Vec2 position, double height_m) {
  return {Shape::kCylinder, {position, 0, 0.16, 0.16}, 0, height_m, 0.45};
}

void AddTree(Vec2 position, Scene* scene) {
  scene->solids.push_back({Shape::kCylinder, {position, 0, 0.4, 0.4}, 0, 4, 0.25});
  scene->solids.push_back({Shape::kEllipsoid, {position, 0, 4.5, 4.5}, 2.6, 7.5, 0.4, 0.8});
}

void AddTunnel(const Box& interior, double clearance_m, Scene* scene) {
  constexpr double kThicknessM = 0.5;
  const Vec2 to_wall =
      (interior.width_m + kThicknessM) / 2 * LeftOf(Direction(interior.heading_rad));
  for (const Vec2 centre : {interior.centre + to_wall, interior.centre - to_wall}) {
    scene->solids.push_back(Block({centre, interior.heading_rad, interior.length_m, kThicknessM}, 0,
                                  clearance_m + kThicknessM));
  }
  scene->solids.push_back(Block(interior, clearance_m, clearance_m + kThicknessM));
}

Actor Car(Motion motion) { return {.motion = std::move(motion)}; }

Actor Van(Motion motion, double length_m) {
  return {ObjectClass::kCar, length_m, 2, 2.3, std::move(motion)};
}

Actor Truck(Motion motion, double length_m) {
  return {ObjectClass::kTruck, length_m, 2.5, 3.5, std::move(motion)};
}

Actor Cyclist(Motion motion) { return {ObjectClass::kCyclist, 1.8, 0.6, 1.75, std::move(motion)}; }

Actor Pedestrian(Motion motion) {
  return {ObjectClass::kPedestrian, 0.45, 0.55, 1.75, std::move(motion)};
}

Actor Child(Motion motion) { return {ObjectClass::kPedestrian, 0.3, 0.35, 1, std::move(motion)}; }

void AddCornerSensors(Scene* scene) {
  constexpr double kBracketM = 0.05;
  const VehicleShape& shape = scene->ego.shape;
  const double side_m = shape.width_m / 2 + kBracketM;
  // The vehicle itself fills the rest of the circle.
  Sensor corner = {
      .model = SensorModel::kVlp16, .field_of_view_rad = Radians(260), .height_m = 0.6};
  scene->sensor.name = "roof";

  corner.name = "front_left";
  corner.position_m = {shape.front_m + kBracketM, side_m};
  corner.yaw_rad = Radians(45);
  corner.phase_s = 0.03;
  scene->other_sensors.push_back(corner);

  corner.name = "rear_right";
  corner.position_m = {-shape.rear_m - kBracketM, -side_m};
  corner.yaw_rad = Radians(-135);
  corner.turn_rate_hz = 20;
  corner.phase_s = 0.012;
  scene->other_sensors.push_back(corner);
}

std::vector<Solid> PartsOf(const Actor& actor) {
  std::vector<Solid> solids;
  for (const Part& part : PartsOfClass(actor.object_class)) {
    const Box footprint = {{actor.length_m * (part.rear + part.front) / 2,
                            actor.width_m * (part.right + part.left) / 2},
                           0,
                           actor.length_m * (part.front - part.rear),
                           actor.width_m * (part.left - part.right)};
    solids.push_back({part.shape, footprint, actor.height_m * part.bottom,
                      actor.height_m * part.top, actor.reflectance});
  }
  return solids;
}

std::vector<Solid> BonnetAndMirrors(const VehicleShape& shape) {
  const double windscreen_m = shape.front_m / 2;
  const double mirror_m = shape.width_m / 2 + 0.1;
  return {Block({{1.5 * windscreen_m, 0}, 0, windscreen_m, shape.width_m}, 0.3, 0.95),
          Block({{windscreen_m, mirror_m}, 0, 0.12, 0.2}, 1.05, 1.22),
          Block({{windscreen_m, -mirror_m}, 0, 0.12, 0.2}, 1.05, 1.22)};
}

}  // namespace sightline::sim
