// The path that the vehicle really drove must be reported as free, and not as blocked.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "clients/recordings/open_recording.h"
#include "engine/engine.h"
#include "engine/sensors/cloud_organiser.h"
#include "engine/sensors/geodetic_frame.h"

namespace sightline {
namespace {

struct Bounds {
  int max_blocked_scans = 0;
  // An empty grid blocks nothing, but neither does it show anything to be free.
  double min_mean_free_m = 0;
};

void ExpectOpenPath(const std::filesystem::path& folder, Profile profile, Bounds bounds) {
  constexpr float kLookAheadM = 20;
  constexpr int kFirstSecondScans = 10;
  PoseBuffer poses;
  Path driven = {.id = "driven"};
  GeodeticFrame frame;
  Record record;
  std::unique_ptr<Recording> recording = OpenRecording(folder).value();
  const RecordingInfo info = recording->info();
  while (recording->Next(&record).value()) {
    if (!std::holds_alternative<GeodeticPose>(record)) continue;
    TimedPose pose = frame.ToLocal(std::get<GeodeticPose>(record)).value();
    pose.world_from_vehicle = pose.world_from_vehicle * Inverse(info.vehicle_from_pose_source);
    ASSERT_EQ(poses.Add(pose), absl::OkStatus());
    driven.points.push_back(pose.world_from_vehicle.position.xy());
  }

  const auto engine = Engine::Create({.profile = profile,
                                      .vehicle = info.vehicle,
                                      .vehicle_from_sensor = info.vehicle_from_sensor})
                          .value();
  ASSERT_EQ(engine->SetPaths({driven}), absl::OkStatus());
  CloudOrganiser organiser;
  Scan scan;
  Result result;
  int scans = 0;
  int blocked = 0;
  double free_sum_m = 0;
  for (recording = OpenRecording(folder).value(); recording->Next(&record).value();) {
    if (!std::holds_alternative<PointCloud>(record)) continue;
    ASSERT_EQ(organiser.Organise(std::get<PointCloud>(record), &scan), absl::OkStatus());
    ASSERT_EQ(engine->Process(scan, poses, &result), absl::OkStatus());
    if (++scans <= kFirstSecondScans) continue;
    const Corridor& corridor = result.corridors.at(0);
    ASSERT_EQ(corridor.path_id, driven.id);
    if (corridor.blocked_at_m.value_or(kLookAheadM) < kLookAheadM) ++blocked;
    free_sum_m += std::min(corridor.free_until_m, kLookAheadM);
  }
  const double mean_free_m = free_sum_m / (scans - kFirstSecondScans);
  std::cout << folder.filename().string() << (profile == Profile::kOffroad ? ", offroad" : "")
            << ": blocked in " << blocked << " of " << scans - kFirstSecondScans
            << " scans, free for " << mean_free_m << " m on average\n";
  EXPECT_EQ(scans, info.scans);
  EXPECT_LE(blocked, bounds.max_blocked_scans) << folder;
  EXPECT_GE(mean_free_m, bounds.min_mean_free_m) << folder;
}

TEST(DrivenPathTest, IsOpenOnBothRealDrives) {
  const char* data = std::getenv("SIGHTLINE_DATA");
  if (data == nullptr) GTEST_SKIP() << "SIGHTLINE_DATA does not name a folder of real data";
  const auto day = std::filesystem::path(data) / "kitti-raw/2011_09_26";
  const auto turning = day / "2011_09_26_drive_0005_sync";
  const auto straight = day / "2011_09_26_drive_0009_sync";
  ExpectOpenPath(turning, Profile::kUrban, {.max_blocked_scans = 0, .min_mean_free_m = 16.8});
  ExpectOpenPath(turning, Profile::kOffroad, {.max_blocked_scans = 2, .min_mean_free_m = 16.2});
  ExpectOpenPath(straight, Profile::kUrban, {.max_blocked_scans = 0, .min_mean_free_m = 15.5});
  ExpectOpenPath(straight, Profile::kOffroad, {.max_blocked_scans = 0, .min_mean_free_m = 15.5});
}

}  // namespace
}  // namespace sightline
