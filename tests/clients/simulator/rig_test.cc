// Vehicles with several sensors.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "clients/simulator/props.h"
#include "clients/simulator/scenarios.h"
#include "clients/simulator/simulated_drive.h"
#include "engine/sensors/packet_assembler.h"

namespace sightline::sim {
namespace {

// Plays all of the drive, and checks that each batch is of one sensor and between its poses.
std::vector<Packet> PacketsOfSensor(SimulatedDrive* drive, int sensor) {
  std::vector<Packet> packets;
  TimeNs latest_arrival = 0;
  for (Record record; drive->Next(&record).value();) {
    if (const auto* pose = std::get_if<TimedPose>(&record)) {
      EXPECT_GE(pose->time, latest_arrival);
      continue;
    }
    const PacketBatch& batch = std::get<PacketBatch>(record);
    for (const Packet& packet : batch) {
      EXPECT_EQ(packet.sensor, batch.front().sensor);
      latest_arrival = std::max(latest_arrival, packet.arrival_time);
      if (packet.sensor == sensor) packets.push_back(packet);
    }
  }
  return packets;
}

std::vector<Scan> ScansOfOther(SimulatedDrive* drive) {
  const SensorInfo& info = drive->info().other_sensors.at(0);
  const auto assembler =
      PacketAssembler::Create(info.model, info.calibration,
                              PacketAssemblerOptions::ForMount(info.vehicle_from_sensor))
          .value();
  std::vector<Scan> scans;
  for (const Packet& packet : PacketsOfSensor(drive, 1)) {
    EXPECT_TRUE(assembler->Add(BytesOf(packet.payload), packet.arrival_time).ok());
    for (Scan scan; assembler->TakeScan(&scan);) scans.push_back(scan);
  }
  return scans;
}

// A vehicle that drives between two walls, whose faces are 6 m to either side.
Scene BetweenWalls(Sensor other) {
  other.name = "other";
  other.range_noise_m = 0;
  other.max_range_m = 20;
  Scene scene = {.duration_s = 0.45, .other_sensors = {other}};
  scene.sensor.model = SensorModel::kVlp16;
  scene.solids = {Wall({-50, 6.15}, {50, 6.15}, 30), Wall({-50, -6.15}, {50, -6.15}, 30)};
  scene.ego.motion = Cruise({0, 0}, 0, 10);
  return scene;
}

// The largest distance of a return from the ground and the walls.
double WorstMisfit(const Scan& scan, const Pose& vehicle_from_sensor) {
  double worst_m = 0;
  for (int cell = 0; cell < scan.cells(); ++cell) {
    if (!scan.HasReturn(cell)) continue;
    const Vec3 point = vehicle_from_sensor * Vec3{scan.x[cell], scan.y[cell], scan.z[cell]};
    worst_m = std::max(worst_m, std::min(std::abs(point.z), std::abs(std::abs(point.y) - 6)));
  }
  return worst_m;
}

TEST(SimulatedRigTest, ASensorOfAnyModelHasItsOwnMountRateAndPhase) {
  for (const SensorModel model :
       {SensorModel::kHdl64e, SensorModel::kVlp16, SensorModel::kOusterOs1}) {
    for (const double pitch_rad : {0.3, 1.5}) {
      SCOPED_TRACE(std::to_string(static_cast<int>(model)) + ", " + std::to_string(pitch_rad));
      SimulatedDrive drive(BetweenWalls({.model = model,
                                         .position_m = {1, -0.5},
                                         .roll_rad = 3,
                                         .pitch_rad = pitch_rad,
                                         .yaw_rad = 2,
                                         .turn_rate_hz = 20,
                                         .phase_s = 0.02}));
      const std::vector<Scan> scans = ScansOfOther(&drive);
      ASSERT_GE(scans.size(), 8);
      EXPECT_NEAR(SimulatedDrive::SceneSeconds(scans[2].start_time()), 0.07, 3e-4);
      EXPECT_NEAR(SimulatedDrive::SceneSeconds(scans[2].end_time()), 0.12, 3e-4);
      EXPECT_GT(scans[2].cell_of_input.size(), 5000);
      EXPECT_LT(WorstMisfit(scans[2], drive.info().other_sensors[0].vehicle_from_sensor), 0.02);
    }
  }
}

TEST(SimulatedRigTest, AKnockMovesTheSensorButNotItsReportedMount) {
  const Knock knock = {0.25, {.orientation = FromRollPitchYaw(0, Radians(3), 0)}};
  SimulatedDrive drive(BetweenWalls({.model = SensorModel::kVlp16, .knock = knock}));
  const std::vector<Scan> scans = ScansOfOther(&drive);
  const Pose& reported = drive.info().other_sensors[0].vehicle_from_sensor;
  EXPECT_LT(WorstMisfit(scans.at(1), reported), 0.02);
  EXPECT_GT(WorstMisfit(scans.at(3), reported), 0.5);
  EXPECT_LT(WorstMisfit(scans.at(3), drive.VehicleFromSensor(1, scans[3].end_time())), 0.02);
}

TEST(SimulatedRigTest, ACoveredSensorSendsOnlyNearEchoesAndOneThatIsCutOffNothing) {
  SimulatedDrive covered(
      BetweenWalls({.model = SensorModel::kVlp16, .blind_from_s = 0.1, .cover_range_m = 0.3}));
  const Scan scan = ScansOfOther(&covered).at(2);
  ASSERT_FALSE(scan.cell_of_input.empty());
  EXPECT_NEAR(std::ranges::max(scan.x), 0.3, 0.01);

  SimulatedDrive cut(BetweenWalls({.silent_from_s = 0.1, .silent_until_s = 0.3}));
  std::vector<int> packets_by_tenth(6);
  for (const Packet& packet : PacketsOfSensor(&cut, 1))
    ++packets_by_tenth.at(10 * (SimulatedDrive::SceneSeconds(packet.arrival_time) - 0.0003));
  EXPECT_GT(packets_by_tenth[0], 300);
  EXPECT_EQ(packets_by_tenth[1] + packets_by_tenth[2], 0);
  EXPECT_GT(packets_by_tenth[3], 300);
}

TEST(SimulatedRigTest, OtherSensorsLeaveTheFirstOnesPacketsAlone) {
  Scene scene = BetweenWalls({.model = SensorModel::kOusterOs1});
  SimulatedDrive rig(scene);
  scene.other_sensors.clear();
  SimulatedDrive alone(scene);
  const std::vector<Packet> packets = PacketsOfSensor(&alone, 0);
  EXPECT_GT(packets.size(), 300);
  EXPECT_TRUE(std::ranges::equal(packets, PacketsOfSensor(&rig, 0), {}, &Packet::payload,
                                 &Packet::payload));
}

TEST(SimulatedRigTest, OnlyTheFrontCornerSeesTheChildBeforeTheBumper) {
  for (const SensorModel model :
       {SensorModel::kHdl64e, SensorModel::kVlp16, SensorModel::kOusterOs1}) {
    Scene scene = BumperScene();
    scene.duration_s = 0.2;
    scene.sensor.model = model;
    SimulatedDrive drive(scene);
    PacketsOfSensor(&drive, 0);
    const ActorTruth child = drive.TruthAt(drive.ScanEnd(1)).at(0);
    EXPECT_NEAR(child.box.centre.x - child.box.length_m / 2, scene.ego.shape.front_m + 0.5, 1e-9);
    EXPECT_GT(drive.PointsOn(child.id, 1, 1), 300);
    EXPECT_EQ(drive.PointsOn(child.id, 1), drive.PointsOn(child.id, 1, 1));
  }
}

}  // namespace
}  // namespace sightline::sim
