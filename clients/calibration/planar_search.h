// The coarse search for a level sensor's yaw and position, which gives ICP its starts.
//
// It is a Hough transform over the upright surfaces, seen from above. For each yaw, every pair of a
// sample and a patch that face the same way votes for the shift that brings them together. Each
// sample has one vote for any shift, and a surface counts by its length and not its height, so that
// the vehicles nearby do not outvote the houses.

#ifndef SIGHTLINE_CLIENTS_CALIBRATION_PLANAR_SEARCH_H_
#define SIGHTLINE_CLIENTS_CALIBRATION_PLANAR_SEARCH_H_

#include <span>
#include <vector>

#include "clients/calibration/registration.h"

namespace sightline::calibration {

struct SearchWindow {
  double max_yaw_rad = 0;  // To either side.
  double max_shift_m = 0;  // Along x and y.
};

// Up to `count` distinct mounts with the height and tilt of `centre`, those with most votes first.
// Empty if no upright surfaces can be brought together.
std::vector<Pose> SearchYawAndPosition(std::span<const Overlap> overlaps, const Pose& centre,
                                       const SearchWindow& window, int count);

}  // namespace sightline::calibration

#endif  // SIGHTLINE_CLIENTS_CALIBRATION_PLANAR_SEARCH_H_
