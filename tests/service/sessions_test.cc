// Sessions and subscriptions, through a real server.

#include <algorithm>
#include <array>
#include <cstdint>
#include <latch>
#include <memory>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "clients/cpp/grid.h"
#include "engine/core/geometry.h"
#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using SessionsTest = ServerTest;

client::Grid GridOf(const std::vector<v1::ScanResult>& results) {
  client::Grid grid;
  for (const v1::ScanResult& result : results) {
    EXPECT_EQ(grid.Apply(result.grid()), absl::OkStatus());
  }
  return grid;
}

void ExpectSameGrid(const client::Grid& a, const client::Grid& b) {
  ASSERT_FALSE(a.Keys().empty());
  ASSERT_TRUE(a.Keys() == b.Keys());
  for (const client::Grid::Key key : a.Keys()) {
    const auto cells = a.Cells(key, v1::LAYER_FUSED);
    EXPECT_TRUE(std::equal(cells.begin(), cells.end(), b.Cells(key, v1::LAYER_FUSED).begin()));
  }
}

v1::IngestRequest StraightPaths(const std::vector<std::string>& ids, double length_m) {
  v1::IngestRequest request;
  v1::PathSet* paths = request.mutable_paths();
  for (const std::string& id : ids) {
    v1::Path* path = paths->add_paths();
    path->set_id(id);
    path->add_points_m();
    path->add_points_m()->set_x(length_m);
  }
  return request;
}

std::vector<std::string> PathIds(const v1::ScanResult& result) {
  std::vector<std::string> ids;
  for (const v1::Corridor& corridor : result.corridors().corridors()) {
    ids.push_back(corridor.path_id());
  }
  return ids;
}

TEST_F(SessionsTest, ReplayAnswersEveryScanThoughPosesStartLateAndEndEarly) {
  Vehicle vehicle(client, Opening("car"));
  for (int turn = 0; turn < 4; ++turn) {
    vehicle.Send(YardCloud(turn));
    vehicle.Send(PoseAt(turn * kTurnNs + kTurnNs / 2, turn + 0.5));
  }
  const Vehicle::Received received = vehicle.Finish();

  ASSERT_THAT(ScanNumbers(received.results), ElementsAre(0, 1, 2, 3));
  for (int turn = 0; turn < 4; ++turn) {
    const v1::Header& header = received.results[turn].header();
    EXPECT_EQ(header.session(), "car");
    EXPECT_EQ(header.epoch(), received.epoch);
    EXPECT_NEAR(header.world_from_vehicle().position_m().x(), turn + 1, 0.01);
    EXPECT_NEAR(header.world_from_sensor().position_m().z(), 1.73, 1e-9);
    EXPECT_EQ(header.quality().pose_extrapolated(), turn == 0 || turn == 3);
  }
  EXPECT_THAT(received.warnings, IsEmpty());
  EXPECT_EQ(received.acknowledged, 10);
}

TEST_F(SessionsTest, ALiveVehicleIsAcknowledgedNowAndThenAndAtTheEnd) {
  Vehicle vehicle(client, Opening("car", v1::MODE_LIVE));
  for (int i = 0; i < 70; ++i) vehicle.Send(PoseAt(i * kTurnNs));
  vehicle.WaitUntil([](const auto& received) { return received.acknowledged >= 64; });
  EXPECT_EQ(vehicle.Finish().acknowledged, 72);  // With the opening and the close.
}

TEST_F(SessionsTest, ReplayLosesNothingWhileItsVehicleDoesNotRead) {
  v1::OpenSession open = Opening("car");
  open.mutable_results()->add_topics(v1::TOPIC_POINTS);
  std::latch all_sent(1);
  int next_scan = 0;
  const auto session = client.OpenSession(open, [&](const v1::IngestResponse& response) {
    all_sent.wait();
    if (response.has_result() && response.result().header().scan() == next_scan) ++next_scan;
    return absl::OkStatus();
  });
  // Just fewer than the client sends without an acknowledgement.
  for (int turn = 0; turn < 28; ++turn) {
    EXPECT_TRUE(session.value()->Send(YardCloud(turn)).ok());
    EXPECT_TRUE(session.value()->Send(PoseAt((turn + 1) * kTurnNs)).ok());
  }
  all_sent.count_down();
  EXPECT_EQ(session.value()->Finish(), absl::OkStatus());
  EXPECT_EQ(next_scan, 28);
}

