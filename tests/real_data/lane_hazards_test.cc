// Hazards that are ray-cast into real scans must end the corridor, with the sensor's noise, the
// road's camber and the drift of the poses.

#include "tests/support/lane_hazards.h"

#include <gtest/gtest.h>

#include <array>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <map>
#include <memory>
#include <variant>
#include <vector>

#include "clients/recordings/open_recording.h"
#include "engine/engine.h"
#include "engine/sensors/cloud_organiser.h"
#include "engine/sensors/geodetic_frame.h"

namespace sightline::test {
namespace {

// KITTI's drive 0009, at 10 m/s between parked cars. The parameter is the number of rings.
class RealLaneHazardTest : public testing::TestWithParam<int> {
 protected:
  void SetUp() override {
    const char* data = std::getenv("SIGHTLINE_DATA");
    if (data == nullptr) GTEST_SKIP() << "SIGHTLINE_DATA does not name a folder of real data";
    const std::unique_ptr<Recording> recording =
        OpenRecording(std::filesystem::path(data) /
                      "kitti-raw/2011_09_26/2011_09_26_drive_0009_sync")
            .value();
    info_ = recording->info();
    GeodeticFrame frame;
    CloudOrganiser organiser;
    for (Record record; recording->Next(&record).value();) {
      if (const auto* fix = std::get_if<GeodeticPose>(&record)) {
        TimedPose pose = frame.ToLocal(*fix).value();
        pose.world_from_vehicle = pose.world_from_vehicle * Inverse(info_.vehicle_from_pose_source);
        ASSERT_EQ(poses_.Add(pose), absl::OkStatus());
        way_.push_back(pose.world_from_vehicle);
      } else if (const auto* cloud = std::get_if<PointCloud>(&record)) {
        Scan scan;
        ASSERT_EQ(organiser.Organise(*cloud, &scan), absl::OkStatus());
        scans_.push_back(WithEveryNthRing(scan, 64 / GetParam()));
      }
    }
  }

  // Drives up to 4 m before a place on the driven way. There is nothing there if `hazard` is null.
  ApproachRecord Approach(const LaneHazard* hazard) const {
    const Pose& place = way_.at(38);
    const Vec2 forward = Direction(Heading(place));
    const auto engine =
        Engine::Create({.vehicle = info_.vehicle, .vehicle_from_sensor = info_.vehicle_from_sensor})
            .value();
    Path driven = {.id = "driven"};
    for (const Pose& pose : way_) driven.points.push_back(pose.position.xy());
    EXPECT_EQ(engine->SetPaths({driven}), absl::OkStatus());
    ApproachRecord record;
    Result result;
    for (Scan scan : scans_) {
      const Vec2 vehicle = poses_.At(scan.end_time()).position.xy();
      const double gap_m = Dot(place.position.xy() - vehicle, forward) - info_.vehicle.front_m;
      if (gap_m < 4) break;
      if (hazard != nullptr) {
        PutIntoScan(*hazard, hazard->FootprintAt(place.position.xy(), Heading(place)),
                    place.position.z, poses_, info_.vehicle_from_sensor, &scan);
      }
      EXPECT_EQ(engine->Process(scan, poses_, &result), absl::OkStatus());
      record.Add(gap_m, result.corridors.at(0));
    }
    return record;
  }

  RecordingInfo info_;
  PoseBuffer poses_;
  std::vector<Pose> way_;
  std::vector<Scan> scans_;
};

TEST_P(RealLaneHazardTest, EachEndsTheFreeAndTheClearLength) {
  // By rings, and then as in kLaneHazards: from which gap on it must do so in every scan.
  const std::map<int, std::array<double, kLaneHazards.size()>> from_m = {
      {16, {7, 17, 15, 16, 11}}, {32, {17, 17, 18, 38, 12}}, {64, {27, 19, 21, 38, 15}}};
  EXPECT_LT(Approach(nullptr).shortfall_m(), -5) << "the road is open without a hazard";
  for (int i = 0; i < kLaneHazards.size(); ++i) {
    const LaneHazard& hazard = kLaneHazards[i];
    const ApproachRecord record = Approach(&hazard);
    std::cout << hazard.name << ": ended from " << record.ended_from_m() << " m\n";
    EXPECT_GE(record.ended_from_m(), from_m.at(GetParam())[i]) << hazard.name;
    EXPECT_LT(record.shortfall_m(), 1.5) << hazard.name;
  }
}

INSTANTIATE_TEST_SUITE_P(Rings, RealLaneHazardTest, testing::Values(16, 32, 64),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace sightline::test
