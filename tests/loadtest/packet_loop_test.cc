#include "loadtest/packet_loop.h"

#include <gmock/gmock.h>

#include <set>

#include "clients/simulator/simulated_drive.h"
#include "engine/sensors/packet_assembler.h"
#include "loadtest/receiver_stats.h"

namespace sightline::load {
namespace {

using ::testing::HasSubstr;

constexpr TimeNs kMillisecond = 1'000'000;
constexpr double kSpeedMps = 10;
constexpr double kRadiusM = 50;

// Three turns of a sensor on a vehicle that drives in a circle.
PacketLoop CircleLoop(sim::SensorModel model) {
  sim::Scene scene = {.duration_s = 0.4, .sensor = {.model = model}};
  scene.ego.motion = {sim::Course({0, -5}, 0).Turn(kRadiusM, 1), {{0, kSpeedMps}}, 5};
  sim::SimulatedDrive drive(scene);
  return *PacketLoop::Create(*ReadLap(&drive, 350 * kMillisecond), 20 * kMillisecond);
}

class EverySensor : public ::testing::TestWithParam<sim::SensorModel> {};

// The simulated stamps also wrap at the hour within these laps.
TEST_P(EverySensor, ScansFollowEachOtherFromLapToLap) {
  const PacketLoop loop = CircleLoop(GetParam());
  ASSERT_EQ(loop.scans_per_lap(), 3);
  const auto assembler =
      *PacketAssembler::Create(loop.info().sensor_model, loop.info().calibration);
  std::vector<TimeNs> end_times;
  PacketBatch packets;
  Scan scan;
  for (int64_t batch = loop.BatchAfterScan(1); end_times.size() < 14; ++batch) {
    loop.GetPackets(batch, &packets);
    EXPECT_LE(packets.back().arrival_time - packets.front().arrival_time, 20 * kMillisecond);
    for (const Packet& packet : packets) {
      ASSERT_TRUE(assembler->Add(BytesOf(packet.payload), packet.arrival_time).ok());
    }
    ASSERT_EQ(assembler->TakeScan(&scan), loop.CompletesScan(batch));
    if (!loop.CompletesScan(batch)) continue;
    EXPECT_EQ(scan.lost_packets, 0);
    EXPECT_NEAR(scan.end_time() + loop.last_packet_delay() - loop.DueTime(batch), 0,
                2 * kMillisecond);
    end_times.push_back(scan.end_time());
  }
  for (size_t i = 1; i < end_times.size(); ++i) {
    EXPECT_NEAR(end_times[i] - end_times[i - 1], 100 * kMillisecond, kMillisecond) << i;
  }
}

INSTANTIATE_TEST_SUITE_P(PacketLoop, EverySensor,
                         ::testing::Values(sim::SensorModel::kHdl64e, sim::SensorModel::kVlp16,
                                           sim::SensorModel::kOusterOs1));

TEST(PacketLoop, TheVehicleDrivesOnRoundItsCircleForADay) {
  const PacketLoop loop = CircleLoop(sim::SensorModel::kVlp16);
  for (const int64_t first : {0, 5'000'000}) {
    for (int64_t batch = first; batch < first + 60; ++batch) {
      const TimedPose before = loop.GetPose(batch);
      const TimedPose after = loop.GetPose(batch + 1);
      const Pose step = Inverse(before.world_from_vehicle) * after.world_from_vehicle;
      const double travel_m = kSpeedMps * ToSeconds(after.time - before.time);
      ASSERT_GT(travel_m, 0);
      EXPECT_NEAR(step.position.x, travel_m, 1e-3);
      EXPECT_NEAR(Heading(step), travel_m / kRadiusM, 1e-4);
      EXPECT_NEAR(Norm(after.world_from_vehicle.position - Vec3{0, kRadiusM - 5, 0}), kRadiusM,
                  0.1);
    }
  }
}

TEST(Lap, NeedsAWholeTurn) {
  sim::SimulatedDrive drive({});
  EXPECT_THAT(ReadLap(&drive, 80 * kMillisecond).status().ToString(), HasSubstr("no whole turn"));
}

TEST(Schedule, SpreadsAFleetOverTheTurnAndTheLap) {
  const PacketLoop loop = CircleLoop(sim::SensorModel::kVlp16);
  const Clock::time_point start;
  std::set<int64_t> first_batches;
  for (int vehicle = 0; vehicle < 3; ++vehicle) {
    const Schedule schedule(loop, vehicle, 3, start, 0);
    int64_t batch = schedule.first_batch();
    first_batches.insert(batch);
    while (!loop.CompletesScan(batch)) ++batch;
    EXPECT_NEAR(Milliseconds(schedule.WallTime(loop.DueTime(batch)) - start),
                100 + vehicle * 100 / 3.0, 2);
  }
  EXPECT_EQ(first_batches.size(), 3);
}

TEST(ReceiverStats, CountsFromWhenTheLastPacketWasDueAndLeavesOutTheWarmUp) {
  const PacketLoop loop = CircleLoop(sim::SensorModel::kVlp16);
  const Clock::time_point start;
  const Schedule schedule(loop, 0, 1, start, 150 * kMillisecond);
  const TimeNs zero = loop.DueTime(schedule.first_batch() - 1);
  ReceiverStats stats(schedule, 3 * kMillisecond);
  const auto add = [&](uint64_t epoch, int scan_end_ms, int now_ms) {
    stats.Add(epoch, zero + scan_end_ms * kMillisecond, start + std::chrono::milliseconds(now_ms));
  };
  add(7, 97, 190);
  add(7, 197, 210);
  add(8, 597, 640);
  EXPECT_EQ(stats.latencies().count(), 2);
  EXPECT_NEAR(stats.latencies().QuantileMs(0.5), 10, 0.1);
  EXPECT_DOUBLE_EQ(stats.latencies().max_ms(), 40);
  EXPECT_DOUBLE_EQ(stats.longest_silence_ms(), 430);
  EXPECT_EQ(stats.epochs(), 2);
}

}  // namespace
}  // namespace sightline::load