TEST_F(SessionsTest, OnlyTheExpresswayProfileFindsATravelableArea) {
  for (const v1::Profile profile : {v1::PROFILE_URBAN, v1::PROFILE_EXPRESSWAY}) {
    v1::OpenSession open = Opening(v1::Profile_Name(profile));
    open.set_profile(profile);
    open.mutable_results()->add_topics(v1::TOPIC_TRAVELABLE_AREA);
    Vehicle vehicle(client, open);
    vehicle.Stand(0, 3);
    const v1::ScanResult result = vehicle.Finish().results.at(2);
    ASSERT_TRUE(result.has_travelable_area());
    const auto& outline = result.travelable_area().outline_m();
    double area_m2 = 0;
    for (int i = 0; i < outline.size(); ++i) {
      const v1::Vector2& next = outline[(i + 1) % outline.size()];
      area_m2 += (outline[i].x() * next.y() - outline[i].y() * next.x()) / 2;
    }
    const double yard_m2 = kPi * kYardRadiusM * kYardRadiusM;
    EXPECT_NEAR(area_m2 / yard_m2, profile == v1::PROFILE_EXPRESSWAY ? 1 : 0, 0.1);
  }
}

TEST_F(SessionsTest, LiveAnswersBeforeThePosesHaveCaughtUp) {
  Vehicle vehicle(client, Opening("car", v1::MODE_LIVE));
  vehicle.Send(PoseAt(-kTurnNs, -1));
  vehicle.Send(PoseAt(0, 0));
  vehicle.Send(YardCloud(0));
  const v1::Header header =
      vehicle.WaitUntil([](const auto& got) { return !got.results.empty(); }).results[0].header();
  EXPECT_TRUE(header.quality().pose_extrapolated() && header.quality().degraded());
  EXPECT_NEAR(header.world_from_vehicle().position_m().x(), 1, 0.01);
}

TEST_F(SessionsTest, LiveSkipsToTheNewestScanAndCounts) {
  Vehicle vehicle(client, Opening("car", v1::MODE_LIVE));
  for (int turn = 0; turn < 5; ++turn) vehicle.Send(YardCloud(turn));
  // The client lets poses overtake scans. The warning about a bad last scan shows that all have
  // arrived.
  v1::IngestRequest bad_scan = YardCloud(5);
  bad_scan.mutable_cloud()->set_points("cut");
  vehicle.Send(bad_scan);
  vehicle.WaitUntil([](const Vehicle::Received& received) {
    return received.warnings.contains(v1::WARNING_CAUSE_BAD_SCAN);
  });
  v1::IngestRequest poses = PoseAt(0);
  poses.MergeFrom(PoseAt(5 * kTurnNs));
  vehicle.Send(poses);

  Vehicle::Received received = vehicle.Finish();
  EXPECT_THAT(ScanNumbers(received.results), ElementsAre(4));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_SCAN_SKIPPED], IsWarning(4, "scan 3"));
  EXPECT_EQ(client.GetSession("car")->scans_dropped(), 4 + 1);  // And the bad one.
}

TEST_F(SessionsTest, GeodeticPosesOfAMountedUnitPlaceTheVehicle) {
  v1::OpenSession open = Opening("car");
  open.mutable_vehicle_from_pose_source()->mutable_position_m()->set_x(-2);
  Vehicle vehicle(client, open);
  constexpr double kMetresPerDegreeAtTheEquator = 110'574;
  for (int metres_north = 0; metres_north < 2; ++metres_north) {
    v1::IngestRequest request = PoseAt(metres_north * kTurnNs);
    v1::GeodeticPose* pose = request.mutable_poses()->mutable_poses(0)->mutable_geodetic();
    pose->mutable_position()->set_latitude_deg(metres_north / kMetresPerDegreeAtTheEquator);
    pose->mutable_position()->set_longitude_deg(8);
    pose->set_yaw_rad(kPi / 2);
    vehicle.Send(request);
  }
  vehicle.Send(PoseAt(2 * kTurnNs));
  vehicle.Send(YardCloud(0));

  Vehicle::Received received = vehicle.Finish();
  const v1::Header& header = received.results.at(0).header();
  EXPECT_NEAR(header.world_from_vehicle().position_m().x(), 0, 0.01);
  EXPECT_NEAR(header.world_from_vehicle().position_m().y(), 3, 0.01);
  EXPECT_EQ(header.world_origin().longitude_deg(), 8);
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_BAD_POSE], IsWarning(1, "mix"));
}

