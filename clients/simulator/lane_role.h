#ifndef SIGHTLINE_CLIENTS_SIMULATOR_LANE_ROLE_H_
#define SIGHTLINE_CLIENTS_SIMULATOR_LANE_ROLE_H_

#include <cstdint>

namespace sightline::sim {

// The position of a lane relative to the ego vehicle's.
enum class LaneRole : uint8_t { kOwn, kLeft, kRight, kOncoming };

}  // namespace sightline::sim

#endif  // SIGHTLINE_CLIENTS_SIMULATOR_LANE_ROLE_H_
