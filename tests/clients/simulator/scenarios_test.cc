#include "clients/simulator/scenarios.h"

#include <gtest/gtest.h>

#include <string>

#include "clients/simulator/simulated_drive.h"

namespace sightline::sim {
namespace {

// Empty if nobody touches anybody, or anything that stands on the ground.
std::string FirstCollision(const Scene& scene) {
  const SimulatedDrive drive(scene);
  const VehicleShape& ego = scene.ego.shape;
  for (int step = 0; step * 0.2 <= scene.duration_s; ++step) {
    const TimeNs time = SimulatedDrive::kStartTime + FromSeconds(step * 0.2);
    const Pose pose = drive.WorldFromVehicle(time);
    std::vector<Box> taken = {{(pose * Vec3{(ego.front_m - ego.rear_m) / 2, 0, 0}).xy(),
                               Heading(pose), ego.front_m + ego.rear_m, ego.width_m}};
    for (const Solid& solid : scene.solids) {
      if (solid.bottom_m == 0) taken.push_back(solid.footprint);
    }
    for (const ActorTruth& actor : drive.TruthAt(time)) {
      for (const Box& box : taken) {
        if (Overlap(box, actor.box)) {
          return "actor " + std::to_string(actor.id) + " in step " + std::to_string(step);
        }
      }
      taken.push_back(actor.box);
    }
  }
  return "";
}

TEST(ScenariosTest, NobodyDrivesThroughAnything) {
  for (const Scenario& scenario : Scenarios()) {
    for (int seed = 1; seed <= 20; ++seed) {
      EXPECT_EQ(FirstCollision(scenario.make(seed)), "") << scenario.name << ", seed " << seed;
    }
  }
}

TEST(ScenariosTest, DenseTrafficHasThirtyRoadUsersAndDependsOnTheSeed) {
  for (const auto make : {FollowingScene, LaneChangeScene}) {
    for (int seed = 1; seed <= 20; ++seed) EXPECT_GE(make(seed).actors.size(), 30);
    EXPECT_EQ(make(1).actors[8].length_m, make(1).actors[8].length_m);
    EXPECT_NE(make(1).actors[8].length_m, make(2).actors[8].length_m);
  }
}

TEST(ScenariosTest, AreFoundByName) {
  EXPECT_EQ(MakeScenario("left-turn", 7).value().seed, 7);
  EXPECT_EQ(MakeScenario("left", 1).status().message(),
            "there is no scenario \"left\"; choose one of town, forest, following, lane-change, "
            "left-turn, "
            "motorway, bumper");
}

}  // namespace
}  // namespace sightline::sim