TEST_F(SessionsTest, CorridorsFollowThePathsLastGiven) {
  Vehicle vehicle(client, Opening("car"));
  vehicle.Stand(0, 1);
  vehicle.Send(StraightPaths({"a", "b"}, 30));
  vehicle.Stand(1, 2);
  vehicle.Send(StraightPaths({"c"}, 30));
  vehicle.Stand(2, 8);
  vehicle.Send(StraightPaths({"d"}, 0));
  vehicle.Stand(8, 9);
  vehicle.Send(StraightPaths({}, 0));
  vehicle.Stand(9, 10);

  Vehicle::Received received = vehicle.Finish();
  ASSERT_EQ(received.results.size(), 10);
  EXPECT_THAT(PathIds(received.results[0]), ElementsAre(""));
  EXPECT_THAT(PathIds(received.results[1]), ElementsAre("a", "b"));
  ASSERT_THAT(PathIds(received.results[8]), ElementsAre("c"));
  EXPECT_THAT(PathIds(received.results[9]), ElementsAre(""));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_BAD_PATHS], IsWarning(1, "former paths"));
  constexpr double kFrontM = 2.6;
  EXPECT_NEAR(received.results[8].corridors().corridors(0).blocked_at_m(), kYardRadiusM - kFrontM,
              1);
}

TEST_F(SessionsTest, TimeGoingBackBeginsAnEpochWithAFullSetOfTiles) {
  Vehicle vehicle(client, Opening("car"));
  vehicle.Stand(100, 102);
  vehicle.Stand(0, 2);
  Vehicle::Received received = vehicle.Finish();

  ASSERT_THAT(ScanNumbers(received.results), ElementsAre(0, 1, 2, 3));
  EXPECT_EQ(received.results[1].header().epoch(), received.epoch);
  EXPECT_NE(received.results[2].header().epoch(), received.epoch);
  EXPECT_EQ(received.results[3].header().epoch(), received.results[2].header().epoch());
  EXPECT_EQ(received.results[3].header().epoch_cause(), v1::EPOCH_CAUSE_TIME_WENT_BACK);
  EXPECT_TRUE(received.results[2].grid().reset());
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_RESET], IsWarning(1, "time went back"));
}

TEST_F(SessionsTest, SeveralSessionsAtOnceGiveTheSameResultsAsOneAlone) {
  const auto drive = [this](const std::string& name) {
    Vehicle vehicle(client, Opening(name));
    vehicle.Stand(0, 6);
    std::string bytes;
    for (const v1::ScanResult& result : vehicle.Finish().results) {
      EXPECT_EQ(result.header().session(), name);
      bytes += result.corridors().SerializeAsString() + result.grid().SerializeAsString();
    }
    return bytes;
  };
  const std::string alone = drive("alone");
  ASSERT_FALSE(alone.empty());
  {
    std::vector<std::jthread> fleet;
    for (const char* name : {"b", "a", "Wagen \"Süd\" 7, %d/..", "c"}) {
      fleet.emplace_back([&, name] { EXPECT_TRUE(drive(name) == alone) << name; });
    }
  }
  const v1::ListSessionsResponse list = client.ListSessions().value();
  ASSERT_EQ(list.sessions_size(), 5);
  EXPECT_EQ(list.sessions(0).name(), "Wagen \"Süd\" 7, %d/..");
  for (const v1::Session& session : list.sessions()) EXPECT_EQ(session.scans_processed(), 6);
}

TEST_F(SessionsTest, ASubscriptionBeginsBeforeASessionAndOutlastsIt) {
  const auto subscription = client.Subscribe(Subscribing("car", {v1::TOPIC_OBJECTS}));
  EXPECT_EQ(subscription->Next()->state(), v1::SESSION_STATE_AWAITED);
  EXPECT_TRUE(absl::IsNotFound(client.GetSession("car").status()));

  uint64_t previous_epoch = 0;
  for (int run = 0; run < 2; ++run) {
    Vehicle vehicle(client, Opening("car"));
    EXPECT_EQ(subscription->Next()->state(), v1::SESSION_STATE_OPEN);
    EXPECT_EQ(client.GetSession("car")->subscribers(), 1);
    vehicle.Stand(0, 1);
    vehicle.Finish();
    const v1::ScanResult result = ReadUntil(v1::SESSION_STATE_ENDED, *subscription).at(0);
    EXPECT_TRUE(result.has_objects());
    EXPECT_FALSE(result.has_grid());
    EXPECT_NE(std::exchange(previous_epoch, result.header().epoch()), result.header().epoch());
  }
}

