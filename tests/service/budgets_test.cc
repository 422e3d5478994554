#include <atomic>
#include <chrono>
#include <cmath>
#include <ctime>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include "loadtest/hostile/inputs.h"
#include "service/ops/workers.h"
#include "sightline/v1/perception.grpc.pb.h"
#include "tests/service/raw_call.h"
#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using absl::StatusCode;
using service_internal::Workers;

std::string Repeated(std::string_view piece, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) text += piece;
  return text;
}

class BudgetsTest : public ServerTest {
 protected:
  void RestartWith(const std::function<void(Limits&)>& change) {
    ServerOptions options = QuietOptions();
    change(options.limits);
    Restart(options);
  }
};

TEST_F(BudgetsTest, ATokenIsCheckedBeforeTheRequestAndItsSizeBeforeItIsParsed) {
  const std::string malformed = Repeated("\xff", 100'000);
  for (const char* method : {"Subscribe", "Follow", "ListSessions", "GetSession"}) {
    EXPECT_THAT(
        RawCall(server->address(), std::string("/sightline.v1.Perception/") + method, malformed)
            .status(),
        IsError(StatusCode::kInvalidArgument, "may have 65536"));
  }
  EXPECT_THAT(RawCall(server->address(),
                      "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", malformed)
                  .status(),
              IsError(StatusCode::kInvalidArgument, "may have 65536"));
  ServerOptions options = QuietOptions();
  options.tokens = {
      {.name = "one", .secret = "a-secret-that-is-long", .may_list = true, .sessions = {"*"}}};
  Restart(options);
  for (const char* method : {"Ingest", "Subscribe", "Follow", "ListSessions", "GetSession"}) {
    EXPECT_TRUE(absl::IsUnauthenticated(
        RawCall(server->address(), std::string("/sightline.v1.Perception/") + method, malformed)
            .status()))
        << method;
  }
}

TEST_F(BudgetsTest, ElementsAreCountedKnownOrNot) {
  RestartWith([](Limits& limits) {
    limits.max_message_elements = 1000;
    limits.max_path_points = 10;
  });
  const auto too_many = IsError(StatusCode::kInvalidArgument, "limits.max_message_elements");
  // An unknown field, and `packets` as a number.
  for (const char* field : {"\x78\x01", "\x10\x01"}) {
    EXPECT_THAT(RawCall(server->address(), "/sightline.v1.Perception/Ingest", Repeated(field, 1001))
                    .status(),
                too_many);
  }
  const auto session = client.OpenSession(Opening("car"), Ignore).value();
  ASSERT_EQ(session->Send(load::EmptyPackets(1001)), absl::OkStatus());
  EXPECT_THAT(session->Finish(), too_many);
}

TEST_F(BudgetsTest, ACalibrationOfOneLongOrDeepListIsRefused) {
  for (const auto& [model, text] : {std::pair("HDL-64E", "lasers: [" + Repeated("0,", 100'000)),
                                    {"HDL-64E", Repeated("- ", 100'000)},
                                    {"Ouster", Repeated("[", 1000)}}) {
    v1::OpenSession open = Opening("car");
    open.mutable_sensors(0)->set_model(model);
    open.mutable_sensors(0)->set_calibration(text);
    EXPECT_THAT(Refusal(open), IsError(StatusCode::kInvalidArgument, "lines and values"));
  }
}

TEST_F(BudgetsTest, AFieldOfPolesIsCutBackToTheNearestAndStaysInTheGrid) {
  RestartWith([](Limits& limits) { limits.max_tracked_clusters = 20; });
  v1::OpenSession open = Opening("car");
  (*open.mutable_engine_options())["pose_check.enabled"] = 0;
  Vehicle vehicle(client, open);
  for (const int scan : {0, 1}) {
    v1::IngestRequest cloud = load::PoleField(scan);
    cloud.mutable_cloud()->set_start_time_ns(2 * scan * kNsPerSecond);
    cloud.mutable_cloud()->set_end_time_ns(2 * scan * kNsPerSecond);
    vehicle.Send(PoseAt(2 * scan * kNsPerSecond));
    vehicle.Send(cloud);
  }
  Vehicle::Received received = vehicle.Finish();
  ASSERT_EQ(received.results.size(), 2);
  const v1::ScanResult& last = received.results.back();
  EXPECT_TRUE(last.header().quality().cut_back() && last.header().quality().degraded());
  EXPECT_LE(last.figures().tracks(), 40);
  EXPECT_GT(last.figures().clusters(), 1000);
  EXPECT_LT(last.corridors().corridors(0).blocked_at_m(), 10);
  for (const v1::Object& object : last.objects().objects())
    EXPECT_LT(std::hypot(object.centre_m().x(), object.centre_m().y()), 15);
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_CUT_BACK], IsWarning(2, "max_tracked_clusters"));
}

TEST_F(BudgetsTest, CorridorsBeyondTheBudgetEndEarlyAndClaimNoMoreThanTheyRead) {
  RestartWith([](Limits& limits) { limits.max_corridor_samples = 1'000'000; });
  Vehicle vehicle(client, Opening("car"));
  vehicle.Send(load::CircularPaths());
  vehicle.Stand(0, 1);
  const v1::ScanResult result = vehicle.Finish().results.at(0);
  EXPECT_TRUE(result.header().quality().cut_back());
  ASSERT_EQ(result.corridors().corridors_size(), 64);
  for (const v1::Corridor& corridor : result.corridors().corridors()) {
    EXPECT_THAT(corridor.elements_size(), ::testing::AllOf(::testing::Gt(5), ::testing::Lt(20)));
    EXPECT_LE(corridor.free_until_m(), corridor.elements().rbegin()->station_m());
    EXPECT_LE(corridor.clear_until_m(), corridor.elements().rbegin()->station_m());
  }
}

TEST_F(BudgetsTest, WhenMemoryIsUsedUpNewSessionsAreRefusedAndOpenOnesGoOn) {
  RestartWith([](Limits& limits) { limits.max_memory_mib = 30; });
  Vehicle vehicle(client, Opening("car"));
  vehicle.Stand(0, 1);
  vehicle.WaitUntil([](const auto& received) { return !received.results.empty(); });
  std::vector<std::unique_ptr<client::VehicleSession>> others;
  absl::StatusOr<std::unique_ptr<client::VehicleSession>> next;
  while ((next = client.OpenSession(Opening(std::to_string(others.size())), Ignore)).ok())
    others.push_back(*std::move(next));
  EXPECT_THAT(next.status(), IsError(StatusCode::kResourceExhausted, "limits.max_memory_mib"));
  ASSERT_THAT(others.size(), ::testing::AllOf(::testing::Gt(0), ::testing::Lt(6)));
  vehicle.Stand(1, 3);
  EXPECT_EQ(vehicle.Finish().results.size(), 3);
  EXPECT_EQ(Refusal(Opening("late")), absl::OkStatus());
}

TEST_F(BudgetsTest, ScansThatWaitForPosesCountAgainstTheServersMemory) {
  RestartWith([](Limits& limits) { limits.max_memory_mib = 16; });
  Vehicle vehicle(client, Opening("car"));
  vehicle.Send(load::NoiseCloud(0));
  vehicle.WaitUntil([](const auto& received) { return !received.warnings.empty(); });
  EXPECT_THAT(vehicle.Finish().warnings[v1::WARNING_CAUSE_NO_MEMORY],
              IsWarning(1, "max_memory_mib"));
}

TEST_F(BudgetsTest, AScanThatNeedsMoreThanASessionMayHaveIsDropped) {
  RestartWith([](Limits& limits) { limits.max_session_memory_mib = 16; });
  Vehicle vehicle(client, Opening("car"));
  vehicle.Send(PoseAt(0));
  vehicle.Send(load::PoleField(0));
  vehicle.Stand(0, 1);
  Vehicle::Received received = vehicle.Finish();
  EXPECT_THAT(ScanNumbers(received.results), ::testing::ElementsAre(1));
  EXPECT_THAT(received.warnings[v1::WARNING_CAUSE_NO_MEMORY],
              IsWarning(1, "max_session_memory_mib"));
}

TEST_F(BudgetsTest, ASubscriberThatStopsReadingIsCutOffWhenAnotherNeedsTheRoom) {
  RestartWith([](Limits& limits) { limits.max_unsent_bytes = 1 << 16; });
  const v1::SubscribeRequest request = Subscribing("car", {v1::TOPIC_POINTS});
  grpc::ClientContext context;
  const auto stub = v1::Perception::NewStub(ChannelTo(server->address()));
  const auto stalled = stub->Subscribe(&context, request);
  v1::SubscribeResponse response;
  ASSERT_TRUE(stalled->Read(&response));
  const auto reading = Subscribe(request);
  Vehicle vehicle(client, Opening("car"));
  int turns = 0;
  do {
    vehicle.Stand(turns, turns + 1);
    ++turns;
    vehicle.WaitUntil([&](const auto& received) { return received.results.size() == turns; });
  } while (client.GetSession("car").value().subscribers() == 2);
  vehicle.Finish();
  EXPECT_EQ(ReadUntil(v1::SESSION_STATE_ENDED, *reading).back().header().scan(), turns - 1);
  while (stalled->Read(&response)) {
  }
  EXPECT_FALSE(stalled->Finish().ok());
}

TEST(FairWorkersTest, TheAccountThatHasUsedLeastGoesFirst) {
  Workers workers(1, /*time_slice_s=*/3600);
  Workers::Account heavy = {.virtual_finish = std::chrono::seconds(1)};
  Workers::Account light;
  std::string order;
  workers.Post([&] {
    workers.Post({.step = [&] { order += "heavy "; }, .account = &heavy});
    workers.Post({.step = [&] { order += "light "; }, .account = &light});
  });
  workers.WaitUntilIdle();
  EXPECT_EQ(order, "light heavy ");
}

TEST(FairWorkersTest, AJobThatHoldsEveryThreadDoesNotHoldUpAnAccountWithCredit) {
  Workers workers(1, /*time_slice_s=*/0.001);
  Workers::Account healthy = {.credit = std::chrono::milliseconds(10)};
  Workers::Account newcomer;
  std::atomic<bool> healthy_ran = false;
  std::atomic<bool> newcomer_ran = false;
  workers.Post([&] {
    workers.Post({.step = [&] { newcomer_ran = true; }, .account = &newcomer});
    workers.Post({.step = [&] { healthy_ran = true; }, .account = &healthy});
    while (!healthy_ran) std::this_thread::yield();
    EXPECT_FALSE(newcomer_ran);
  });
  workers.WaitUntilIdle();
  EXPECT_TRUE(newcomer_ran);
}

TEST(FairWorkersTest, OneLongJobIsPardonedButNotOneAfterTheOther) {
  using std::chrono::milliseconds;
  Workers workers(1, /*time_slice_s=*/0.001);
  const auto charge_for_long_job = [&](Workers::Account account) {
    const auto work = [] {
      const auto cpu_time = [] {
        timespec time = {};
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
        return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
      };
      for (const auto end = cpu_time() + milliseconds(5); cpu_time() < end;)
        std::this_thread::yield();
    };
    workers.Post({.step = work, .account = &account});
    workers.WaitUntilIdle();
    return account;
  };
  EXPECT_GE(charge_for_long_job({}).pardoned, std::chrono::microseconds(1));
  EXPECT_GE(charge_for_long_job({.pardoned = milliseconds(10)}).last_job, milliseconds(5));
}

TEST(FairWorkersTest, CreditDoesNotLetAnAccountOvertakeOneOfSimilarCostThatHasUsedLess) {
  using std::chrono::milliseconds;
  Workers workers(1, /*time_slice_s=*/0.001);
  Workers::Account ahead = {.virtual_finish = milliseconds(900), .credit = milliseconds(10)};
  Workers::Account behind = {.used = milliseconds(100), .last_job = milliseconds(2)};
  std::atomic<bool> ahead_ran = false;
  std::atomic<bool> behind_ran = false;
  workers.Post([&] {
    workers.Post({.step = [&] { behind_ran = true; }, .account = &behind});
    const auto wait_for_the_other = [&] {
      while (!behind_ran) std::this_thread::yield();
      ahead_ran = true;
    };
    workers.Post({.step = wait_for_the_other, .account = &ahead});
    // Ends only if a spare thread takes the account without credit.
    while (!ahead_ran) std::this_thread::yield();
  });
  workers.WaitUntilIdle();
  EXPECT_TRUE(behind_ran);
}

}  // namespace
}  // namespace sightline::test
