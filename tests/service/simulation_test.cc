// From simulated packets to a subscriber, checked against the simulator's truth.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <future>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "clients/cli/requests.h"
#include "clients/cpp/grid.h"
#include "clients/simulator/props.h"
#include "clients/simulator/simulated_drive.h"
#include "tests/engine/ego/avenue.h"
#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using ::testing::AnyOf;
using ::testing::IsEmpty;

constexpr double kLaneY = -1.75;
constexpr double kWallY = 8.1;

// A street with a wall along it, a car ahead and an oncoming one.
sim::Scene Street(double duration_s) {
  return {.duration_s = duration_s,
          .streets = {{}},
          .solids = {sim::Wall({-30, kWallY}, {80, kWallY})},
          .actors = {sim::Car(sim::Cruise({12, kLaneY}, 0, 7)),
                     sim::Car(sim::Cruise({40, -kLaneY}, kPi, 8))},
          .ego = {.motion = sim::Cruise({0, kLaneY}, 0, 5)}};
}

template <typename Vector>
Vec2 ToVec2(const Vector& vector) {
  return {vector.x(), vector.y()};
}

// What objects.proto promises of every object.
void ExpectWellFormed(const v1::Object& object) {
  const std::string text = object.ShortDebugString();
  SCOPED_TRACE(text);
  EXPECT_THAT(text, ::testing::Not(::testing::ContainsRegex(": -?(nan|inf)")));
  EXPECT_GT(std::min({object.length().size_m(), object.width().size_m(), object.height().size_m()}),
            0);
  EXPECT_TRUE(object.id() && object.object_class() && object.motion() && object.reference_point());
  EXPECT_EQ(object.covariance_size(), 36);
  EXPECT_GE(object.age_ns(), 0);
  const int vertices = object.outline_m_size();
  ASSERT_GE(vertices, 3);
  const auto vertex = [&](int i) { return ToVec2(object.outline_m(i % vertices)); };
  for (int i = 0; i < vertices; ++i) {
    EXPECT_GT(Cross(vertex(i + 1) - vertex(i), vertex(i + 2) - vertex(i + 1)), 0);
  }
}

// Expects the moving objects to be exactly the actors, and notes each actor's id.
void ExpectTruth(const v1::ObjectList& list, const std::vector<sim::ActorTruth>& actors,
                 std::map<int, std::set<uint64_t>>* ids) {
  size_t moving = 0;
  for (const v1::Object& object : list.objects()) {
    if (object.motion() != v1::OBJECT_MOTION_MOVING) continue;
    ++moving;
    const auto actor = std::find_if(actors.begin(), actors.end(), [&](const auto& truth) {
      return Norm(truth.box.centre - ToVec2(object.centre_m())) < 1;
    });
    ASSERT_TRUE(actor != actors.end()) << object.ShortDebugString();
    EXPECT_LT(Norm(actor->velocity_mps - ToVec2(object.velocity_mps())), 1);
    EXPECT_LT(std::abs(WrapAngle(actor->box.heading_rad - object.heading_rad())), Radians(10));
    (*ids)[actor->id].insert(object.id());
  }
  EXPECT_EQ(moving, actors.size());
}

class SimulationTest : public ServerTest {
 protected:
  // `tamper` may change each request before it is sent.
  Vehicle::Received Play(sim::SimulatedDrive& drive,
                         const std::function<void(v1::IngestRequest&)>& tamper = {},
                         const std::vector<std::string>& engine_options = {}) {
    v1::OpenSession open = cli::ToOpenSession(drive.info(), "urban", engine_options).value();
    open.set_name("car");
    open.set_mode(v1::MODE_REPLAY);
    open.mutable_results()->add_topics(v1::TOPIC_FIGURES);
    Vehicle vehicle(client, open);

    v1::IngestRequest request;
    v1::Path* lane = request.mutable_paths()->add_paths();
    lane->set_id("lane");
    for (const double x_m : {0, 100}) {
      v1::Vector2* point = lane->add_points_m();
      point->set_x(x_m);
      point->set_y(kLaneY);
    }
    vehicle.Send(request);
    for (Record record; drive.Next(&record).value();) {
      cli::ToRequest(record, &request);
      if (tamper) tamper(request);
      vehicle.Send(request);
    }
    return vehicle.Finish();
  }

  // What a subscriber to `topic` receives of an undisturbed drive.
  std::vector<v1::ScanResult> Watch(sim::SimulatedDrive& drive, v1::Topic topic) {
    const auto subscription = Subscribe(Subscribing("car", {topic}));
    auto results = std::async(std::launch::async,
                              [&] { return ReadUntil(v1::SESSION_STATE_ENDED, *subscription); });
    const Vehicle::Received received = Play(drive);
    EXPECT_THAT(received.warnings, IsEmpty());
    EXPECT_EQ(received.results.size(), drive.info().scans);
    return results.get();
  }
};

TEST_F(SimulationTest, AfterFallingBackOnOdometryASessionNeedsNoMorePoses) {
  sim::Scene scene = Avenue(sim::Course({-50, 0}, 0).Straight(400), 8, 3.5);
  scene.sensor.model = sim::SensorModel::kVlp16;
  sim::SimulatedDrive drive(scene);
  const auto freeze_and_end = [](v1::IngestRequest& request) {
    if (!request.has_poses()) return;
    v1::TimedPose& pose = *request.mutable_poses()->mutable_poses(0);
    pose.mutable_world_from_source()->clear_position_m();
    if (sim::SimulatedDrive::SceneSeconds(pose.time_ns()) > 2.5) request.mutable_poses()->Clear();
  };
  const Vehicle::Received received =
      Play(drive, freeze_and_end, {"pose_check.fall_back_on_odometry=1"});
  ASSERT_EQ(received.results.size(), drive.info().scans);
  const v1::Header& last = received.results.back().header();
  const v1::Header& earlier = received.results.rbegin()[5].header();
  EXPECT_TRUE(last.fell_back_on_odometry());
  EXPECT_FALSE(last.quality().pose_distrusted());
  EXPECT_NEAR(
      last.world_from_vehicle().position_m().x() - earlier.world_from_vehicle().position_m().x(), 4,
      0.3);
}