TEST_F(SessionsTest, ALateSubscriberGetsItsRateAndTheWholeGrid) {
  Vehicle vehicle(client, Opening("car"));
  vehicle.Stand(0, 3);
  vehicle.WaitUntil([](const auto& got) { return got.results.size() == 3; });
  v1::SubscribeRequest request = Subscribing("car", {v1::TOPIC_TILES});
  request.mutable_results()->set_max_rate_hz(2);
  const auto subscription = Subscribe(request);
  vehicle.Stand(3, 9);

  const client::Grid vehicles_grid = GridOf(vehicle.Finish().results);
  const std::vector<v1::ScanResult> results = ReadUntil(v1::SESSION_STATE_ENDED, *subscription);
  EXPECT_THAT(ScanNumbers(results), ElementsAre(3, 8));
  ExpectSameGrid(GridOf(results), vehicles_grid);
}

TEST_F(SessionsTest, ASubscriberThatDoesNotReadDelaysNobodyAndEndsUpRight) {
  constexpr int kScans = 80;
  const auto subscription = Subscribe(Subscribing("car", {v1::TOPIC_TILES, v1::TOPIC_POINTS}));
  Vehicle vehicle(client, Opening("car"));
  vehicle.Stand(0, kScans);
  const client::Grid vehicles_grid = GridOf(vehicle.Finish().results);

  const std::vector<v1::ScanResult> results = ReadUntil(v1::SESSION_STATE_ENDED, *subscription);
  uint64_t missed = 0;
  for (const v1::ScanResult& result : results) missed += result.missed_results();
  EXPECT_EQ(results.size() + missed, kScans);
  EXPECT_EQ(results.back().header().scan(), kScans - 1);
  ExpectSameGrid(GridOf(results), vehicles_grid);
}

TEST_F(SessionsTest, TheClientJoinsAResultThatCameInParts) {
  v1::OpenSession open = Opening("car");
  open.mutable_results()->add_topics(v1::TOPIC_POINTS);
  Vehicle vehicle(client, open);
  v1::IngestRequest request = YardCloud(0);
  constexpr size_t kPoints = 128 * 2048 * 2;
  request.mutable_cloud()->mutable_points()->resize(16 * kPoints);
  request.mutable_cloud()->mutable_rings()->resize(kPoints);
  vehicle.Send(request);
  vehicle.Send(PoseAt(0));

  const std::vector<v1::ScanResult> results = vehicle.Finish().results;
  ASSERT_EQ(results.size(), 1);
  size_t points = 0;
  for (const v1::PointChunk& chunk : results[0].points().chunks()) points += chunk.moving().size();
  EXPECT_EQ(points, kPoints);
  EXPECT_FALSE(results[0].incomplete());
}

TEST_F(SessionsTest, AVehicleThatCannotResumeAndVanishesFreesItsName) {
  Restart(QuietOptions(), {.reconnect_timeout_s = 0});
  const auto subscription = Subscribe(Subscribing("car", {v1::TOPIC_OBJECTS}));
  Vehicle(client, Opening("car")).Stand(0, 3);
  ReadUntil(v1::SESSION_STATE_ENDED, *subscription);
  EXPECT_THAT(client.GetSession("car")->error(), ::testing::HasSubstr("cancelled"));
  EXPECT_EQ(Refusal(Opening("car")), absl::OkStatus());
}

TEST_F(SessionsTest, SubscriptionsCancelledWhileResultsFlowDisturbNothing) {
  Vehicle vehicle(client, Opening("car"));
  for (int turn = 0; turn < 20; ++turn) {
    std::array<std::unique_ptr<client::Subscription>, 5> planners;
    for (auto& planner : planners) planner = Subscribe(Subscribing("car", {v1::TOPIC_POINTS}));
    vehicle.Stand(turn, turn + 1);
    EXPECT_TRUE(planners[0]->Next()->has_result());
  }
  EXPECT_EQ(vehicle.Finish().results.size(), 20);
  while (client.GetSession("car")->subscribers() > 0) std::this_thread::yield();
}

TEST_F(SessionsTest, OnlyTheLatestEndedSessionsAreRemembered) {
  for (int i = 0; i <= 100; ++i) Vehicle(client, Opening(std::to_string(i))).Finish();
  EXPECT_EQ(client.ListSessions()->sessions_size(), 100);
  EXPECT_TRUE(absl::IsNotFound(client.GetSession("0").status()));
  EXPECT_EQ(client.GetSession("1")->state(), v1::SESSION_STATE_ENDED);
}

TEST_F(SessionsTest, AnErrorOfTheHandlerEndsTheSession) {
  const auto session =
      client.OpenSession(Opening("car"), [](const auto&) { return absl::DataLossError("full"); });
  EXPECT_EQ(session.value()->Finish(), absl::DataLossError("full"));
  EXPECT_EQ(session.value()->Send(PoseAt(0)), absl::DataLossError("full"));
}

}  // namespace
}  // namespace sightline::test
