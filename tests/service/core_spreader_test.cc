#include "service/ops/core_spreader.h"

#include <gtest/gtest.h>

#include <array>
#include <thread>

namespace sightline::service_internal {
namespace {

cpu_set_t OwnCores() {
  cpu_set_t cores;
  EXPECT_EQ(sched_getaffinity(0, sizeof(cores), &cores), 0);
  return cores;
}

TEST(CoreSpreaderTest, TwoWorkersSleepApartAndWorkAnywhere) {
  const cpu_set_t all = OwnCores();
  if (CPU_COUNT(&all) < 2) GTEST_SKIP() << "needs two cores";
  tbb::task_arena arena(2);
  CoreSpreader spreader(&arena);
  std::array<cpu_set_t, 2> asleep;
  for (cpu_set_t& home : asleep) {
    std::thread([&] {
      spreader.on_scheduler_exit(/*is_worker=*/true);
      home = OwnCores();
      spreader.on_scheduler_entry(/*is_worker=*/true);
      const cpu_set_t at_work = OwnCores();
      EXPECT_TRUE(CPU_EQUAL(&at_work, &all));
    }).join();
  }
  // Each core is the home of exactly one.
  cpu_set_t either;
  CPU_XOR(&either, &asleep[0], &asleep[1]);
  EXPECT_TRUE(CPU_EQUAL(&either, &all));
  EXPECT_GT(CPU_COUNT(&asleep[0]) * CPU_COUNT(&asleep[1]), 0);
}

}  // namespace
}  // namespace sightline::service_internal
