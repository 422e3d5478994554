// Sessions with several sensors, and with a camera.

#include <chrono>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Key;

class RigSessionTest : public ServerTest {
 protected:
  // Two sensors in one place.
  static v1::OpenSession RigOpening(v1::Mode mode = v1::MODE_REPLAY) {
    v1::OpenSession open = Opening("car", mode);
    *open.add_sensors() = open.sensors(0);
    open.mutable_sensors(1)->set_name("side");
    return open;
  }

  static v1::IngestRequest CloudOf(int sensor, int turn) {
    v1::IngestRequest request = YardCloud(turn);
    request.mutable_cloud()->set_sensor(sensor);
    return request;
  }

  // Each sensor sends the turns for which `sends` holds.
  static void Stand(int turns, const std::function<bool(int sensor, int turn)>& sends,
                    Vehicle* vehicle) {
    vehicle->Send(PoseAt(0));
    for (int turn = 0; turn < turns; ++turn) {
      vehicle->Send(PoseAt((turn + 1) * kTurnNs));
      for (int sensor = 0; sensor < 2; ++sensor) {
        if (sends(sensor, turn)) vehicle->Send(CloudOf(sensor, turn));
      }
    }
  }

  absl::Status RefusalOfRig(const std::function<void(v1::OpenSession&)>& change) {
    v1::OpenSession open = RigOpening();
    change(open);
    return Refusal(open);
  }
};

TEST_F(RigSessionTest, AResultHoldsTheOtherSensorsScanOfItsTimeWithItsPoints) {
  v1::OpenSession open = RigOpening();
  open.mutable_results()->add_topics(v1::TOPIC_POINTS);
  Vehicle vehicle(client, open);
  Stand(
      4, [](int, int) { return true; }, &vehicle);
  const Vehicle::Received received = vehicle.Finish();
  EXPECT_THAT(received.warnings, IsEmpty());
  ASSERT_THAT(ScanNumbers(received.results), ElementsAre(0, 1, 2, 3));
  for (const v1::ScanResult& result : received.results) {
    const v1::Header& header = result.header();
    EXPECT_FALSE(header.quality().degraded());
    ASSERT_EQ(header.sensors_size(), 2);
    EXPECT_EQ(header.sensors(0).name(), "lidar0");
    EXPECT_EQ(header.sensors(1).condition(), v1::SENSOR_CONDITION_OK);
    EXPECT_EQ(header.sensors(1).scans(), header.scan() + 1);
    EXPECT_EQ(header.sensors(1).scan_time_ns(), header.time_ns());
    ASSERT_EQ(result.points().others_size(), 1);
    EXPECT_EQ(result.points().others(0).scan(), header.scan());
    EXPECT_EQ(result.points().others(0).chunk().point_classes(),
              result.points().chunks(0).point_classes());
  }
}

TEST_F(RigSessionTest, ASilentSensorIsNamedEverywhereAndTheOtherCarriesOn) {
  Vehicle vehicle(client, RigOpening());
  Stand(
      12, [](int sensor, int turn) { return sensor == 0 || turn < 3; }, &vehicle);
  vehicle.WaitUntil(
      [](const Vehicle::Received& received) { return received.results.size() == 12; });
  EXPECT_EQ(client.GetSession("car")->sensors(1).condition(), v1::SENSOR_CONDITION_SILENT);
  const std::string metrics = Fetch(*server);
  EXPECT_THAT(metrics,
              HasSubstr(R"(session_sensor_fault{session="car",sensor="side",fault="silent"} 1)"));
  EXPECT_THAT(metrics,
              HasSubstr(R"(session_sensor_fault{session="car",sensor="lidar0",fault="silent"} 0)"));
  EXPECT_THAT(metrics, HasSubstr(R"(session_sensor_scans_total{session="car",sensor="side"} 3)"));

  Vehicle::Received received = vehicle.Finish();
  EXPECT_THAT(received.warnings, ElementsAre(Key(v1::WARNING_CAUSE_SENSOR_SILENT)));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_SENSOR_SILENT],
              IsWarning(1, "scan 8 on, sensor side"));
  EXPECT_FALSE(received.results[7].header().quality().degraded());
  EXPECT_TRUE(received.results[8].header().quality().sensor_fault());
  EXPECT_TRUE(received.results[8].header().quality().degraded());
}

