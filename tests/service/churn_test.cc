// Calls that come and go in thousands leave nothing behind. Under ASan, this also finds leaks.

#include <malloc.h>

#include <algorithm>
#include <thread>

#include "tests/service/server_fixture.h"

#ifdef __SANITIZE_ADDRESS__
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming): the runtime's own.
extern "C" size_t __sanitizer_get_current_allocated_bytes();
#endif

namespace sightline::test {
namespace {

// Not the resident size, which also depends on when the allocator gives pages back.
double AllocatedMegabytes() {
#ifdef __SANITIZE_ADDRESS__
  return __sanitizer_get_current_allocated_bytes() / 1e6;
#else
  return (mallinfo2().uordblks + mallinfo2().hblkhd) / 1e6;
#endif
}

class ChurnTest : public ServerTest {
 protected:
  // Once the server has let go of every call.
  int64_t PageLinesWhenIdle() {
    while (true) {
      const std::string page = Fetch(*server);
      if (page.find("\nsightline_sessions 0\n") != std::string::npos &&
          page.find("\nsightline_subscribers 0\n") != std::string::npos) {
        return std::count(page.begin(), page.end(), '\n');
      }
    }
  }

  // `round` runs once to warm up pools and caches, and then `rounds` times.
  void ExpectNothingLeft(int rounds, const std::function<void(int)>& round) {
    round(-1);
    const int64_t lines = PageLinesWhenIdle();
    const double megabytes = AllocatedMegabytes();
    for (int i = 0; i < rounds; ++i) round(i);
    EXPECT_EQ(PageLinesWhenIdle(), lines);
    EXPECT_LT(AllocatedMegabytes(), megabytes + 2);
  }
};

TEST_F(ChurnTest, TenThousandShortSessionsWithDistinctNames) {
  const v1::IngestRequest cloud = YardCloud(0);
  ExpectNothingLeft(100, [&](int round) {
    for (int i = 0; i < 100; ++i) {
      v1::OpenSession open =
          Opening(std::to_string(100 * round + i), i % 2 ? v1::MODE_LIVE : v1::MODE_REPLAY);
      // Under ASan, most of a short session's time would go into clearing a grid that it never
      // uses.
      if (i >= 2) (*open.mutable_engine_options())["grid.size_m"] = 20;
      Vehicle vehicle(client, open);
      vehicle.Send(PoseAt(0));
      if (i < 2) vehicle.Send(cloud);
      EXPECT_EQ(vehicle.Finish().results.size(), i < 2);
    }
  });
}

TEST_F(ChurnTest, AThousandSubscriptionsCancelledWhileTheyAreWrittenTo) {
  ExpectNothingLeft(20, [&](int /*round*/) {
    // A connection of their own, whose buffers go with it.
    const client::Client planners(server->address());
    std::vector<std::unique_ptr<client::Subscription>> subscriptions(50);
    for (auto& subscription : subscriptions) {
      subscription = planners.Subscribe(Subscribing("car", {v1::TOPIC_POINTS, v1::TOPIC_TILES}));
      EXPECT_TRUE(subscription->Next().ok());
    }
    // None of them reads on, so the server's writes to them are still under way.
    Vehicle vehicle(client, Opening("car"));
    vehicle.Stand(0, 4);
    vehicle.WaitUntil([](const auto& received) { return received.results.size() >= 2; });
    subscriptions.clear();
    EXPECT_EQ(vehicle.Finish().results.size(), 4);
  });
}

}  // namespace
}  // namespace sightline::test
