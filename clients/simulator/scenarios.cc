#include "clients/simulator/scenarios.h"

#include <array>
#include <string>

#include "absl/strings/str_cat.h"
#include "clients/simulator/scenes/forest_scene.h"
#include "clients/simulator/scenes/town_scene.h"

namespace sightline::sim {

std::span<const Scenario> Scenarios() {
  static constexpr std::array kScenarios = {
      Scenario{"town", "A street with a crossing, parked cars, cyclists and a hill", TownScene},
      Scenario{"forest", "A rutted track over a hill, with a bump, a branch and a rock",
               ForestScene},
      Scenario{"following", "Dense traffic on three lanes; the car ahead brakes", FollowingScene},
      Scenario{"lane-change", "Dense traffic; lanes differ in speed, and cars change between them",
               LaneChangeScene},
      Scenario{"left-turn", "Waiting at a junction behind a car, facing oncoming traffic",
               LeftTurnScene},
      Scenario{"motorway", "Barriers, long trucks, a car close to the barrier, oncoming traffic",
               MotorwayScene},
      Scenario{"bumper", "A rig of three sensors; only a low one sees the child before the bumper",
               BumperScene}};
  return kScenarios;
}

absl::StatusOr<Scene> MakeScenario(absl::string_view name, uint64_t seed) {
  std::string names;
  for (const Scenario& scenario : Scenarios()) {
    if (name == scenario.name) return scenario.make(seed);
    absl::StrAppend(&names, names.empty() ? "" : ", ", scenario.name);
  }
  return absl::InvalidArgumentError(
      absl::StrCat("there is no scenario \"", name, "\"; choose one of ", names));
}

}  // namespace sightline::sim
