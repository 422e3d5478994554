// The path that the vehicle really drove must not be reported as blocked.

#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>

#include "clients/recordings/open_recording.h"
#include "engine/engine.h"
#include "engine/sensors/cloud_organiser.h"
#include "engine/sensors/geodetic_frame.h"

namespace sightline {
namespace {

void ExpectOpenPath(const std::filesystem::path& folder, Profile profile,
                    double max_blocked_share) {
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
  for (recording = OpenRecording(folder).value(); recording->Next(&record).value();) {
    if (!std::holds_alternative<PointCloud>(record)) continue;
    ASSERT_EQ(organiser.Organise(std::get<PointCloud>(record), &scan), absl::OkStatus());
    ASSERT_EQ(engine->Process(scan, poses, &result), absl::OkStatus());
    if (++scans > kFirstSecondScans && result.corridors[0].blocked_at_m.value_or(20) < 20)
      ++blocked;
  }
  std::cout << folder.filename().string() << (profile == Profile::kOffroad ? ", offroad" : "")
            << ": blocked in " << blocked << " of " << scans - kFirstSecondScans << " scans\n";
  EXPECT_EQ(scans, info.scans);
  EXPECT_LT(blocked, max_blocked_share * (scans - kFirstSecondScans)) << folder;
}

TEST(DrivenPathTest, IsOpenOnBothRealDrives) {
  const char* data = std::getenv("SIGHTLINE_DATA");
  if (data == nullptr) GTEST_SKIP() << "SIGHTLINE_DATA does not name a folder of real data";
  for (const char* drive : {"2011_09_26_drive_0005_sync", "2011_09_26_drive_0009_sync"}) {
    const auto folder = std::filesystem::path(data) / "kitti-raw/2011_09_26" / drive;
    ExpectOpenPath(folder, Profile::kUrban, 0.01);
    ExpectOpenPath(folder, Profile::kOffroad, 0.02);
  }
}

}  // namespace
}  // namespace sightline
