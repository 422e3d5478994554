#ifndef SIGHTLINE_ENGINE_FRONTEND_GROUND_ROUGH_GROUND_H_
#define SIGHTLINE_ENGINE_FRONTEND_GROUND_ROUGH_GROUND_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/frontend/deskewed_scan.h"
#include "engine/frontend/ground/ring_sample.h"

namespace sightline {

// Finds ground that is rougher than the road, such as grass and gravel.
//
// A sample's bump is its height over the mean of its two neighbours on the ring. On asphalt that is
// range noise, which differs by sensor and falls with the beam's angle. So it is measured for each
// ring where that crosses the vehicle's own track. Ground is rough where most samples of a short
// stretch have twice that bump. A curb has only two such samples.
class RoughGroundFinder {
 public:
  // `rings` holds the samples of each ring of the scan, from the lowest.
  void Find(const DeskewedScan& scan, std::span<const std::vector<RingSample>> rings,
            std::vector<int32_t>* cells);

 private:
  std::vector<float> bumps_m_;  // By sample of one ring.
  std::vector<float> track_bumps_m_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_FRONTEND_GROUND_ROUGH_GROUND_H_