TEST_F(SimulationTest, ObjectsAndEgoPosesMatchTheTruth) {
  sim::SimulatedDrive drive(Street(2.5));
  std::map<int, std::set<uint64_t>> ids;
  for (const v1::ScanResult& result : Watch(drive, v1::TOPIC_OBJECTS)) {
    const v1::Header& header = result.header();
    SCOPED_TRACE(header.scan());
    EXPECT_NEAR(sim::SimulatedDrive::SceneSeconds(header.time_ns()), 0.1 * (header.scan() + 1),
                0.005);
    EXPECT_LT(Norm(ToVec2(header.world_from_vehicle().position_m()) -
                   drive.WorldFromVehicle(header.time_ns()).position.xy()),
              0.01);
    for (const v1::Object& object : result.objects().objects()) ExpectWellFormed(object);
    if (header.scan() >= 15) ExpectTruth(result.objects(), drive.TruthAt(header.time_ns()), &ids);
  }
  EXPECT_EQ(ids[1].size(), 1);
  EXPECT_EQ(ids[2].size(), 1);
}

TEST_F(SimulationTest, TilesShowTheWallAndAFreeLaneWithoutATrail) {
  sim::SimulatedDrive drive(Street(2.5));
  client::Grid grid;
  for (const v1::ScanResult& result : Watch(drive, v1::TOPIC_TILES)) {
    ASSERT_EQ(grid.Apply(result.grid()), absl::OkStatus());
  }
  for (int x_m = 10; x_m < 25; ++x_m) {
    SCOPED_TRACE(x_m);
    EXPECT_THAT(grid.ClassAt(x_m, kLaneY),
                AnyOf(v1::CELL_CLASS_FREE_GROUND_SEEN, v1::CELL_CLASS_FREE_INFERRED));
    EXPECT_THAT((std::array{grid.ClassAt(x_m, kWallY - 0.2), grid.ClassAt(x_m, kWallY)}),
                ::testing::Contains(v1::CELL_CLASS_OBSTACLE));
    EXPECT_EQ(grid.ClassAt(x_m, kWallY + 3), v1::CELL_CLASS_UNKNOWN);
  }
}

TEST_F(SimulationTest, TheCorridorRunsBetweenTheCurbs) {
  sim::Scene scene = Street(2);
  scene.actors.clear();
  sim::SimulatedDrive drive(scene);
  const v1::Corridor corridor = Watch(drive, v1::TOPIC_CORRIDORS).back().corridors().corridors(0);
  EXPECT_EQ(corridor.path_id(), "lane");
  EXPECT_FALSE(corridor.has_blocked_at_m());
  EXPECT_GT(corridor.free_until_m(), 15);
  EXPECT_GE(corridor.clear_until_m(), corridor.free_until_m());
  EXPECT_NE(corridor.free_limit(), v1::LENGTH_LIMIT_UNSPECIFIED);
  EXPECT_NE(corridor.clear_limit(), v1::LENGTH_LIMIT_UNSPECIFIED);
  int elements = 0;
  int right = 0;
  for (const v1::RoadElement& element : corridor.elements()) {
    if (element.station_m() < 0 || element.station_m() > 15) continue;
    ++elements;
    right += std::abs(kLaneY + element.left().offset_m() - 3.5) < 0.4 &&
             std::abs(kLaneY + element.right().offset_m() + 3.5) < 0.4;
  }
  EXPECT_GT(right, 0.8 * elements);
}

TEST_F(SimulationTest, AShortPacketIsNamedAndItsScanIsFlagged) {
  sim::SimulatedDrive drive(Street(0.3));
  int packets = 0;
  Vehicle::Received received = Play(drive, [&](v1::IngestRequest& request) {
    if (!request.has_packets()) return;
    for (v1::Packet& packet : *request.mutable_packets()->mutable_packets()) {
      if (++packets == 100) packet.mutable_payload()->resize(77);
    }
  });
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_BAD_PACKET], IsWarning(1, "77"));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_LOST_PACKETS], IsWarning(1, "scan 0"));
  ASSERT_EQ(received.results.size(), 3);
  EXPECT_EQ(received.results[0].header().quality().lost_packets(), 1);
  EXPECT_FALSE(received.results[1].header().quality().degraded());
  EXPECT_EQ(client.GetSession("car")->packets(), packets);
}

TEST_F(SimulationTest, OneBatchMayHoldMoreScansThanCanWait) {
  sim::SimulatedDrive drive(Street(3.5));
  v1::IngestRequest poses;
  v1::IngestRequest packets;
  v1::IngestRequest request;
  for (Record record; drive.Next(&record).value();) {
    cli::ToRequest(record, &request);
    (request.has_poses() ? poses : packets).MergeFrom(request);
  }
  v1::OpenSession open = Opening("car");
  *open.mutable_sensors() = cli::ToOpenSession(drive.info(), "urban")->sensors();
  Vehicle vehicle(client, open);
  vehicle.Send(poses);
  vehicle.Send(packets);

  const Vehicle::Received received = vehicle.Finish();
  EXPECT_EQ(received.results.size(), 35);
  EXPECT_THAT(received.warnings, IsEmpty());
}

}  // namespace
}  // namespace sightline::test
