#include "loadtest/report.h"

#include <gtest/gtest.h>

#include "loadtest/capacity_search.h"

namespace sightline::load {
namespace {

TEST(LatencyHistogram, QuantilesAreNeverLowAndAtMostOnePercentHigh) {
  LatencyHistogram all;
  LatencyHistogram upper;
  for (int ms = 1; ms <= 1000; ++ms) (ms <= 300 ? all : upper).Add(ms);
  all.Merge(upper);
  for (const double share : {0.001, 0.5, 0.99}) {
    EXPECT_GE(all.QuantileMs(share), 1000 * share);
    EXPECT_LE(all.QuantileMs(share), 1010 * share);
  }
  EXPECT_EQ(all.QuantileMs(1), 1000);
  all.Add(-1);
  all.Add(1e12);
  EXPECT_EQ(all.count(), 1002);
  EXPECT_EQ(LatencyHistogram().QuantileMs(0.99), 0);
}

// 1,000 scans were due, for two subscribers.
TrialReport TrialWith(int quick_results, int slow_results) {
  VehicleReport vehicle = {.scans_due = 1000};
  for (int i = 0; i < quick_results + slow_results; ++i) {
    vehicle.latencies.Add(i < quick_results ? 20 : 150);
  }
  return {.subscribers_per_vehicle = 2, .vehicles = {vehicle}};
}

TEST(TrialReport, HoldsUnlessOverOnePercentAreLateOrLost) {
  EXPECT_TRUE(TrialWith(1985, 15).Holds(100));
  EXPECT_FALSE(TrialWith(1975, 25).Holds(100));
  EXPECT_TRUE(TrialWith(1985, 0).Holds(100));
  EXPECT_FALSE(TrialWith(1975, 0).Holds(100));
  EXPECT_FALSE(TrialReport().Holds(100));
}

template <typename MemoryAt>
ServerReport TenMinutesOf(MemoryAt memory_mib_at) {
  std::vector<ServerSample> samples;
  for (double time_s = 0; time_s < 600; ++time_s) {
    samples.push_back({time_s, 7 + 1.5 * time_s, memory_mib_at(time_s)});
  }
  return *Summarise(samples);
}

TEST(ServerReport, ShowsALeakButNeitherFillingUpNorAPeak) {
  EXPECT_NEAR(TenMinutesOf([](double s) { return 100 + s / 10; }).memory_growth_mib, 20, 0.1);
  const ServerReport flat =
      TenMinutesOf([](double s) { return std::min(s, 150.0) + (s > 580 ? 90 : 0); });
  EXPECT_EQ(flat.memory_growth_mib, 0);
  EXPECT_EQ(flat.peak_memory_mib, 240);
  EXPECT_DOUBLE_EQ(flat.cpu_cores, 1.5);
  EXPECT_FALSE(Summarise({{}, {}}).has_value());
}

TEST(CapacitySearch, FindsEveryCapacityFromEveryStartInFewTrials) {
  constexpr int kMax = 40;
  for (int capacity = 0; capacity <= kMax + 2; ++capacity) {
    for (const int first : {1, 7, kMax, kMax + 5}) {
      CapacitySearch search(first, kMax);
      for (int trials = 0; !search.is_done(); ++trials) {
        ASSERT_LT(trials, 11);
        search.Record(search.next() <= capacity);
      }
      EXPECT_EQ(search.capacity(), std::min(capacity, kMax));
    }
  }
}

}  // namespace
}  // namespace sightline::load
