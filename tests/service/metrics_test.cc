#include "engine/result.h"
#include "tests/service/server_fixture.h"

namespace sightline::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class MetricsTest : public ServerTest {
 protected:
  void ExpectLines(const std::vector<std::string>& lines) {
    const std::string page = Fetch(*server);
    for (const std::string& line : lines)
      EXPECT_THAT(page, HasSubstr("\nsightline_" + line + "\n"));
  }
};

TEST_F(MetricsTest, CountersStartAtZero) {
  ExpectLines({"packets_total 0", "scans_processed_total 0",
               "scans_dropped_total{reason=\"skipped\"} 0", "errors_total{reason=\"engine\"} 0",
               "warnings_total{cause=\"bad_packet\"} 0", "sessions_resumed_total 0", "sessions 0",
               "sessions_limit 256"});
}

TEST_F(MetricsTest, CountEveryStageWarningAndError) {
  const auto subscription = Subscribe(Subscribing("car", {v1::TOPIC_OBJECTS}));
  Vehicle vehicle(client, Opening("car"));
  EXPECT_FALSE(Refusal(Opening("car")).ok());
  vehicle.Stand(0, 3);
  vehicle.Send(PoseAt(3 * kTurnNs));
  vehicle.Send(YardCloud(99));
  vehicle.Finish();

  for (const std::string stage : kStageNames) {
    ExpectLines({"stage_duration_seconds_count{stage=\"" + stage + "\"} 3"});
  }
  ExpectLines({"engine_duration_seconds_count 3", "scans_processed_total 3", "poses_total 5",
               "scans_dropped_total{reason=\"no_pose\"} 1", "sessions 0", "subscribers 1",
               "warnings_total{cause=\"bad_pose\"} 1", "errors_total{reason=\"name_taken\"} 1",
               "sessions_opened_total 1"});
}

TEST_F(MetricsTest, OnlyLiveScansCountTowardsLatency) {
  for (const v1::Mode mode : {v1::MODE_LIVE, v1::MODE_REPLAY}) {
    Vehicle vehicle(client, Opening("car", mode));
    vehicle.Stand(0, 1);
    vehicle.Finish();
  }
  ExpectLines(
      {"scans_processed_total 2", "scan_wait_seconds_count 1", "scan_latency_seconds_count 1"});
}

TEST_F(MetricsTest, SeriesOfSessionsAreCappedEscapedAndVanish) {
  ServerOptions options = QuietOptions();
  options.metrics.max_sessions_shown = 1;
  Restart(options);
  Vehicle first(client, Opening(R"(z"} 1\)"));
  Vehicle second(client, Opening("a"));
  ExpectLines({R"(session_objects{session="z\"} 1\\"} 0)", "sessions 2"});
  EXPECT_THAT(Fetch(*server), Not(HasSubstr(R"(session="a")")));
  first.Finish();
  ExpectLines({R"(session_objects{session="a"} 0)"});
  second.Finish();
  EXPECT_THAT(Fetch(*server), Not(HasSubstr("session=")));
}

}  // namespace
}  // namespace sightline::test
