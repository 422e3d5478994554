#ifndef SIGHTLINE_ENGINE_MOTION_ARRIVALS_H_
#define SIGHTLINE_ENGINE_MOTION_ARRIVALS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/core/frame/sensor_frame.h"

namespace sightline {

// The evidence that a volume has moved into its place.
struct Arrival {
  bool shows_motion() const { return into_free_space || receded; }

  // Beams passed through the place earlier.
  bool into_free_space = false;
  // Earlier beams ended just before the place, on something at (from_x, from_y) that is no longer
  // there. A vehicle that drives straight away from the sensor gives no other sign.
  bool receded = false;
  float from_x = 0;
  float from_y = 0;
};

// Finds out how volumes came to their places, by asking Visibility what earlier scans saw there.
//
// It looks back by a medium time first, which suits most road users. Where that shows nothing it
// tries a short time, for places that were hidden then, and a long one, for slow walkers.
class ArrivalFinder {
 public:
  // One Arrival for each of `volumes`. Valid until the next call.
  std::span<const Arrival> Find(const SensorFrame& frame, std::span<const int32_t> volumes);

 private:
  struct LookBack {
    int scans = 0;
    // Whether something may have receded at a vehicle's speed, or only by a few metres.
    bool allows_any_speed = false;
    bool skips_occupied = false;  // Leaves out the places that the previous look found occupied.
  };

  void Ask(const SensorFrame& frame, std::span<const int32_t> volumes, const LookBack& look);
  // For the occluders in probes_: whether the present scan sees through them.
  void AskWhetherGone(const Visibility& visibility, float pose_error_m);

  std::vector<Arrival> arrivals_;
  std::vector<uint8_t> was_occupied_;
  // One batch of questions, each with its index into arrivals_.
  std::vector<int> asked_;
  std::vector<Probe> probes_;
  std::vector<Sight> sights_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOTION_ARRIVALS_H_
