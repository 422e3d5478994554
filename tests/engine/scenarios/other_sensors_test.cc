// Simulated scenes as sensors other than the HDL-64E see them, with the engine's default options.

#include <gtest/gtest.h>

#include <map>
#include <set>

#include "tests/support/probes.h"
#include "tests/support/run_scene.h"

namespace sightline::test {
namespace {

class OtherSensorTest : public ::testing::TestWithParam<sim::SensorModel> {
 protected:
  OtherSensorTest() { scene.sensor.model = GetParam(); }

  sim::Scene scene;
};

TEST_P(OtherSensorTest, PutsALevelRoadWhereItIs) {
  scene.duration_s = 0.3;
  scene.sensor.range_noise_m = 0;
  int scans = 0;
  const absl::Status status = ForEachScan(scene, [&](const SceneStep& step) {
    const Scan& scan = step.scan;
    EXPECT_NEAR(sim::SimulatedDrive::SceneSeconds(scan.end_time()), 0.1 * ++scans, 2e-4);
    EXPECT_EQ(scan.lost_packets, 0);
    EXPECT_GT(scan.cell_of_input.size(), 0.4 * scan.cells());
    double worst_m = 0;
    for (const int32_t cell : scan.cell_of_input) {
      if (cell != Scan::kNoCell)
        worst_m = std::max(worst_m, std::abs(scan.z[cell] + scene.sensor.height_m));
    }
    EXPECT_LT(worst_m, 0.002);
    return absl::OkStatus();
  });
  EXPECT_TRUE(status.ok()) << status;
  EXPECT_EQ(scans, 3);
}

TEST_P(OtherSensorTest, FollowsCarsAheadBesideAndOncoming) {
  constexpr int kFirstScan = 10;
  scene.duration_s = 3;
  scene.ego.motion = sim::Cruise({0, 0}, 0, 10);
  scene.actors = {{.motion = sim::Cruise({16, 0}, 0, 11)},
                  {.motion = sim::Cruise({-12, -3.5}, 0, 15)},
                  {.motion = sim::Cruise({42, 3.5}, kPi, 8)}};
  std::map<int, std::set<uint64_t>> ids;
  std::map<int, int> scans_followed;
  std::map<int, double> error_sum_mps;
  const absl::Status status = RunScene(scene, [&](const EngineStep& step) {
    if (step.index < kFirstScan) return;
    for (const sim::ActorTruth& truth : step.drive.TruthAt(step.result.time)) {
      for (const Object& object : ObjectsOn(step.result, truth.box)) {
        if (object.motion != ObjectMotion::kMoving) continue;
        ids[truth.id].insert(object.id);
        ++scans_followed[truth.id];
        error_sum_mps[truth.id] += Norm(object.velocity_mps - truth.velocity_mps);
      }
    }
  });
  ASSERT_TRUE(status.ok()) << status;
  for (int car = 1; car <= 3; ++car) {
    EXPECT_EQ(ids[car].size(), 1) << "car " << car;
    EXPECT_EQ(scans_followed[car], 30 - kFirstScan) << "car " << car;
    EXPECT_LT(error_sum_mps[car] / scans_followed[car], 1) << "car " << car;
  }
}

TEST_P(OtherSensorTest, LeavesABlindSectorUnknown) {
  scene.duration_s = 1;
  scene.sensor.field_of_view_rad = Radians(160);
  int scans = 0;
  const absl::Status status = RunScene(scene, [&](const EngineStep& step) {
    if (++scans < 4) return;
    EXPECT_EQ(step.scan.lost_packets, 0);
    EXPECT_GT(FreeShare(step.result.grid, Between({7, -2}, {12, 2})), 0.9);
    const Box behind = Between({-25, -15}, {-5, 15});
    EXPECT_EQ(CountCells(step.result.grid, behind, CellClass::kUnknown),
              CellsIn(step.result.grid, behind).size());
  });
  EXPECT_TRUE(status.ok()) << status;
  EXPECT_GE(scans, 9);
}

INSTANTIATE_TEST_SUITE_P(, OtherSensorTest,
                         ::testing::Values(sim::SensorModel::kVlp16, sim::SensorModel::kOusterOs1),
                         [](const auto& test) {
                           return test.param == sim::SensorModel::kVlp16 ? "Vlp16" : "Ouster";
                         });

}  // namespace
}  // namespace sightline::test
