#include "loadtest/source_flags.h"

#include <memory>
#include <utility>

#include "clients/simulator/scenarios.h"
#include "clients/simulator/simulated_drive.h"
#include "loadtest/check_flags.h"

namespace sightline::load {
namespace {

absl::StatusOr<std::unique_ptr<Recording>> Simulate(const std::string& scenario,
                                                    const std::string& model) {
  absl::StatusOr<sim::Scene> scene = sim::MakeScenario(scenario, /*seed=*/1);
  if (!scene.ok()) return scene.status();
  if (model == "VLP-16") {
    scene->sensor.model = sim::SensorModel::kVlp16;
  } else if (!model.empty() && model != "HDL-64E") {
    return absl::InvalidArgumentError("without --recording, --model is HDL-64E or VLP-16");
  }
  scene->other_sensors.clear();  // A lap is the packets of one sensor.
  return std::make_unique<sim::SimulatedDrive>(*std::move(scene));
}

}  // namespace

void SourceFlags::Describe(cli::Usage* usage) {
  usage->arguments.insert(
      usage->arguments.end(),
      {{"--scenario", &scenario_, "NAME", "The simulated drive that the vehicles repeat"},
       {"--recording", &recording_, "PATH", "Repeat this recording of packets instead"},
       {"--lap-seconds", &lap_s_, "S", "Repeat at most this much of it"},
       {"--batch-ms", &batch_ms_, "MS", "Send packets and a pose at least this often"}});
  recording_flags_.DescribeSensor(usage);
  recording_flags_.DescribeMount(usage);
  recording_flags_.DescribeTopic(usage);
  recording_flags_.DescribePoses(usage);
}

absl::StatusOr<PacketLoop> SourceFlags::MakeLoop() const {
  const absl::Status status =
      CheckFlags({{"--lap-seconds", lap_s_, 0.25, 600}, {"--batch-ms", batch_ms_, 1, 200}});
  if (!status.ok()) return status;
  const absl::StatusOr<RecordingOptions> options = recording_flags_.ToOptions();
  if (!options.ok()) return options.status();
  const absl::StatusOr<std::unique_ptr<Recording>> recording =
      recording_.empty() ? Simulate(scenario_, options->model)
                         : OpenRecording(recording_, *options);
  if (!recording.ok()) return recording.status();
  absl::StatusOr<Lap> lap = ReadLap(recording->get(), FromSeconds(lap_s_));
  if (!lap.ok()) return lap.status();
  return PacketLoop::Create(*std::move(lap), FromSeconds(batch_ms_ / 1000));
}

}  // namespace sightline::load