TEST_F(RigSessionTest, WhileTheFirstSensorIsSilentAnotherGivesTheResults) {
  Vehicle vehicle(client, RigOpening());
  Stand(
      14, [](int sensor, int turn) { return sensor == 1 || turn < 3 || turn > 11; }, &vehicle);
  Vehicle::Received received = vehicle.Finish();
  std::vector<int> turns;
  for (const v1::ScanResult& result : received.results) {
    const v1::Header& header = result.header();
    EXPECT_EQ(header.scan(), turns.size());
    EXPECT_EQ(header.epoch(), received.epoch);
    turns.push_back(header.time_ns() / kTurnNs - 1);
    EXPECT_EQ(header.sensors(0).condition() == v1::SENSOR_CONDITION_SILENT,
              turns.back() >= 3 && turns.back() <= 11);
  }
  EXPECT_THAT(turns, ElementsAre(0, 1, 2, 8, 9, 10, 11, 12, 13));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_SENSOR_SILENT], IsWarning(1, "sensor lidar0"));
}

TEST_F(RigSessionTest, ScansThatWaitForPosesAreAnsweredAlthoughTheirSensorHasFallenSilent) {
  Vehicle vehicle(client, RigOpening());
  for (int turn = 0; turn < 10; ++turn) {
    if (turn < 3) vehicle.Send(CloudOf(0, turn));
    vehicle.Send(CloudOf(1, turn));
  }
  v1::IngestRequest poses = PoseAt(0);
  poses.MergeFrom(PoseAt(10 * kTurnNs));
  vehicle.Send(poses);
  const Vehicle::Received received = vehicle.Finish();
  EXPECT_THAT(received.warnings, ElementsAre(Key(v1::WARNING_CAUSE_SENSOR_SILENT)));
  EXPECT_EQ(received.results.back().header().sensors(0).scans(), 3);
}

TEST_F(RigSessionTest, WithLiveOdometryASensorThatIsAheadStillHasItsTurn) {
  v1::OpenSession open = RigOpening(v1::MODE_LIVE);
  open.set_no_poses(true);
  Vehicle vehicle(client, open);
  for (size_t turn = 0; turn < 8; ++turn) {
    v1::IngestRequest ahead = CloudOf(1, turn);
    ahead.mutable_cloud()->set_end_time_ns(ahead.cloud().end_time_ns() + kTurnNs / 5);
    vehicle.Send(ahead);
    vehicle.Send(CloudOf(0, turn));
    vehicle.WaitUntil(
        [&](const Vehicle::Received& received) { return received.results.size() > turn; });
  }
  const Vehicle::Received received = vehicle.Finish();
  EXPECT_EQ(received.results.back().header().sensors(1).condition(), v1::SENSOR_CONDITION_OK);
}

TEST_F(RigSessionTest, ALiveResultDoesNotWaitForEverAndSilenceShowsWithoutResults) {
  Vehicle vehicle(client, RigOpening(v1::MODE_LIVE));
  Stand(
      1, [](int sensor, int) { return sensor == 0; }, &vehicle);
  const Vehicle::Received received =
      vehicle.WaitUntil([](const Vehicle::Received& so_far) { return !so_far.results.empty(); });
  EXPECT_EQ(received.results[0].header().sensors(1).condition(), v1::SENSOR_CONDITION_AWAITED);
  while (client.GetSession("car")->sensors(0).condition() != v1::SENSOR_CONDITION_SILENT) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  EXPECT_THAT(Fetch(*server), HasSubstr(R"(sensor="lidar0",fault="silent"} 1)"));
}

