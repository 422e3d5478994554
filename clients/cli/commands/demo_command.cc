// `sightline demo`: replays the simulated town, and shows it in the viewer.

#include "clients/cli/command.h"
#include "clients/cli/replay/play.h"
#include "clients/simulator/scenes/town_scene.h"
#include "clients/simulator/simulated_drive.h"

namespace sightline::cli {
namespace {

class DemoCommand final : public Command {
 public:
  Usage Describe() override {
    Usage usage = {"demo",
                   "Drive a simulated vehicle through a town, and show it in a browser",
                   "sightline demo --out results",
                   {ThreadsArgument(&options_.threads)}};
    DescribeOutput(&options_, &usage);
    DescribeViewing(&options_, &usage);
    return usage;
  }

  absl::Status Run() override {
    return Play([] { return std::make_unique<sim::SimulatedDrive>(sim::TownScene()); }, options_);
  }

 private:
  PlayOptions options_ = {.session = "demo", .view = true, .print_last_scan = true};
};

}  // namespace

std::unique_ptr<Command> MakeDemoCommand() { return std::make_unique<DemoCommand>(); }

}  // namespace sightline::cli
