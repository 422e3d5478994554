#include "clients/cli/command.h"
#include "clients/cli/play.h"
#include "clients/simulator/simulated_drive.h"
#include "clients/simulator/town_scene.h"

namespace sightline::cli {
namespace {

class DemoCommand final : public Command {
 public:
  Usage Describe() override {
    return {"demo",
            "Send a simulated drive through a server in this process",
            "sightline demo --out results",
            {OutArgument(&options_.out), ThreadsArgument(&options_.threads)}};
  }

  absl::Status Run() override {
    sim::SimulatedDrive drive(sim::TownScene());
    return Play(&drive, options_);
  }

 private:
  PlayOptions options_ = {.session = "demo", .print_last_scan = true};
};

}  // namespace

std::unique_ptr<Command> MakeDemoCommand() { return std::make_unique<DemoCommand>(); }

}  // namespace sightline::cli
