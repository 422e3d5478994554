#ifndef SIGHTLINE_TESTS_SUPPORT_RUN_SCENE_H_
#define SIGHTLINE_TESTS_SUPPORT_RUN_SCENE_H_

#include <functional>
#include <vector>

#include "absl/status/status.h"
#include "clients/simulator/simulated_drive.h"
#include "engine/engine.h"

namespace sightline::test {

// One scan of a simulated drive. The references hold during the callback only.
struct SceneStep {
  int index = 0;  // From 0.
  const Scan& scan;
  const PoseBuffer& poses;  // They span the scan.
  const sim::SimulatedDrive& drive;
};

// Plays `scene` through a PacketAssembler. Stops at the first error, the callback's included.
absl::Status ForEachScan(sim::Scene scene,
                         const std::function<absl::Status(const SceneStep&)>& on_scan);

struct EngineStep : SceneStep {
  const Result& result;
  const Engine& engine;  // For ClassifyPoints.
};

struct RunOptions {
  EngineOptions engine;  // The vehicle and the mount are taken from the scene instead.
  std::vector<Path> paths;
};

// The engine's options for the vehicle and the sensors of a scene.
EngineOptions OptionsForRig(const sim::Scene& scene, EngineOptions options = {});

// Plays a scene with any number of sensors, and hands on each scan with its sensor's index.
absl::Status ForEachScanOfRig(
    sim::Scene scene, const std::function<absl::Status(int sensor, const SceneStep&)>& on_scan);

// Plays `scene` through PacketAssemblers and an Engine. The first sensor's scans give the results.
absl::Status RunScene(sim::Scene scene, const std::function<void(const EngineStep&)>& on_result,
                      const RunOptions& options = {});

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_SUPPORT_RUN_SCENE_H_
