// Ready-made terrain, solids, actors and sensors of typical sizes, for building a Scene.

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_PROPS_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_PROPS_H_

#include <vector>

#include "clients/simulator/scene.h"

namespace sightline::sim {

// Rises by `grade` metres a metre from `from` to `to`.
Ramp Slope(Vec2 from, Vec2 to, double grade);
// Both run through `centre` along `heading_rad` without end, and have a level middle half.
void AddBump(Vec2 centre, double heading_rad, double width_m, double height_m, Scene* scene);
void AddDitch(Vec2 centre, double heading_rad, double width_m, double depth_m, Scene* scene);

// A building, a crate, or with its bottom above the ground a bar or a canopy.
Solid Block(const Box& footprint, double bottom_m, double top_m);
Solid Wall(Vec2 from, Vec2 to, double height_m = 2.5);
Solid Pole(Vec2 position, double height_m = 5);
void AddTree(Vec2 position, Scene* scene);
// Two walls and a roof around `interior`, open at both ends of its length.
void AddTunnel(const Box& interior, double clearance_m, Scene* scene);

Actor Car(Motion motion);
Actor Van(Motion motion, double length_m = 5.4);
Actor Truck(Motion motion, double length_m = 10);
Actor Cyclist(Motion motion);
Actor Pedestrian(Motion motion);
Actor Child(Motion motion);  // 1 m tall.

// Makes the vehicle a rig. The first sensor is named "roof". Two VLP-16 are added 0.6 m above the
// ground, which look outwards from opposite corners of the outline: "front_left" at 10 Hz and
// "rear_right" at 20 Hz, each with a phase of its own.
void AddCornerSensors(Scene* scene);

// The parts of an actor, and those of the ego vehicle that its sensor sees, each in its own frame.
std::vector<Solid> PartsOf(const Actor& actor);
std::vector<Solid> BonnetAndMirrors(const VehicleShape& shape);

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_PROPS_H_
