// Subscribers that give their own paths.

#include <grpcpp/server_builder.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <future>
#include <limits>
#include <memory>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "loadtest/network/relay.h"
#include "service/ops/round_robin.h"
#include "service/publish/outbox.h"
#include "sightline/v1/perception.grpc.pb.h"
#include "tests/service/fake_stream.h"
#include "tests/service/raw_call.h"
#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using absl::StatusCode;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

// From the middle of the yard, for 50 m.
v1::Path RayPath(const std::string& id, double heading_rad = 0, int points = 2) {
  v1::Path path;
  path.set_id(id);
  for (int i = 0; i < points; ++i) {
    const Vec2 place = 50.0 * i / std::max(points - 1, 1) * Direction(heading_rad);
    v1::Vector2& point = *path.add_points_m();
    point.set_x(place.x);
    point.set_y(place.y);
  }
  return path;
}

v1::PlannerPaths SetOf(const std::vector<v1::Path>& paths, uint64_t epoch = 0) {
  v1::PlannerPaths set;
  set.mutable_paths()->Add(paths.begin(), paths.end());
  set.set_epoch(epoch);
  return set;
}

v1::PlannerPaths FanOf(int paths) {
  v1::PlannerPaths set;
  for (int i = 0; i < paths; ++i) *set.add_paths() = RayPath(std::to_string(i), 0.01 * i);
  return set;
}

v1::SubscribeRequest WithPaths(const v1::PlannerPaths& paths) {
  v1::SubscribeRequest request = Subscribing("car", {v1::TOPIC_CORRIDORS});
  *request.mutable_paths() = paths;
  return request;
}

std::vector<std::string> AnsweredIds(const v1::ScanResult& result) {
  std::vector<std::string> ids;
  for (const v1::Corridor& corridor : result.corridors().corridors())
    ids.push_back(corridor.path_id());
  return ids;
}

v1::ScanResult NextResultOf(client::Subscription& subscription) {
  while (true) {
    const v1::SubscribeResponse response = subscription.Next().value();
    if (response.has_result()) return response.result();
  }
}

// The cause of the refusal; empty if the set was accepted.
std::string AwaitReply(client::Subscription& subscription, uint64_t id) {
  while (true) {
    const v1::PathsReply reply = subscription.Next().value().paths_reply();
    if (reply.id() == id) return reply.error();
  }
}

std::string ReplacePaths(client::Subscription& subscription, const v1::PlannerPaths& paths) {
  return AwaitReply(subscription, subscription.SetPaths(paths).value());
}

class OwnPathsTest : public ServerTest {
 protected:
  // Makes the vehicle give one more result, and returns the subscriber's.
  v1::ScanResult Turn(Vehicle& vehicle, client::Subscription& subscription) {
    vehicle.Stand(turns_, turns_ + 1);
    ++turns_;
    return NextResultOf(subscription);
  }

 private:
  int turns_ = 0;
};

TEST_F(OwnPathsTest, EachSubscriberGetsItsOwnAndTheSameAsTheVehicleWould) {
  const v1::Path ahead = RayPath("ahead");
  const v1::Path left = RayPath("left", 0.3);
  const auto same = Subscribe(WithPaths(SetOf({left})));
  v1::SubscribeRequest large = WithPaths(SetOf({RayPath("right", -0.3), ahead}));
  for (const auto topic : {v1::TOPIC_POINTS, v1::TOPIC_TILES})
    large.mutable_results()->add_topics(topic);
  const auto other = Subscribe(large);
  const auto plain = Subscribe(Subscribing("car", {v1::TOPIC_CORRIDORS}));
  Vehicle vehicle(client, Opening("car"));
  v1::IngestRequest request;
  *request.mutable_paths()->mutable_paths() = SetOf({ahead, left}).paths();
  vehicle.Send(request);
  vehicle.Stand(0, 6);
  const v1::ScanResult own = vehicle.Finish().results.back();
  ASSERT_THAT(AnsweredIds(own), ElementsAre("ahead", "left"));
  EXPECT_TRUE(own.corridors().corridors(0).has_blocked_at_m());
  const auto bytes = [](const v1::ScanResult& result, int corridor) {
    return result.corridors().corridors(corridor).SerializeAsString();
  };

  v1::ScanResult last = ReadUntil(v1::SESSION_STATE_ENDED, *same).back();
  ASSERT_THAT(AnsweredIds(last), ElementsAre("left"));
  EXPECT_EQ(last.paths().id(), 1);
  EXPECT_FALSE(last.header().quality().degraded());
  EXPECT_TRUE(bytes(last, 0) == bytes(own, 1));

  last = ReadUntil(v1::SESSION_STATE_ENDED, *other).back();
  ASSERT_THAT(AnsweredIds(last), ElementsAre("right", "ahead"));
  EXPECT_TRUE(bytes(last, 1) == bytes(own, 0));
  EXPECT_EQ(last.points().chunks(0).moving().size(), kYardPoints);

  last = ReadUntil(v1::SESSION_STATE_ENDED, *plain).back();
  EXPECT_THAT(AnsweredIds(last), ElementsAre("ahead", "left"));
  EXPECT_FALSE(last.has_paths() || own.has_paths());
}

