#include "clients/simulator/scenes/forest_scene.h"

#include "clients/simulator/props.h"
#include "clients/simulator/rng.h"

namespace sightline::sim {
namespace {

constexpr double kGrade = 0.2;

// One tree or bush in each square of a lattice, except on the track and its verges.
void PlantForest(Rng* rng, Scene* scene) {
  constexpr double kSpacingM = 5;
  constexpr double kDepthM = 22;
  constexpr double kVergeM = 1;
  constexpr double kBushShare = 0.25;
  const DirtTrack& track = *scene->track;
  for (int column = -6; column < 32; ++column) {
    for (int row = -8; row < 12; ++row) {
      const Vec2 position = kSpacingM * Vec2{column + rng->Uniform(), row + rng->Uniform()};
      const auto at = track.centre.Project(position, kDepthM);
      if (!at || std::abs(at->offset_m) < track.width_m / 2 + kVergeM) continue;
      if (rng->Bernoulli(kBushShare)) {
        const double size_m = rng->Uniform(0.8, 1.6);
        scene->solids.push_back(
            {Shape::kEllipsoid, {position, 0, size_m, size_m}, -0.3, 0.8 * size_m, 0.4, 0.3});
      } else {
        AddTree(position, scene);
      }
    }
  }
}

void AddHazards(Scene* scene) {
  const Course& centre = scene->track->centre;
  const Course::PlanarPose bump = centre.At(kForestBumpM);
  AddBump(bump.position, bump.heading_rad + kPi / 2, 1.2, 0.15, scene);

  const Course::PlanarPose branch = centre.At(kForestBranchM);
  AddTree(centre.At(kForestBranchM, 3).position, scene);
  scene->solids.push_back(Block({branch.position, branch.heading_rad, 0.3, 6}, kForestBranchHeightM,
                                kForestBranchHeightM + 0.3));

  scene->solids.push_back(
      {Shape::kEllipsoid,
       {centre.At(kForestRockM, 0.2).position, 0, kForestRockWidthM, kForestRockWidthM},
       -0.5,
       0.5});
}

}  // namespace

Scene ForestScene(uint64_t seed) {
  Scene scene = {.duration_s = 16, .seed = seed};
  scene.track = {.centre = Course({-20, 0}, 0)
                               .Straight(42)
                               .Turn(25, Radians(40))
                               .Straight(8)
                               .Turn(22, Radians(-75))
                               .Straight(8)
                               .Turn(30, Radians(35))
                               .Straight(50)};
  scene.terrain = {Slope({27, 0}, {47, 0}, kGrade), Slope({57, 0}, {75, 0}, -kGrade)};
  AddHazards(&scene);
  Rng rng(seed);
  PlantForest(&rng, &scene);
  scene.ego.motion = {scene.track->centre, {{14, 6.4}, {15.5, 0}}, 20};
  // Its upper beams look up, or it would see neither the hill nor the branch.
  scene.sensor.beams = Hdl64eBeams(Radians(10));
  return scene;
}

}  // namespace sightline::sim
