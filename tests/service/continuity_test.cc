// Lost connections, idle sessions, and the server's end.

#include <future>
#include <latch>
#include <thread>

#include "loadtest/network/relay.h"
#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using absl::StatusCode;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class ContinuityTest : public ServerTest {
 protected:
  // A client behind a new relay.
  client::Client Flaky(const client::ClientOptions& options = {}) {
    relay = load::Relay::Start(server->address()).value();
    return client::Client::Create(relay->address(), options).value();
  }

  void AwaitState(const std::string& name, v1::SessionState state) {
    while (client.GetSession(name).value().state() != state) std::this_thread::yield();
  }

  // Sends one live turn, and waits for its result.
  static v1::ScanResult Turn(Vehicle& vehicle, int turn) {
    vehicle.Stand(turn, turn + 1);
    const auto answered = [&](const Vehicle::Received& received) {
      return !received.results.empty() &&
             received.results.back().header().time_ns() > turn * kTurnNs + kTurnNs / 2;
    };
    return vehicle.WaitUntil(answered).results.back();
  }

  std::unique_ptr<load::Relay> relay;
};

TEST_F(ContinuityTest, AReplayCutAtAnyByteLosesAndDoublesNothing) {
  constexpr int kTurns = 12;
  v1::OpenSession open = Opening("car");
  open.mutable_results()->clear_topics();
  for (const auto topic : {v1::TOPIC_TILES, v1::TOPIC_POINTS})
    open.mutable_results()->add_topics(topic);
  const auto play = [&](const client::Client& through) {
    Vehicle vehicle(through, open);
    vehicle.Stand(0, kTurns);
    std::vector<std::string> results;
    Vehicle::Received received = vehicle.Finish();
    for (v1::ScanResult& result : received.results) {
      result.mutable_header()->clear_epoch();
      results.push_back(result.SerializeAsString());
    }
    EXPECT_TRUE(received.warnings.empty());
    return results;
  };
  const std::vector<std::string> uncut = play(client);
  ASSERT_EQ(uncut.size(), kTurns);

  // A turn takes about 0.3 MB each way, so these fall within requests and within results.
  for (const int bytes : {150'000, 700'000, 1'100'000}) {
    const client::Client flaky = Flaky();
    relay->CutAfter(bytes, 6);
    EXPECT_TRUE(play(flaky) == uncut) << bytes;
    EXPECT_EQ(relay->cuts_left(), 0);
    AwaitState("car", v1::SESSION_STATE_ENDED);
    EXPECT_EQ(client.GetSession("car")->error(), "");
  }
}

TEST_F(ContinuityTest, ALiveVehicleResumesWithItsEpochAndGrid) {
  const auto planner = Subscribe(Subscribing("car", {v1::TOPIC_TILES}));
  Vehicle vehicle(Flaky(), Opening("car", v1::MODE_LIVE));
  const v1::ScanResult before = Turn(vehicle, 0);
  relay->SetDown(true);
  ReadUntil(v1::SESSION_STATE_INTERRUPTED, *planner);
  EXPECT_THAT(Fetch(*server), HasSubstr("\nsightline_sessions_interrupted 1\n"));
  relay->SetDown(false);
  vehicle.WaitUntil([](const auto& received) { return received.resumptions == 1; });

  vehicle.Send(PoseAt(20 * kTurnNs));
  const v1::ScanResult after = Turn(vehicle, 20);
  EXPECT_EQ(after.header().epoch(), before.header().epoch());
  EXPECT_TRUE(after.grid().reset()) << "the vehicle may have missed tiles";
  vehicle.Finish();
  const std::vector<v1::ScanResult> seen = ReadUntil(v1::SESSION_STATE_ENDED, *planner);
  ASSERT_THAT(ScanNumbers(seen), ElementsAre(1));
  EXPECT_FALSE(seen[0].grid().reset()) << "the planner's grid goes on";
}

