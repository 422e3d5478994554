// A live session that has stalled. The calls are fed by hand, so that the burst is there at once.

#include <latch>

#include "service/rpc/dispatcher.h"
#include "tests/service/server_fixture.h"

namespace sightline::service_internal {
namespace {

// Takes one response and never reads again.
class DeafStream : public Stream {
 public:
  void Send(std::string /*message*/) override {}
  void End(const absl::Status& /*status*/) override {}
};

TEST(BurstTest, AfterTwoSecondsOfScansAtOnceOnlyTheNewestIsProcessed) {
  ServerOptions options = test::QuietOptions();
  options.threads = 1;
  DeafStream stream;
  Backend backend(options);
  Dispatcher dispatcher(&backend);
  const auto call = std::make_shared<IngestCall>(
      &stream, [] {}, Caller(), "");
  dispatcher.Receive(call);
  const auto send = [&](const v1::IngestRequest& request, size_t bytes = 0) {
    call->OnRequest({std::make_shared<v1::IngestRequest>(request), bytes, Clock::now()});
  };
  v1::IngestRequest opening;
  *opening.mutable_open() = test::Opening("car", v1::MODE_LIVE);
  send(opening);
  send(test::PoseAt(0));

  std::latch stalled(1);
  std::latch stall(1);
  backend.workers.Post([&] {
    stalled.count_down();
    stall.wait();
  });
  stalled.wait();
  constexpr int kScans = 20;
  for (int turn = 0; turn < kScans; ++turn) {
    send(test::YardCloud(turn), /*bytes=*/2 << 20);  // As an HDL-64E's, so that steps fill up.
    send(test::PoseAt((turn + 1) * test::kTurnNs));
  }
  stall.count_down();
  backend.workers.WaitUntilIdle();

  v1::Session session;
  ASSERT_EQ(backend.directory.Get("car", &session), absl::OkStatus());
  EXPECT_EQ(session.scans_processed(), 1);
  EXPECT_EQ(session.scans_dropped(), kScans - 1);
  EXPECT_EQ(session.scan_time_ns(), kScans * test::kTurnNs);
}

}  // namespace
}  // namespace sightline::service_internal
