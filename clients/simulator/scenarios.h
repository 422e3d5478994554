// The named scenarios of `sightline simulate`. The seed decides vehicles, gaps, speeds, houses and
// the sensor's noise.

#ifndef SIGHTLINE_CLIENTS_SIMULATOR_SCENARIOS_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_SCENARIOS_H_

#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "clients/simulator/scene.h"

namespace sightline::sim {

// Three lanes each way. The car ahead brakes hard and pulls away again, into a bend.
Scene FollowingScene(uint64_t seed);

// The same road with a faster lane on the left and a slower one on the right. One car cuts in
// ahead, and another leaves the lane behind.
Scene LaneChangeScene(uint64_t seed);

// The ego vehicle halts at a junction behind a car that also waits to turn left. Two lanes of
// oncoming traffic come out of a bend.
Scene LeftTurnScene(uint64_t seed);

// Three lanes each way at 22 to 36 m/s, between barriers and into a bend. The ego vehicle passes
// two long trucks, and is passed by a car that keeps 0.4 m from the central barrier. Only the own
// carriageway has lanes.
Scene MotorwayScene(uint64_t seed);

// A standing van with the rig of AddCornerSensors. Actor 1 is a child who stands 0.5 m before its
// bumper, below the lowest beam of the roof sensor, whatever its model. Only sensor 1,
// "front_left", sees it. The road ahead is clear.
Scene BumperScene(uint64_t seed = 1);

struct Scenario {
  const char* name;
  const char* summary;
  Scene (*make)(uint64_t seed);
};

std::span<const Scenario> Scenarios();

// If the name is unknown, the error lists the known ones.
absl::StatusOr<Scene> MakeScenario(absl::string_view name, uint64_t seed);

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_SCENARIOS_H_
