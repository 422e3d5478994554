// Things on the lane that must end the corridor, and things that must not.

#include "tests/support/lane_hazards.h"

#include <gtest/gtest.h>

#include <array>
#include <iostream>
#include <map>
#include <memory>

#include "clients/simulator/props.h"
#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

constexpr double kHazardX = 42;

// Drives along the x axis up to 4 m before kHazardX.
ApproachRecord Approach(sim::Scene scene, int rings) {
  scene.duration_s = 3.4;
  scene.ego.motion = sim::Cruise({0, 0}, 0, 10);
  const std::unique_ptr<Engine> engine = Engine::Create(OptionsForRig(scene)).value();
  EXPECT_EQ(engine->SetPaths({PathAlong(sim::Course({-1, 0}, 0))}), absl::OkStatus());
  ApproachRecord record;
  Result result;
  const absl::Status status = ForEachScan(scene, [&](const SceneStep& step) {
    absl::Status processed =
        engine->Process(WithEveryNthRing(step.scan, step.scan.rings / rings), step.poses, &result);
    record.Add(kHazardX - result.world_from_vehicle.position.x - scene.ego.shape.front_m,
               result.corridors.at(0));
    return processed;
  });
  EXPECT_EQ(status, absl::OkStatus());
  return record;
}

class LaneHazardTest : public testing::TestWithParam<int> {};

TEST_P(LaneHazardTest, EachEndsTheFreeAndTheClearLength) {
  // By rings, and then as in kLaneHazards: from which gap on it must do so in every scan.
  const std::map<int, std::array<double, kLaneHazards.size()>> from_m = {
      {16, {10, 18, 38, 23, 12}}, {32, {19, 18, 38, 38, 12}}, {64, {31, 25, 38, 38, 13}}};
  for (int i = 0; i < kLaneHazards.size(); ++i) {
    const LaneHazard& hazard = kLaneHazards[i];
    const Box footprint = hazard.FootprintAt({kHazardX, 0}, 0);
    sim::Scene scene;
    if (hazard.is_ditch()) {
      sim::AddDitch(footprint.centre, kPi / 2, hazard.depth_m, -hazard.bottom_m, &scene);
    } else {
      scene.solids = {sim::Block(footprint, hazard.bottom_m, hazard.top_m)};
    }
    const ApproachRecord record = Approach(scene, GetParam());
    std::cout << hazard.name << ": ended from " << record.ended_from_m() << " m\n";
    EXPECT_GE(record.ended_from_m(), from_m.at(GetParam())[i]) << hazard.name;
    EXPECT_LT(record.shortfall_m(), 1.5) << hazard.name;
  }
}

TEST_P(LaneHazardTest, ASpeedBumpOrALoweredCurbLeavesTheLaneOpen) {
  sim::Scene bump;
  sim::AddBump({kHazardX + 1, 0}, kPi / 2, 2, 0.08, &bump);
  EXPECT_LT(Approach(bump, GetParam()).shortfall_m(), -8);
  for (const double heading_rad : {0.0, 1.0}) {
    const sim::Scene curb = {
        .solids = {sim::Block({{kHazardX + 2, 0}, heading_rad, 4, 30}, 0, 0.03)}};
    EXPECT_LT(Approach(curb, GetParam()).shortfall_m(), -8) << heading_rad;
  }
}

INSTANTIATE_TEST_SUITE_P(Rings, LaneHazardTest, testing::Values(16, 32, 64),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace sightline::test
