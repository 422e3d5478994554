// Checks what a cloud's layout says about its lasers against the points: along a ring, the
// elevation hardly changes.

#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_RINGS_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_RINGS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "clients/recordings/warnings_by_cause.h"
#include "engine/core/point_cloud.h"

namespace sightline::internal {

// The ring of each point of an organised cloud. Empty if its rows are not its lasers.
std::vector<uint8_t> RingsOfRows(std::span<const CloudPoint> points, uint32_t height,
                                 WarningsByCause* warnings);

// Whether the lasers of `cloud.rings` sweep up and down, as in a pattern that does not repeat.
bool LasersChangeElevation(const PointCloud& cloud);

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_POINT_RINGS_H_