TEST_F(ContinuityTest, KeepaliveFindsALinkThatDiedInSilence) {
  ServerOptions options = QuietOptions();
  options.keepalive_s = 1;
  Restart(options);
  std::promise<void> noticed;
  Vehicle vehicle(Flaky({.keepalive_s = 1,
                         .on_connection_change =
                             [&](const absl::Status& status) {
                               if (!status.ok()) noticed.set_value();
                             }}),
                  Opening("car"));
  const auto quiet =
      client::Client::Create(server->address(), {.reconnect_timeout_s = 0, .keepalive_s = 1})
          ->Subscribe(Subscribing("other", {v1::TOPIC_OBJECTS}));
  auto opened = std::async([&] { ReadUntil(v1::SESSION_STATE_OPEN, *quiet); });
  relay->SetFrozen(true);
  noticed.get_future().wait();
  AwaitState("car", v1::SESSION_STATE_INTERRUPTED);
  relay->SetFrozen(false);
  vehicle.Stand(0, 2);
  EXPECT_EQ(vehicle.Finish().results.size(), 2);

  // Meanwhile both sides have pinged on the quiet stream, and neither has dropped it for that.
  Vehicle(client, Opening("other")).Finish();
  EXPECT_NO_THROW(opened.get());
}

TEST_F(ContinuityTest, AfterTheGracePeriodALiveVehicleStartsAfreshAndAReplayFails) {
  ServerOptions options = QuietOptions();
  options.resume_grace_s = 0;
  Restart(options);
  const auto lose = [&](const std::string& name) {
    relay->SetDown(true);
    AwaitState(name, v1::SESSION_STATE_ENDED);
    EXPECT_THAT(client.GetSession(name)->error(), HasSubstr("server.resume_grace_s"));
    relay->SetDown(false);
  };
  {
    Vehicle live(Flaky(), Opening("live", v1::MODE_LIVE));
    const uint64_t first_epoch = Turn(live, 0).header().epoch();
    lose("live");
    const auto received = live.WaitUntil([](const auto& so_far) { return so_far.openings == 2; });
    EXPECT_EQ(received.resumptions, 0);
    EXPECT_NE(received.epoch, first_epoch);
  }
  const auto replay = Flaky().OpenSession(Opening("replay"), Ignore).value();
  lose("replay");
  EXPECT_THAT(replay->Finish(), IsError(StatusCode::kNotFound, "cannot be resumed"));
}