TEST_F(OwnPathsTest, ResultsNameTheSetThatTheyAnswer) {
  const auto planner = Subscribe(Subscribing("car", {v1::TOPIC_CORRIDORS}));
  Vehicle vehicle(client, Opening("car"));
  EXPECT_FALSE(Turn(vehicle, *planner).has_paths());

  // The second is at the limit, and far larger than any other request of a subscriber may be.
  const std::vector<std::pair<v1::PlannerPaths, std::vector<std::string>>> steps = {
      {SetOf({RayPath("a"), RayPath("b", 1)}), {"a", "b"}},
      {SetOf({RayPath("dense", 0, 100'000)}), {"dense"}},
      {SetOf({}), {""}}};
  for (const auto& [paths, ids] : steps) {
    const uint64_t id = planner->SetPaths(paths).value();
    EXPECT_EQ(AwaitReply(*planner, id), "");
    const v1::ScanResult result = Turn(vehicle, *planner);
    EXPECT_EQ(result.paths().id(), id);
    EXPECT_EQ(AnsweredIds(result), ids);
  }
  planner->Cancel();
  EXPECT_EQ(planner->SetPaths({}).status().code(), StatusCode::kCancelled);
}

TEST_F(OwnPathsTest, ABadSetIsRefusedByCauseAndTheFormerOneHolds) {
  v1::Path not_finite = RayPath("nan");
  not_finite.mutable_points_m(1)->set_y(std::numeric_limits<double>::quiet_NaN());
  const std::vector<std::pair<v1::PlannerPaths, std::string>> cases = {
      {SetOf({RayPath("a"), RayPath("a")}), "path \"a\" has the id of another path"},
      {SetOf({RayPath("")}), "a path's id has 0 bytes"},
      {SetOf({RayPath("dot", 0, 1)}), "path \"dot\" needs at least two distinct points"},
      {SetOf({not_finite}), "path \"nan\" has a point that is not finite"},
      {FanOf(65), "there are 65 paths, but limits.max_paths is 64"},
      {SetOf({RayPath("a", 0, 100'001)}), "100001 points in the paths, but limits.max_path_points"},
      {SetOf({RayPath("a", 0, 260'000)}), "too many paths or points"}};
  const auto planner = Subscribe(WithPaths(SetOf({RayPath("good")})));
  Vehicle vehicle(client, Opening("car"));
  for (const auto& [paths, cause] : cases) {
    EXPECT_THAT(ReplacePaths(*planner, paths), HasSubstr(cause));
    EXPECT_THAT(client.Subscribe(WithPaths(paths))->Next().status(),
                IsError(StatusCode::kInvalidArgument, cause));
  }
  const v1::ScanResult result = Turn(vehicle, *planner);
  EXPECT_EQ(result.paths().id(), 1);
  EXPECT_THAT(AnsweredIds(result), ElementsAre("good"));
  EXPECT_TRUE(vehicle.Finish().warnings.empty());

  EXPECT_THAT(ReplacePaths(*Subscribe(Subscribing("car", {v1::TOPIC_OBJECTS})), FanOf(1)),
              HasSubstr("TOPIC_CORRIDORS"));
}

TEST_F(OwnPathsTest, PathsOfAnotherEpochGiveNothingFreeAndAreFlagged) {
  const auto planner = Subscribe(Subscribing("car", {v1::TOPIC_CORRIDORS}));
  const auto any_epoch = Subscribe(WithPaths(SetOf({RayPath("a")})));
  Vehicle first(client, Opening("car"));
  const uint64_t epoch = Turn(first, *planner).header().epoch();
  ASSERT_EQ(ReplacePaths(*planner, SetOf({RayPath("a")}, epoch)), "");
  v1::ScanResult result = Turn(first, *planner);
  EXPECT_FALSE(result.paths().other_epoch() || result.header().quality().degraded());
  EXPECT_GT(result.corridors().corridors(0).elements_size(), 40);
  first.Finish();
  ReadUntil(v1::SESSION_STATE_ENDED, *any_epoch);

  Vehicle second(client, Opening("car"));
  second.Stand(0, 1);
  result = NextResultOf(*planner);
  EXPECT_TRUE(result.paths().other_epoch() && result.header().quality().degraded());
  ASSERT_THAT(AnsweredIds(result), ElementsAre("a"));
  const v1::Corridor& corridor = result.corridors().corridors(0);
  EXPECT_TRUE(corridor.elements().empty());
  EXPECT_EQ(std::max(corridor.free_until_m(), corridor.clear_until_m()), 0);
  EXPECT_GT(NextResultOf(*any_epoch).corridors().corridors(0).elements_size(), 40);
}

TEST_F(OwnPathsTest, OnlyTheSubscriberThatExceedsTheBudgetIsCutBack) {
  ServerOptions options = QuietOptions();
  options.limits.max_corridor_samples = 1'000'000;
  Restart(options);
  const auto costly = Subscribe(WithPaths(FanOf(64)));
  const auto modest = Subscribe(WithPaths(FanOf(2)));
  Vehicle vehicle(client, Opening("car"));
  const v1::ScanResult result = Turn(vehicle, *costly);
  EXPECT_TRUE(result.header().quality().cut_back() && result.header().quality().degraded());
  ASSERT_EQ(result.corridors().corridors_size(), 64);
  for (const v1::Corridor& corridor : result.corridors().corridors()) {
    EXPECT_LT(corridor.elements_size(), 20);
    EXPECT_LE(corridor.clear_until_m(), corridor.elements().rbegin()->station_m());
  }
  EXPECT_FALSE(NextResultOf(*modest).header().quality().degraded());
  const Vehicle::Received received = vehicle.Finish();
  EXPECT_FALSE(received.results.at(0).header().quality().degraded());
  EXPECT_TRUE(received.warnings.empty());
}

TEST_F(OwnPathsTest, PathsCountAgainstTheServersMemory) {
  ServerOptions options = QuietOptions();
  options.limits.max_memory_mib = 6;
  Restart(options);
  const auto first = Subscribe(WithPaths(FanOf(64)));
  const auto second = Subscribe(WithPaths(FanOf(1)));
  EXPECT_THAT(ReplacePaths(*second, FanOf(64)), HasSubstr("limits.max_memory_mib"));
  EXPECT_EQ(ReplacePaths(*first, FanOf(1)), "");
  EXPECT_EQ(ReplacePaths(*second, FanOf(64)), "");
}

TEST_F(OwnPathsTest, TheNewestGoodSetSurvivesLostConnections) {
  const auto relay = load::Relay::Start(server->address()).value();
  Vehicle vehicle(client, Opening("car"));
  const auto planner = PatientClient(relay->address()).Subscribe(WithPaths(SetOf({RayPath("a")})));
  ReadUntil(v1::SESSION_STATE_OPEN, *planner);
  // Gives the sets, and then a bad one, while the link is down.
  const auto after_outage = [&](const std::vector<v1::PlannerPaths>& sets) {
    relay->SetDown(true);
    while (client.GetSession("car").value().subscribers() > 0) std::this_thread::yield();
    for (const v1::PlannerPaths& paths : sets) EXPECT_TRUE(planner->SetPaths(paths).ok());
    const uint64_t bad = planner->SetPaths(SetOf({RayPath("dot", 0, 1)})).value();
    relay->SetDown(false);
    EXPECT_NE(AwaitReply(*planner, bad), "");
    return AnsweredIds(Turn(vehicle, *planner));
  };
  EXPECT_THAT(after_outage({}), ElementsAre("a"));
  EXPECT_THAT(after_outage({SetOf({RayPath("b")}), SetOf({RayPath("c")})}), ElementsAre("c"));
  EXPECT_THAT(after_outage({}), ElementsAre("c"));
}

TEST_F(OwnPathsTest, AResultThatWaitsForAProbeAnswersTheNewestPaths) {
  const auto stub = v1::Perception::NewStub(ChannelTo(server->address()));
  grpc::ClientContext context;
  const auto stream = stub->Follow(&context);
  v1::SubscribeResponse response;
  const auto read_until = [&](v1::SubscribeResponse::KindCase kind) {
    while (stream->Read(&response) && response.kind_case() != kind) {
    }
    EXPECT_EQ(response.kind_case(), kind);
  };
  v1::FollowRequest request;
  *request.mutable_subscribe() = WithPaths(SetOf({RayPath("old")}));
  request.mutable_probe()->set_sent_ns(1);
  stream->Write(request);
  read_until(v1::SubscribeResponse::kState);

  Vehicle vehicle(client, Opening("car", v1::MODE_LIVE));
  for (int turn = 0; turn < 3; ++turn) {
    if (turn == 0) vehicle.Send(PoseAt(0));
    vehicle.Send(PoseAt((turn + 1) * kTurnNs));
    vehicle.Send(YardCloud(turn));
    vehicle.WaitUntil([&](const auto& received) { return received.results.size() > turn; });
    if (turn == 0) read_until(v1::SubscribeResponse::kResult);
  }
  request.clear_subscribe();
  *request.mutable_paths() = SetOf({RayPath("new")});
  request.mutable_paths()->set_id(77);
  request.mutable_probe()->set_results_received(1);
  stream->Write(request);
  read_until(v1::SubscribeResponse::kResult);
  EXPECT_EQ(response.result().paths().id(), 77);
  EXPECT_THAT(AnsweredIds(response.result()), ElementsAre("new"));
  EXPECT_EQ(response.result().missed_results(), 1);
  context.TryCancel();
  stream->Finish();
}

// As release 0.1 does, it has no Follow and ignores paths.
class ReleasedServer final : public v1::Perception::Service {
 public:
  ReleasedServer() {
    grpc::ServerBuilder builder;
    builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port_);
    server_ = builder.RegisterService(this).BuildAndStart();
  }
  ~ReleasedServer() override {
    stopping_.set_value();
    server_->Shutdown();
  }

  std::string address() const { return "127.0.0.1:" + std::to_string(port_); }

  grpc::Status Subscribe(grpc::ServerContext* /*context*/, const v1::SubscribeRequest* /*request*/,
                         grpc::ServerWriter<v1::SubscribeResponse>* writer) override {
    v1::SubscribeResponse response;
    response.set_state(v1::SESSION_STATE_OPEN);
    writer->Write(response);
    response.mutable_result()->mutable_corridors()->add_corridors()->set_free_until_m(60);
    writer->Write(response);
    stopped_.wait();
    return grpc::Status::OK;
  }

 private:
  std::promise<void> stopping_;
  const std::shared_future<void> stopped_ = stopping_.get_future();
  int port_ = 0;
  std::unique_ptr<grpc::Server> server_;
};

TEST(OwnPathsOnAReleasedServerTest, AreRefusedAndNoResultClaimsToAnswerThem) {
  const ReleasedServer server;
  const client::Client client(server.address());
  EXPECT_THAT(client.Subscribe(WithPaths(FanOf(1)))->Next().status(),
              IsError(StatusCode::kUnimplemented, "too old"));

  const auto planner = client.Subscribe(Subscribing("car", {v1::TOPIC_CORRIDORS}));
  EXPECT_FALSE(NextResultOf(*planner).has_paths());
  EXPECT_THAT(ReplacePaths(*planner, FanOf(1)), HasSubstr("too old"));
}

}  // namespace
}  // namespace sightline::test

namespace sightline::service_internal {
namespace {

// Outboxes whose entries need preparing, on a strand that the test can hold up.
class PreparationTest : public ::testing::Test {
 protected:
  void Post(Outbox& to, const std::string& name, int steps) {
    const auto step = [this, name, steps]() mutable {
      done += name;
      return --steps > 0;
    };
    to.Post(Outbox::Slot{}, [name](uint64_t) { return std::vector{name}; }, {}, {strand, step});
  }

  // Runs `action` while the strand can do nothing, and then lets it finish.
  void WhileHeld(const std::function<void()>& action) {
    std::promise<void> release;
    strand->Add([released = release.get_future().share()] {
      released.wait();
      return false;
    });
    action();
    release.set_value();
    workers.WaitUntilIdle();
  }

  std::string done;  // A name for each step.
  FakeStream stream;
  std::shared_ptr<Outbox> outbox = std::make_shared<Outbox>(&stream);
  Workers workers{2};
  std::shared_ptr<RoundRobin> strand = std::make_shared<RoundRobin>(&workers);
};

TEST_F(PreparationTest, ThePosterDoesNotWaitAndAReplacedEntryCostsNothing) {
  WhileHeld([&] {
    for (const char* name : {"a", "b", "c", "d"}) Post(*outbox, name, 2);
  });
  EXPECT_EQ(done, "aa");
  WhileHeld([&] { EXPECT_THAT(stream.ReadAll(outbox.get()), ::testing::ElementsAre("a")); });
  EXPECT_THAT(stream.ReadAll(outbox.get()), ::testing::ElementsAre("d"));
  EXPECT_EQ(done, "aadd");
}

TEST_F(PreparationTest, ALongOneDoesNotHoldUpAShortOne) {
  FakeStream other_stream;
  const auto other = std::make_shared<Outbox>(&other_stream);
  WhileHeld([&] {
    Post(*outbox, "L", 6);
    Post(*other, "s", 2);
  });
  EXPECT_EQ(done, "LsLsLLLL");
}

TEST_F(PreparationTest, ItStopsOnceTheReceiverHasGone) {
  WhileHeld([&] {
    Post(*outbox, "a", 5);
    outbox->Discard();
    outbox->Close(absl::CancelledError("gone"));
    EXPECT_FALSE(stream.final_status());
  });
  EXPECT_EQ(done, "");
  EXPECT_EQ(stream.final_status(), absl::CancelledError("gone"));
}

}  // namespace
}  // namespace sightline::service_internal
