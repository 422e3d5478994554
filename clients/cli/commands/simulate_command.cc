// `sightline simulate`: writes a simulated recording and its ground truth.

#include <algorithm>
#include <array>
#include <iostream>
#include <nlohmann/json.hpp>

#include "absl/strings/str_format.h"
#include "clients/cli/command.h"
#include "clients/cli/stoppable_recording.h"
#include "clients/evaluation/files/truth_folder.h"
#include "clients/evaluation/simulated_truth.h"
#include "clients/recordings/packets/packet_folder.h"
#include "clients/simulator/props.h"
#include "clients/simulator/scenarios.h"

namespace sightline::cli {
namespace {

// In the order of sim::SensorModel.
constexpr std::array kSensorNames = {"HDL-64E", "VLP-16", "OS1-64"};

class SimulateCommand final : public Command {
 public:
  Usage Describe() override {
    Argument scenario = {"SCENARIO", &scenario_, "", "The scenario to simulate"};
    for (const sim::Scenario& known : sim::Scenarios()) scenario.choices.emplace_back(known.name);
    scenario.required_unless = "--list";
    return {"simulate",
            "Write a simulated recording with its truth",
            "sightline simulate lane-change --out drive --seed 2",
            {scenario,
             {.name = "--out",
              .target = &out_,
              .value_name = "DIR",
              .help = "Write the recording here",
              .required_unless = "--list"},
             {"--seed", &seed_, "N", "Decides the traffic, the houses and the noise"},
             {"--sensor",
              &sensor_,
              "NAME",
              "The sensor on the roof",
              {kSensorNames.begin(), kSensorNames.end()}},
             {"--corner-sensors", &corner_sensors_, "", "Add two low sensors, and write a rig"},
             {"--list", &list_, "", "List the scenarios instead"},
             {"--json", &json_, "", "List them as JSON"}}};
  }

  absl::Status Run() override {
    if (!list_) return Simulate();
    nlohmann::json scenarios;
    for (const sim::Scenario& scenario : sim::Scenarios()) {
      scenarios.push_back({{"name", scenario.name}, {"summary", scenario.summary}});
      if (!json_) std::cout << absl::StrFormat("%-12s %s\n", scenario.name, scenario.summary);
    }
    if (json_) std::cout << nlohmann::json{{"scenarios", scenarios}}.dump(2) << '\n';
    return absl::OkStatus();
  }

 private:
  absl::Status Simulate() const {
    if (out_.empty()) return absl::InvalidArgumentError("--out must name a directory");
    absl::StatusOr<sim::Scene> scene = sim::MakeScenario(scenario_, seed_);
    if (!scene.ok()) return scene.status();
    scene->sensor.model = static_cast<sim::SensorModel>(
        std::find(kSensorNames.begin(), kSensorNames.end(), sensor_) - kSensorNames.begin());
    if (corner_sensors_ && scene->other_sensors.empty()) sim::AddCornerSensors(&*scene);
    sim::SimulatedDrive drive(*scene);
    const std::filesystem::path folder = out_;
    absl::Status status = eval::CheckTruthMayReplace(folder / eval::kTruthFolder);
    if (!status.ok()) return status;

    CatchStopSignal();
    StoppableRecording stoppable(&drive);
    status = WritePacketFolder(&stoppable, folder);
    if (!status.ok()) return status;
    eval::Truth truth = eval::TruthOf(drive);
    const double written_s =
        stoppable.stopped()
            ? std::max(0.0, sim::SimulatedDrive::SceneSeconds(stoppable.last_packet_time()))
            : scene->duration_s;
    if (stoppable.stopped()) {
      // Keeps the scan in progress, because a replay may answer it.
      const auto in_progress =
          std::ranges::lower_bound(truth.scans, written_s, {}, &eval::TrueScan::time_s);
      if (in_progress != truth.scans.end()) truth.scans.erase(in_progress + 1, truth.scans.end());
    }
    status = WriteTruthFolder(truth, folder / eval::kTruthFolder);
    if (!status.ok()) return status;
    std::cout << absl::StrFormat("Wrote %g s of %s with %d road users to %s\n", written_s,
                                 scenario_, scene->actors.size(), out_);
    return stoppable.stopped() ? InterruptedError() : absl::OkStatus();
  }

  std::string scenario_;
  std::string out_;
  std::string sensor_ = kSensorNames.front();
  int seed_ = 1;
  bool corner_sensors_ = false;
  bool list_ = false;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeSimulateCommand() { return std::make_unique<SimulateCommand>(); }

}  // namespace sightline::cli
