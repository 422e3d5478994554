#ifndef SIGHTLINE_TESTS_SUPPORT_LANE_HAZARDS_H_
#define SIGHTLINE_TESTS_SUPPORT_LANE_HAZARDS_H_

#include <array>

#include "engine/core/pose_buffer.h"
#include "engine/core/scan.h"
#include "engine/result.h"

namespace sightline::test {

// A box that stands on the lane, hangs over it, or with a negative bottom, is dug out of it.
struct LaneHazard {
  bool is_ditch() const { return bottom_m < 0; }
  // With the middle of its near side at `start`.
  Box FootprintAt(Vec2 start, double heading_rad) const {
    return {start + depth_m / 2 * Direction(heading_rad), heading_rad, depth_m, width_m};
  }

  const char* name;
  double depth_m;  // Along the lane.
  double width_m;
  double bottom_m;
  double top_m;
};

inline constexpr std::array<LaneHazard, 5> kLaneHazards = {{{"curb", 15, 30, 0, 0.15},
                                                            {"box", 0.3, 0.3, 0, 0.3},
                                                            {"person", 0.45, 1.75, 0, 0.25},
                                                            {"bar", 0.1, 6, 1.15, 1.25},
                                                            {"ditch", 1.5, 30, -0.5, 0}}};

// The scan of a cheaper sensor, with every nth ring.
Scan WithEveryNthRing(const Scan& scan, int n);

// Ray-casts a hazard into a measured scan. It stands on the ground that the scan shows at
// `footprint`, or where it shows none, at `usual_ground_z`. It also stops beams that gave no
// return.
void PutIntoScan(const LaneHazard& hazard, const Box& footprint, double usual_ground_z,
                 const PoseBuffer& poses, const Pose& vehicle_from_sensor, Scan* scan);

// Follows an approach to a hazard, and finds the gap from which it ended both lengths in every
// scan.
class ApproachRecord {
 public:
  // `gap_m` is from the vehicle's front to the hazard.
  void Add(double gap_m, const Corridor& corridor);

  // 0 if a length went past the hazard in the last scan.
  double ended_from_m() const { return ended_from_m_; }
  // How far before the hazard the longer of the two ended in the last scan.
  double shortfall_m() const { return shortfall_m_; }

 private:
  double ended_from_m_ = 0;
  double shortfall_m_ = 0;
};

}  // namespace sightline::test

#endif  // SIGHTLINE_TESTS_SUPPORT_LANE_HAZARDS_H_
