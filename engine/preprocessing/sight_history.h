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

  // How a volume of the present scan came to its place.
  struct Arrival {
    // Beams passed through the place earlier.
    bool into_free_space = false;
    // Beams ended just before it, on something at (from_x, from_y) that is no longer there. This is
    // the only sign that a vehicle gives which drives away from the sensor.
    bool receded = false;
    float from_x = 0;
    float from_y = 0;
  };
  Arrival Explain(const Volume& volume) const;

 private:
  static constexpr int kScansKept = 11;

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
    float floor_z;  // Lower returns may be from the ground.
  };

  struct Sight {
    bool occupied = false;
    bool free = false;
    // If most beams towards the place ended before it: how far before, and where.
    bool blocked = false;
    float gap_m = 0;
    Place blocker = {};
  };

  static void Store(const PlacedScan& scan, Image* image);
  static Sight Look(const Image& image, const Place& place, float drift_m);
  const Image& Past(int scans_ago) const {
    return images_[(newest_ + kScansKept - scans_ago) % kScansKept];
  }

  std::vector<Image> images_ = std::vector<Image>(kScansKept);
  int newest_ = 0;
  int count_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_PREPROCESSING_SIGHT_HISTORY_H_
