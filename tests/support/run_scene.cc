#include "tests/support/run_scene.h"

#include <memory>
#include <utility>

#include "engine/sensors/packet_assembler.h"
#include "tests/support/bytes.h"

namespace sightline::test {

absl::Status ForEachScan(sim::Scene scene,
                         const std::function<absl::Status(const SceneStep&)>& on_scan) {
  sim::SimulatedDrive drive(std::move(scene));
  const auto assembler =
      PacketAssembler::Create(drive.info().sensor_model, drive.info().calibration);
  absl::Status status = assembler.status();
  PoseBuffer poses;
  Scan scan;
  int index = 0;
  for (Record record; status.ok() && drive.Next(&record).value();) {
    if (const auto* batch = std::get_if<PacketBatch>(&record)) {
      for (const Packet& packet : *batch) {
        status.Update((*assembler)->Add(AsBytes(packet.payload), packet.arrival_time));
      }
      continue;
    }
    // The pose that follows a batch spans every scan which the batch finished.
    status = poses.Add(std::get<TimedPose>(record));
    while (status.ok() && (*assembler)->TakeScan(&scan)) {
      status = on_scan({index++, scan, poses, drive});
    }
  }
  return status;
}

absl::Status RunScene(sim::Scene scene, const std::function<void(const EngineStep&)>& on_result,
                      const RunOptions& options) {
  EngineOptions engine_options = options.engine;
  engine_options.vehicle = scene.ego.shape;
  engine_options.vehicle_from_sensor = {.position = {0, 0, scene.sensor.height_m}};
  const absl::StatusOr<std::unique_ptr<Engine>> created = Engine::Create(engine_options);
  if (!created.ok()) return created.status();
  Engine& engine = **created;
  if (absl::Status status = engine.SetPaths(options.paths); !status.ok()) return status;

  Result result;
  return ForEachScan(std::move(scene), [&](const SceneStep& step) {
    absl::Status status = engine.Process(step.scan, step.poses, &result);
    if (status.ok()) on_result({step, result, engine});
    return status;
  });
}

}  // namespace sightline::test
