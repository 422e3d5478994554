#include "tests/support/run_scene.h"

#include <memory>
#include <utility>
#include <variant>

#include "engine/sensors/packet_assembler.h"
#include "tests/support/bytes.h"

namespace sightline::test {

absl::Status ForEachScanOfRig(
    sim::Scene scene, const std::function<absl::Status(int sensor, const SceneStep&)>& on_scan) {
  sim::SimulatedDrive drive(std::move(scene));
  const RecordingInfo& info = drive.info();
  std::vector<SensorInfo> sensors = {
      {"", info.sensor_model, info.calibration, info.vehicle_from_sensor}};
  sensors.insert(sensors.end(), info.other_sensors.begin(), info.other_sensors.end());
  std::vector<std::unique_ptr<PacketAssembler>> assemblers;
  for (const SensorInfo& sensor : sensors) {
    auto assembler =
        PacketAssembler::Create(sensor.model, sensor.calibration,
                                PacketAssemblerOptions::ForMount(sensor.vehicle_from_sensor));
    if (!assembler.ok()) return assembler.status();
    assemblers.push_back(*std::move(assembler));
  }
  absl::Status status;
  PoseBuffer poses;
  Scan scan;
  std::vector<int> indices(sensors.size());
  for (Record record; status.ok() && drive.Next(&record).value();) {
    if (const auto* batch = std::get_if<PacketBatch>(&record)) {
      for (const Packet& packet : *batch) {
        status.Update(assemblers[packet.sensor]->Add(AsBytes(packet.payload), packet.arrival_time));
      }
      continue;
    }
    // The pose that follows a batch spans every scan which the batch finished.
    status = poses.Add(std::get<TimedPose>(record));
    for (int sensor = static_cast<int>(sensors.size()) - 1; sensor >= 0; --sensor) {
      while (status.ok() && assemblers[sensor]->TakeScan(&scan)) {
        status = on_scan(sensor, {indices[sensor]++, scan, poses, drive});
      }
    }
  }
  return status;
}

absl::Status ForEachScan(sim::Scene scene,
                         const std::function<absl::Status(const SceneStep&)>& on_scan) {
  return ForEachScanOfRig(std::move(scene), [&](int sensor, const SceneStep& step) {
    return sensor == 0 ? on_scan(step) : absl::OkStatus();
  });
}

EngineOptions OptionsForRig(const sim::Scene& scene, EngineOptions options) {
  options.vehicle = scene.ego.shape;
  options.vehicle_from_sensor = scene.sensor.VehicleFromSensor();
  for (const sim::Sensor& sensor : scene.other_sensors)
    options.other_mounts.push_back(sensor.VehicleFromSensor());
  return options;
}

absl::Status RunScene(sim::Scene scene, const std::function<void(const EngineStep&)>& on_result,
                      const RunOptions& options) {
  const absl::StatusOr<std::unique_ptr<Engine>> created =
      Engine::Create(OptionsForRig(scene, options.engine));
  if (!created.ok()) return created.status();
  Engine& engine = **created;
  if (absl::Status status = engine.SetPaths(options.paths); !status.ok()) return status;

  Result result;
  return ForEachScanOfRig(std::move(scene), [&](int sensor, const SceneStep& step) {
    if (sensor != 0) {
      // A sensor that was cut off completes its last turn only when it is back. The server drops
      // that scan too.
      const bool is_stale = step.poses.newest_time() - step.scan.end_time() > kNsPerSecond;
      return is_stale ? absl::OkStatus() : engine.AddScan(sensor, step.scan, step.poses, &result);
    }
    absl::Status status = engine.Process(step.scan, step.poses, &result);
    if (status.ok()) on_result({step, result, engine});
    return status;
  });
}

}  // namespace sightline::test
