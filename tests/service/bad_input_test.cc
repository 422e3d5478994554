// Bad input gets an error or a counted warning that names its cause, and all else goes on.

#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <limits>
#include <string>

#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using absl::StatusCode;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

// Another session runs across each test, and must notice nothing.
class BadInputTest : public ServerTest {
 protected:
  void SetUp() override { bystander_.Stand(0, 1); }

  void TearDown() override {
    bystander_.Stand(1, 2);
    const Vehicle::Received unaffected = bystander_.Finish();
    EXPECT_THAT(ScanNumbers(unaffected.results), ElementsAre(0, 1));
    EXPECT_THAT(unaffected.warnings, IsEmpty());
  }

  absl::Status RefusalAfter(const std::function<void(v1::OpenSession&)>& change) {
    v1::OpenSession open = Opening("car");
    change(open);
    return Refusal(open);
  }

  absl::Status SubscriptionRefusalAfter(const std::function<void(v1::Selection&)>& change) {
    v1::SubscribeRequest request = Subscribing("car", {v1::TOPIC_TILES});
    change(*request.mutable_results());
    return client.Subscribe(request)->Next().status();
  }

  // Sends `request` between two good scans, and expects the later one to be answered.
  v1::Warning WarningAbout(const v1::IngestRequest& request, v1::WarningCause cause) {
    Vehicle vehicle(client, Opening("car"));
    vehicle.Stand(0, 1);
    vehicle.Send(request);
    vehicle.Stand(2, 3);
    received = vehicle.Finish();
    EXPECT_GT(received.results.back().header().time_ns(), 2 * kTurnNs);
    EXPECT_EQ(client.GetSession("car")->warnings_size(), received.warnings.size());
    return received.warnings[cause];
  }

  Vehicle::Received received;

 private:
  Vehicle bystander_{client, Opening("bystander")};
};

auto IsInvalid(const char* text) { return IsError(StatusCode::kInvalidArgument, text); }