TEST_F(RigSessionTest, AnotherSensorsBadInputIsNamedAndDegradesTheResult) {
  Vehicle vehicle(client, RigOpening());
  v1::IngestRequest wrong_times = CloudOf(1, 0);
  wrong_times.mutable_cloud()->set_times("four");
  vehicle.Send(wrong_times);
  v1::IngestRequest not_finite = CloudOf(1, 0);
  not_finite.mutable_cloud()->mutable_points()->replace(0, 4, "\xff\xff\xff\x7f");
  vehicle.Send(not_finite);
  vehicle.Send(CloudOf(2, 0));
  vehicle.Stand(0, 1);
  Vehicle::Received received = vehicle.Finish();
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_BAD_SCAN],
              IsWarning(1, "sensor side: scan 0 was dropped: times has 4 bytes"));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_INVALID_POINTS],
              IsWarning(1, "sensor side: scan 1 has 1"));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_BAD_REQUEST],
              IsWarning(1, "only sensors 0 to 1"));
  EXPECT_TRUE(received.results.at(0).header().quality().degraded());
  EXPECT_EQ(client.GetSession("car")->scans_dropped(), 0);
}

TEST_F(RigSessionTest, ARigThatCannotBeUsedIsRefused) {
  const auto invalid = [](const char* text) {
    return IsError(absl::StatusCode::kInvalidArgument, text);
  };
  EXPECT_THAT(RefusalOfRig([](auto& open) { open.add_sensors(); }),
              invalid("sensors[2]: vehicle_from_sensor is absent"));
  EXPECT_THAT(RefusalOfRig([](auto& open) { open.mutable_sensors(0)->set_name("side"); }),
              invalid("named side too"));
  EXPECT_THAT(RefusalOfRig([](auto& open) { open.mutable_sensors(1)->set_name("../x"); }),
              invalid("sensors[1]: name"));
  EXPECT_THAT(RefusalOfRig([](auto& open) { open.mutable_sensors(1)->set_estimate_height(true); }),
              invalid("only for the first"));
  EXPECT_THAT(RefusalOfRig([](auto& open) { open.mutable_sensors(1)->set_model("Torch"); }),
              invalid("sensor side: "));
  EXPECT_THAT(RefusalOfRig([](auto& open) {
                while (open.sensors_size() < 9) open.add_sensors();
              }),
              invalid("may have 8"));
  EXPECT_THAT(
      RefusalOfRig([](auto& open) { open.mutable_camera()->mutable_vehicle_from_camera(); }),
      invalid("camera.width_px"));
}

TEST_F(RigSessionTest, ImagesReachTheCameraLayerAndBadOnesAreNamed) {
  constexpr int kSidePx = 64;
  v1::OpenSession open = Opening("car");
  open.mutable_results()->add_layers(v1::LAYER_CAMERA_REFLECTANCE);
  v1::Camera& camera = *open.mutable_camera();
  camera.set_width_px(kSidePx);
  camera.set_height_px(kSidePx);
  camera.set_focal_x_px(60);
  camera.set_focal_y_px(60);
  camera.set_centre_x_px(32);
  camera.mutable_vehicle_from_camera()->mutable_position_m()->set_z(1.5);
  v1::Quaternion& forward = *camera.mutable_vehicle_from_camera()->mutable_orientation();
  forward.set_w(0.5);
  forward.set_x(-0.5);
  forward.set_y(0.5);
  forward.set_z(-0.5);
  const auto tile_bytes = [&](TimeNs image_time, int pixels, Vehicle::Received* received) {
    Vehicle vehicle(client, open);
    v1::IngestRequest request;
    request.mutable_image()->set_time_ns(image_time);
    request.mutable_image()->set_pixels(std::string(pixels, 'd'));
    vehicle.Send(request);
    vehicle.Stand(0, 2);
    *received = vehicle.Finish();
    size_t bytes = 0;
    for (const v1::Tile& tile : received->results.at(1).grid().tiles())
      bytes += tile.ByteSizeLong();
    return bytes;
  };
  Vehicle::Received received;
  const size_t blank = tile_bytes(kTurnNs / 2, 5, &received);
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_BAD_IMAGE], IsWarning(1, "has 5 bytes"));
  EXPECT_EQ(tile_bytes(37 * kNsPerSecond, kSidePx * kSidePx, &received), blank);
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_BAD_IMAGE], IsWarning(1, "another clock"));
  EXPECT_GT(tile_bytes(kTurnNs / 2, kSidePx * kSidePx, &received), blank);
  EXPECT_THAT(received.warnings, IsEmpty());
}

}  // namespace
}  // namespace sightline::test
