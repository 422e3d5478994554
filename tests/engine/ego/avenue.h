#ifndef SIGHTLINE_TESTS_ENGINE_EGO_AVENUE_H_
#define SIGHTLINE_TESTS_ENGINE_EGO_AVENUE_H_

#include "clients/simulator/props.h"
#include "clients/simulator/scene.h"

namespace sightline::test {

// Houses and poles on both sides of a course, and nothing that moves.
inline sim::Scene Avenue(const sim::Course& course, double speed_mps, double duration_s) {
  sim::Scene scene = {.duration_s = duration_s, .ego = {.motion = {course, {{0, speed_mps}}, 50}}};
  for (int i = 0; i < 24; ++i) {
    const double side = i % 2 == 0 ? 1 : -1;
    const sim::Course::PlanarPose house = course.At(11.0 * i + i * i % 5, side * (15 + i % 3));
    scene.solids.push_back(sim::Block({house.position, house.heading_rad, 12, 8}, 0, 7));
    scene.solids.push_back(sim::Pole(course.At(11.0 * i + i % 4, -side * 8.5).position));
  }
  return scene;
}

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_ENGINE_EGO_AVENUE_H_