TEST_F(ContinuityTest, AReplayWhoseResultsWereNotKeptFailsRatherThanLoseThem) {
  ServerOptions options = QuietOptions();
  options.limits.max_resume_bytes = 0;
  Restart(options);
  v1::OpenSession open = Opening("car");
  open.mutable_results()->add_topics(v1::TOPIC_POINTS);
  const auto session = Flaky().OpenSession(open, Ignore).value();
  relay->CutAfter(YardCloud(0).ByteSizeLong() + 50'000, 1);
  for (const auto& request : {PoseAt(0), PoseAt(kTurnNs), YardCloud(0)})
    ASSERT_TRUE(session->Send(request).ok());
  EXPECT_THAT(session->Finish(), IsError(StatusCode::kDataLoss, "limits.max_resume_bytes"));
}

TEST_F(ContinuityTest, OnlyItsKeyTakesOverAConnectedSession) {
  v1::OpenSession open = Opening("car");
  open.set_resume_key(std::string(16, 'a'));
  const auto first = client.OpenSession(open, Ignore).value();
  EXPECT_TRUE(absl::IsAlreadyExists(Refusal(Opening("car"))));
  Vehicle second(client, open);
  EXPECT_THAT(first->Finish(), IsError(StatusCode::kAborted, "resumed by another call"));
  EXPECT_EQ(second.Finish().resumptions, 1);
}

TEST_F(ContinuityTest, ARestartedVehicleReplacesItsInterruptedSession) {
  Vehicle(client, Opening("car")).Stand(0, 1);
  AwaitState("car", v1::SESSION_STATE_INTERRUPTED);
  const uint64_t former_epoch = client.GetSession("car")->epoch();
  EXPECT_NE(Vehicle(client, Opening("car")).Finish().epoch, former_epoch);
}

TEST_F(ContinuityTest, AnIdleSessionExpires) {
  ServerOptions options = QuietOptions();
  options.idle_timeout_s = 0.5;
  Restart(options);
  const auto session = client.OpenSession(Opening("car"), Ignore).value();
  AwaitState("car", v1::SESSION_STATE_ENDED);
  EXPECT_THAT(session->Finish(), IsError(StatusCode::kDeadlineExceeded, "server.idle_timeout_s"));
}

TEST_F(ContinuityTest, ClientsFindTheServerThatFollowsOnTheSamePort) {
  const auto planner = Subscribe(Subscribing("car", {v1::TOPIC_TILES}));
  Vehicle vehicle(client, Opening("car", v1::MODE_LIVE));
  const uint64_t first_epoch = Turn(vehicle, 0).header().epoch();
  ServerOptions options = QuietOptions();
  options.listen = server->address();
  Restart(options);
  ReadUntil(v1::SESSION_STATE_ENDED, *planner);
  ReadUntil(v1::SESSION_STATE_OPEN, *planner);
  vehicle.WaitUntil([](const auto& received) { return received.openings == 2; });
  vehicle.Send(PoseAt(5 * kTurnNs));
  Turn(vehicle, 5);
  const v1::ScanResult result = planner->Next().value().result();
  EXPECT_NE(result.header().epoch(), first_epoch);
  EXPECT_TRUE(result.grid().reset());
}

TEST_F(ContinuityTest, AStoppingServerAnswersWhatItAcceptedAndEndsAllCalls) {
  ServerOptions options = QuietOptions();
  options.drain_timeout_s = 60;
  Restart(options, {.reconnect_timeout_s = 0});
  const auto planner = Subscribe(Subscribing("other", {v1::TOPIC_OBJECTS}));
  Vehicle vehicle(client, Opening("car"));
  // Without poses for their ends, both scans wait.
  for (const auto& request : {PoseAt(-kTurnNs), PoseAt(0), YardCloud(0), YardCloud(1)})
    vehicle.Send(request);
  vehicle.WaitUntil([](const auto& received) { return received.acknowledged == 5; });
  server = nullptr;
  const auto received =
      vehicle.WaitUntil([](const auto& so_far) { return so_far.results.size() == 2; });
  EXPECT_THAT(ScanNumbers(received.results), ElementsAre(0, 1));
  EXPECT_THAT(planner->Next().status(), IsError(StatusCode::kUnavailable, "shutting down"));
}

TEST_F(ContinuityTest, WhileDrainingTheServerIsNotReadyAndTakesNoSession) {
  ServerOptions options = QuietOptions();
  options.drain_timeout_s = 60;
  Restart(options);
  // A replay that does not read its results keeps the server draining.
  std::latch may_read(1);
  v1::OpenSession open = Opening("car");
  open.mutable_results()->add_topics(v1::TOPIC_POINTS);
  const auto session =
      client.OpenSession(open, [&](const auto&) { return may_read.wait(), absl::OkStatus(); })
          .value();
  v1::IngestRequest large = YardCloud(0);
  large.mutable_cloud()->mutable_points()->resize(16 * 400'000);
  large.mutable_cloud()->mutable_rings()->resize(400'000);
  for (const auto& request : {PoseAt(0), PoseAt(kTurnNs), large, large})
    ASSERT_TRUE(session->Send(request).ok());
  while (client.GetSession("car")->scans_processed() == 0) std::this_thread::yield();

  const std::string metrics_address = server->metrics_address().value_or("");
  auto stopped = std::async([this] { server = nullptr; });
  while (Fetch(metrics_address, "/readyz") != "draining\n") std::this_thread::yield();
  EXPECT_THAT(Refusal(Opening("late")), IsError(StatusCode::kUnavailable, "shutting down"));
  may_read.count_down();
}

}  // namespace
}  // namespace sightline::test
