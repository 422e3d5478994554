#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <thread>
#include <vector>

#include "clients/cpp/grid.h"
#include "clients/cpp/mailbox.h"
#include "clients/cpp/uplink_meter.h"
#include "loadtest/network/relay.h"
#include "service/session/input/scan_ages.h"
#include "sightline/v1/perception.grpc.pb.h"
#include "tests/service/raw_call.h"
#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using client::internal::Nanoseconds;
using std::chrono::hours;
using std::chrono::milliseconds;
using Instant = client::internal::SteadyClock::time_point;

constexpr Instant kStart = Instant() + hours(100);

// The server's clock is `offset` ahead, and answers at once.
v1::Echo EchoOf(Instant sent, milliseconds up, hours offset = hours(7)) {
  v1::Echo echo;
  echo.set_probe_sent_ns(Nanoseconds(sent));
  echo.set_probe_arrived_ns(Nanoseconds(sent + up + offset));
  echo.set_sent_ns(echo.probe_arrived_ns());
  return echo;
}

TEST(ServerClockTest, FindsAnOffsetOfHoursThroughQueuesThatComeAndGo) {
  for (const hours offset : {hours(7), hours(-50)}) {
    client::internal::ServerClock clock;
    for (int i = 0; i < 100; ++i) {
      const Instant sent = kStart + i * milliseconds(100);
      const milliseconds up(i % 30 == 5 ? 40 : 440);
      clock.Add(EchoOf(sent, up, offset), sent + up + milliseconds(i % 7 == 0 ? 40 : 90));
    }
    EXPECT_NEAR(clock.ToServer(kStart), Nanoseconds(kStart + offset), 1e6);
    EXPECT_NEAR(Nanoseconds(clock.round_trip()), 80e6, 1e6);
  }
}