TEST_F(BadInputTest, BadNamesAreRefused) {
  EXPECT_THAT(Refusal(Opening("")), IsInvalid("name has 0 bytes"));
  EXPECT_THAT(Refusal(Opening(std::string(100'000, 'x'))), IsInvalid("1 to 128"));
  EXPECT_THAT(Refusal(Opening("two\nlines")), IsInvalid("control character"));
  EXPECT_THAT(Refusal(Opening("bystander")), IsError(StatusCode::kAlreadyExists, "bystander"));
}

TEST_F(BadInputTest, BadOpeningsAreRefused) {
  EXPECT_THAT(RefusalAfter([](auto& open) { open.clear_sensors(); }), IsInvalid("sensors"));
  EXPECT_THAT(RefusalAfter([](auto& open) { open.set_mode(v1::Mode{9}); }), IsInvalid("mode"));
  EXPECT_THAT(RefusalAfter([](auto& open) { open.mutable_vehicle()->set_height_m(2); }),
              IsInvalid("vehicle.width_m"));
  EXPECT_THAT(RefusalAfter([](auto& open) {
                open.mutable_sensors(0)->mutable_vehicle_from_sensor()->mutable_orientation();
              }),
              IsInvalid("vehicle_from_sensor"));
  EXPECT_THAT(
      RefusalAfter([](auto& open) { open.mutable_sensors(0)->set_model("Lamp"); }).message(),
      ::testing::HasSubstr("Lamp"));
  EXPECT_THAT(
      RefusalAfter([](auto& open) { open.mutable_sensors(0)->set_model("HDL-64E"); }).message(),
      ::testing::HasSubstr("calibration"));
}

TEST_F(BadInputTest, BadSelectionsAreRefused) {
  EXPECT_THAT(SubscriptionRefusalAfter([](auto& s) { s.clear_topics(); }), IsInvalid("topics"));
  EXPECT_THAT(SubscriptionRefusalAfter([](auto& s) { s.add_topics(v1::Topic{99}); }),
              IsInvalid("no topic"));
  EXPECT_THAT(SubscriptionRefusalAfter([](auto& s) { s.add_layers(v1::LAYER_UNSPECIFIED); }),
              IsInvalid("no layer"));
  EXPECT_THAT(SubscriptionRefusalAfter([](auto& s) { s.set_max_rate_hz(NAN); }),
              IsInvalid("max_rate_hz"));
  EXPECT_THAT(SubscriptionRefusalAfter([](auto& s) { s.mutable_region()->set_radius_m(-1); }),
              IsInvalid("radius_m"));
  EXPECT_THAT(SubscriptionRefusalAfter([](auto& s) { s.mutable_region()->mutable_rectangle(); }),
              IsInvalid("rectangle"));
}

TEST_F(BadInputTest, NanPose) {
  EXPECT_THAT(WarningAbout(PoseAt(2 * kTurnNs, NAN), v1::WARNING_CAUSE_BAD_POSE),
              IsWarning(1, "finite"));
}

TEST_F(BadInputTest, PoseOutOfOrder) {
  EXPECT_THAT(WarningAbout(PoseAt(kTurnNs / 2), v1::WARNING_CAUSE_BAD_POSE),
              IsWarning(1, "not after"));
}

TEST_F(BadInputTest, EmptyScanIsAnsweredAndFlagged) {
  v1::IngestRequest request = YardCloud(1);
  request.mutable_cloud()->clear_points();
  request.mutable_cloud()->clear_rings();
  EXPECT_THAT(WarningAbout(request, v1::WARNING_CAUSE_EMPTY_SCAN), IsWarning(1, "scan 1 is empty"));
  EXPECT_TRUE(received.results.at(1).header().quality().empty());
}

TEST_F(BadInputTest, NanPointsAreCounted) {
  v1::IngestRequest request = YardCloud(1);
  std::memset(request.mutable_cloud()->mutable_points()->data(), 0xff, 3 * 16);
  EXPECT_THAT(WarningAbout(request, v1::WARNING_CAUSE_INVALID_POINTS), IsWarning(1, "3 points"));
  EXPECT_EQ(received.results.at(1).header().quality().invalid_points(), 3);
}

TEST_F(BadInputTest, CloudCutOffWithinAPoint) {
  v1::IngestRequest request = YardCloud(1);
  request.mutable_cloud()->mutable_points()->pop_back();
  EXPECT_THAT(WarningAbout(request, v1::WARNING_CAUSE_BAD_SCAN), IsWarning(1, "multiple of 16"));
  EXPECT_THAT(ScanNumbers(received.results), ElementsAre(0, 2));
}

TEST_F(BadInputTest, CloudWithTooFewRings) {
  v1::IngestRequest request = YardCloud(1);
  request.mutable_cloud()->mutable_rings()->pop_back();
  EXPECT_THAT(WarningAbout(request, v1::WARNING_CAUSE_BAD_SCAN), IsWarning(1, "ring"));
}

TEST_F(BadInputTest, CloudWithAnAbsurdTime) {
  v1::IngestRequest request = YardCloud(1);
  request.mutable_cloud()->set_start_time_ns(std::numeric_limits<int64_t>::min());
  EXPECT_THAT(WarningAbout(request, v1::WARNING_CAUSE_BAD_SCAN), IsWarning(1, "cannot last"));
}

TEST_F(BadInputTest, ScanOnAnotherClockGivesTheOffset) {
  EXPECT_THAT(WarningAbout(YardCloud(36'002), v1::WARNING_CAUSE_NO_POSE),
              IsWarning(1, "3600.000 s after the newest pose"));
}

TEST_F(BadInputTest, ScansWithoutAnyPoseAreAllCounted) {
  for (const v1::Mode mode : {v1::MODE_LIVE, v1::MODE_REPLAY}) {
    Vehicle vehicle(client, Opening("car", mode));
    for (int turn = 0; turn < 40; ++turn) vehicle.Send(YardCloud(turn));
    EXPECT_THAT(vehicle.Finish().warnings[v1::WARNING_CAUSE_NO_POSE], IsWarning(40, "no pose"));
  }
}

TEST_F(BadInputTest, TheOffsetOfAPoseClockIsNamedAndCanBeCorrected) {
  for (const TimeNs correction : {TimeNs{0}, 37 * kNsPerSecond}) {
    v1::OpenSession open = Opening("car");
    open.set_pose_time_offset_ns(correction);
    Vehicle vehicle(client, open);
    vehicle.Send(PoseAt(-37 * kNsPerSecond));
    for (int turn = 0; turn < 50; ++turn) {
      vehicle.Send(PoseAt((turn + 1) * kTurnNs - 37 * kNsPerSecond));
      vehicle.Send(YardCloud(turn));
    }
    Vehicle::Received answers = vehicle.Finish();
    EXPECT_EQ(answers.results.size(), correction == 0 ? 0 : 50);
    if (correction == 0) {
      EXPECT_THAT(answers.warnings[v1::WARNING_CAUSE_NO_POSE], IsWarning(50, "add about 37.000 s"));
    }
  }
}

TEST_F(BadInputTest, ASessionWithoutPosesOrMountIsAnsweredAndRefusesPoses) {
  v1::OpenSession open = Opening("car");
  open.set_no_poses(true);
  open.mutable_sensors(0)->clear_vehicle_from_sensor();
  Vehicle vehicle(client, open);
  vehicle.Send(PoseAt(0, 100));
  for (int turn = 0; turn < 3; ++turn) vehicle.Send(YardCloud(turn));
  Vehicle::Received answers = vehicle.Finish();
  ASSERT_EQ(answers.results.size(), 3);
  const v1::Header& header = answers.results.back().header();
  EXPECT_FALSE(header.mount_assumed());
  EXPECT_NEAR(header.world_from_sensor().position_m().x(), 0, 0.02);
  EXPECT_NEAR(header.world_from_sensor().position_m().z(), 1.73, 0.02);
  EXPECT_THAT(answers.warnings[v1::WARNING_CAUSE_BAD_REQUEST], IsWarning(1, "no_poses"));
}

TEST_F(BadInputTest, RequestsThatMakeNoSenseHere) {
  constexpr v1::WarningCause kCause = v1::WARNING_CAUSE_BAD_REQUEST;
  v1::IngestRequest request;
  EXPECT_THAT(WarningAbout(request, kCause), IsWarning(1, "empty"));
  *request.mutable_open() = Opening("again");
  EXPECT_THAT(WarningAbout(request, kCause), IsWarning(1, "second opening"));

  request.mutable_packets()->add_packets();
  EXPECT_THAT(WarningAbout(request, v1::WARNING_CAUSE_BAD_PACKET),
              IsWarning(1, "packet was dropped"));
  request.mutable_cloud()->set_sensor(1);
  EXPECT_THAT(WarningAbout(request, kCause), IsWarning(1, "sensor 1"));
}

}  // namespace
}  // namespace sightline::test
