#ifndef SIGHTLINE_ENGINE_PREPROCESSING_SIGHT_HISTORY_H_
#define SIGHTLINE_ENGINE_PREPROCESSING_SIGHT_HISTORY_H_

#include <cstdint>
#include <vector>

#include "engine/core/clusters.h"
#include "engine/core/placed_scan.h"

namespace sightline {

// What the beams of the last scans passed through. It answers in three dimensions, so that a car
// seen over a guard rail or a hedge is judged like one in the open.
class SightHistory {
 public:
  void Clear() { count_ = 0; }

  // Makes `scan` the present one.
  void Add(const PlacedScan& scan);

  // Whether a volume of the present scan has moved to its place: beams passed through the place
  // earlier, or they ended just before it on something that is no longer there. The second sign
  // is all that a vehicle gives which drives away from the sensor.
  bool HasMovedIn(const Volume& volume) const;

 private:
  static constexpr int kScansKept = 6;

  // One scan's first returns.
  struct Image {
    TimeNs time = 0;
    Vec3 origin;
    BeamFan fan;
    int rings = 0;
    float ring_step_rad = 0;
    std::vector<int16_t> range_cm;  // 0 without a return.
    std::vector<int16_t> slope;     // Rise over range, scaled; below every query without a return.
  };

  // A vertical line in an image's local frame.
  struct Place {
    float x;
    float y;
    float bottom_z;
    float top_z;
  };

  struct Sight {
    bool free = false;
    // If beams towards the place all ended before it: where the farthest did.
    bool blocked = false;
    Place blocker = {};
    float gap_m = 0;
  };

  static Sight Look(const Image& image, const Place& place);
  const Image& Past(int scans_ago) const {
    return images_[(newest_ + kScansKept - scans_ago) % kScansKept];
  }

  std::vector<Image> images_ = std::vector<Image>(kScansKept);
  int newest_ = 0;
  int count_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_SIGHT_HISTORY_H_