TEST(UplinkMeterTest, AllowsWhatTheLinkDeliversInARoundTripAndATenthOfASecond) {
  client::internal::UplinkMeter meter(EchoOf(kStart - milliseconds(100), milliseconds(50)), kStart);
  meter.Probe(kStart);
  meter.OnWritten(1'000'000);
  EXPECT_FALSE(meter.HasRoom(false, kStart + milliseconds(500)));
  meter.Probe(kStart + milliseconds(1));
  const Instant now = kStart + milliseconds(1000);
  meter.OnEcho(EchoOf(kStart + milliseconds(1), milliseconds(949)), now);
  meter.OnWritten(190'000);
  EXPECT_TRUE(meter.HasRoom(false, now));
  meter.OnWritten(20'000);
  EXPECT_FALSE(meter.HasRoom(false, now));
}

TEST(UplinkMeterTest, FollowsARoundTripThatHasGrownButNotOneSlowProbe) {
  client::internal::UplinkMeter meter(EchoOf(kStart - milliseconds(40), milliseconds(20)), kStart);
  const auto allowance_after_probe = [&](Instant sent) {
    meter.Probe(sent);
    meter.OnEcho(EchoOf(sent, milliseconds(125)), sent + milliseconds(250));
    return client::internal::UplinkMeter(meter).Probe(sent).max_in_flight_ns();
  };
  EXPECT_NEAR(allowance_after_probe(kStart), 340e6, 1e6);
  EXPECT_NEAR(allowance_after_probe(kStart + milliseconds(1000)), 550e6, 1e6);
}

TEST(ScanAgesTest, CountsFromTheVehiclesStampOrElseInfersTheQueue) {
  service_internal::ScanAges ages;
  const auto age_s = [&](double data_s, double arrival_s, std::optional<int64_t> measured_ns) {
    const Instant arrival = kStart + service_internal::ToDuration(arrival_s);
    const auto measurement =
        ages.Measure(FromSeconds(data_s - 0.01), FromSeconds(data_s), {arrival, measured_ns});
    EXPECT_EQ(measurement.inferred, !measured_ns);
    return service_internal::Seconds(arrival - measurement.time);
  };
  EXPECT_NEAR(age_s(50, 0, std::nullopt), 0.01, 0.005);
  EXPECT_NEAR(age_s(51, 3, std::nullopt), 2.01, 0.005);
  EXPECT_NEAR(age_s(54, 4, std::nullopt), 0.01, 0.005);
  EXPECT_NEAR(age_s(55, 5, Nanoseconds(kStart + milliseconds(4700))), 0.31, 0.005);
  EXPECT_NEAR(age_s(56, 6, INT64_MAX), 0.01, 0.005);
}

TEST(MailboxTest, LeavesOutALiveResultThatHasWaitedButNotAReplaysOrTheLastOfASession) {
  client::internal::Mailbox<v1::SubscribeResponse> mailbox;
  const auto push = [&](uint64_t scan, bool live) {
    v1::SubscribeResponse response;
    response.mutable_result()->mutable_header()->set_scan(scan);
    if (live) response.mutable_result()->mutable_age()->set_stale_after_ns(kNsPerSecond / 2);
    mailbox.Push(response, {}, kStart);
  };
  for (const uint64_t scan : {0, 1, 2}) push(scan, true);
  v1::SubscribeResponse ended;
  ended.set_state(v1::SESSION_STATE_ENDED);
  mailbox.Push(ended, {}, kStart);
  for (const uint64_t scan : {10, 11}) push(scan, false);

  EXPECT_FALSE(mailbox.Pop(kStart).result().header().quality().stale());
  const Instant later = kStart + milliseconds(600);
  const v1::ScanResult newest = mailbox.Pop(later).result();
  EXPECT_EQ(newest.header().scan(), 2);
  EXPECT_EQ(newest.missed_results(), 1);
  EXPECT_EQ(newest.age().on_arrival_ns(), 600'000'000);
  EXPECT_TRUE(newest.header().quality().stale() && newest.header().quality().degraded());
  EXPECT_TRUE(mailbox.Pop(later).has_state());
  EXPECT_EQ(mailbox.Pop(later).result().header().scan(), 10);
}

class FreshnessTest : public ServerTest {
 protected:
  static v1::OpenSession LiveOpening() {
    v1::OpenSession open = Opening("car", v1::MODE_LIVE);
    (*open.mutable_engine_options())["pose_check.enabled"] = 0;
    (*open.mutable_engine_options())["grid.size_m"] = 20;
    return open;
  }

  // Drives 3 m a turn, so that tiles come and go. Returns the vehicle's result.
  static v1::ScanResult Drive(Vehicle& vehicle, int turn) {
    vehicle.Send(PoseAt(turn * kTurnNs, 3.0 * turn));
    vehicle.Send(PoseAt((turn + 1) * kTurnNs - 1, 3.0 * (turn + 1)));
    vehicle.Send(YardCloud(turn));
    return vehicle
        .WaitUntil([&](const auto& received) {
          return !received.results.empty() && received.results.back().header().scan() == turn;
        })
        .results.back();
  }
};

TEST_F(FreshnessTest, MergedResultsGiveTheSameGridAsAllOfThem) {
  Vehicle vehicle(client, LiveOpening());
  for (int turn = 0; turn < 9; ++turn) Drive(vehicle, turn);
  std::vector<v1::ScanResult> results = vehicle.Finish().results;
  client::Grid whole;
  for (const v1::ScanResult& result : results)
    ASSERT_EQ(whole.Apply(result.grid()), absl::OkStatus());
  client::Grid merged;
  for (size_t i = 0; i < results.size(); ++i) {
    if (i == 1 || i + 1 == results.size()) {
      ASSERT_EQ(merged.Apply(results[i].grid()), absl::OkStatus());
    } else {
      client::internal::AbsorbOlder(&results[i], &results[i + 1]);
    }
  }
  EXPECT_GT(results.back().grid().removed_size(), 0);
  ASSERT_EQ(merged.Keys(), whole.Keys());
  for (const client::Grid::Key key : whole.Keys()) {
    EXPECT_TRUE(
        std::ranges::equal(merged.Cells(key, v1::LAYER_FUSED), whole.Cells(key, v1::LAYER_FUSED)));
  }
}

TEST_F(FreshnessTest, AFollowerThatAsksWhenItIsReadyGetsTheNewestResult) {
  grpc::ClientContext context;
  const auto stub = v1::Perception::NewStub(ChannelTo(server->address()));
  const auto stream = stub->Follow(&context);
  v1::FollowRequest request;
  *request.mutable_subscribe() = Subscribing("car", {v1::TOPIC_OBJECTS});
  request.mutable_probe()->set_sent_ns(1);
  ASSERT_TRUE(stream->Write(request));
  const auto read_until = [&](v1::SubscribeResponse::KindCase kind) {
    v1::SubscribeResponse response;
    while (stream->Read(&response) && response.kind_case() != kind) {
    }
    return response;
  };
  EXPECT_EQ(read_until(v1::SubscribeResponse::kEcho).echo().probe_sent_ns(), 1);
  read_until(v1::SubscribeResponse::kState);

  Vehicle vehicle(client, LiveOpening());
  for (int turn = 0; turn < 5; ++turn) Drive(vehicle, turn);
  EXPECT_EQ(read_until(v1::SubscribeResponse::kResult).result().header().scan(), 0);
  request.mutable_probe()->set_results_received(1);
  ASSERT_TRUE(stream->Write(request));
  const v1::ScanResult next = read_until(v1::SubscribeResponse::kResult).result();
  EXPECT_EQ(next.header().scan(), 4);
  EXPECT_EQ(next.missed_results(), 3);
  context.TryCancel();
}

TEST_F(FreshnessTest, DataThatWasMeasuredLongAgoGivesAStaleResult) {
  ServerOptions options = QuietOptions();
  options.stale_after_s = ServerOptions().stale_after_s;  // The metric goes by the server's.
  Restart(options);
  v1::OpenSession open = LiveOpening();
  open.mutable_results()->set_stale_after_s(30);
  Vehicle vehicle(client, open);
  const TimeNs now =
      std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
  for (const int seconds_ago : {40, 1}) {
    v1::IngestRequest cloud = YardCloud(0);
    cloud.mutable_cloud()->set_start_time_ns(now - seconds_ago * kNsPerSecond);
    cloud.mutable_cloud()->set_end_time_ns(cloud.cloud().start_time_ns());
    vehicle.Send(PoseAt(cloud.cloud().end_time_ns()));
    vehicle.Send(cloud);
    const v1::ScanResult result =
        vehicle
            .WaitUntil([&](const auto& received) {
              return !received.results.empty() &&
                     received.results.back().header().time_ns() == cloud.cloud().end_time_ns();
            })
            .results.back();
    EXPECT_GT(result.age().on_arrival_ns(), 0.9 * seconds_ago * kNsPerSecond);
    EXPECT_FALSE(result.age().inferred());
    EXPECT_EQ(result.header().quality().stale(), seconds_ago == 40);
    EXPECT_EQ(result.header().quality().degraded(), seconds_ago == 40);
  }
  vehicle.Finish();
  EXPECT_THAT(Fetch(*server), ::testing::HasSubstr("sightline_stale_results_total 2"));
}

TEST_F(FreshnessTest, AStalledLinkCostsWholeScansButNoPoseAndBothSidesCountThem) {
  const auto relay = load::Relay::Start(server->address()).value();
  const auto session = client::Client::Create(relay->address(), {.keepalive_s = 600})
                           .value()
                           .OpenSession(LiveOpening(), Ignore)
                           .value();
  int turns = 0;
  const auto send_turn = [&] {
    ASSERT_EQ(session->Send(PoseAt((turns + 1) * kTurnNs)), absl::OkStatus());
    ASSERT_EQ(session->Send(YardCloud(turns++)), absl::OkStatus());
    std::this_thread::sleep_for(milliseconds(10));
  };
  relay->SetFrozen(true);
  while (session->losses().scans < 5) send_turn();
  relay->SetFrozen(false);
  send_turn();
  ASSERT_EQ(session->Finish(), absl::OkStatus());

  const v1::Session state = client.GetSession("car").value();
  EXPECT_EQ(state.poses(), turns);
  EXPECT_EQ(state.scans_processed() + state.scans_dropped(), turns);
  EXPECT_GT(state.scan_time_ns(), (turns - 1) * kTurnNs);
  EXPECT_THAT(state.warnings(),
              ::testing::Contains(IsWarning(session->losses().scans, "link was too slow")));
}

TEST_F(FreshnessTest, ARebootedVehicleGetsItsNameBackFromASilentConnection) {
  ServerOptions options = QuietOptions();
  options.keepalive_s = 3600;
  Restart(options);
  const auto relay = load::Relay::Start(server->address()).value();
  const auto before = client::Client::Create(relay->address(), {.keepalive_s = 600})
                          .value()
                          .OpenSession(LiveOpening(), Ignore)
                          .value();
  EXPECT_TRUE(absl::IsAlreadyExists(Refusal(LiveOpening())));
  relay->SetFrozen(true);
  absl::Status status;
  while (absl::IsAlreadyExists(status = Refusal(LiveOpening())))
    std::this_thread::sleep_for(milliseconds(50));
  EXPECT_EQ(status, absl::OkStatus());
}

TEST_F(FreshnessTest, AFrozenServerIsNamedAsSuch) {
  const auto relay = load::Relay::Start(server->address()).value();
  const auto session = client::Client::Create(relay->address(), {.reconnect_timeout_s = 0})
                           .value()
                           .OpenSession(Opening("car"), Ignore)
                           .value();
  relay->SetFrozen(true);
  absl::Status status;
  while (status.ok()) status = session->Send(YardCloud(0));
  EXPECT_THAT(status, IsError(absl::StatusCode::kUnavailable, "no server answers"));
}
}  // namespace
}  // namespace sightline::test
