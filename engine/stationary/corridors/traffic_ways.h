#ifndef SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_TRAFFIC_WAYS_H_
#define SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_TRAFFIC_WAYS_H_

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/frame/tracked_box.h"
#include "engine/stationary/corridor.h"

namespace sightline {

// Remembers where tracked vehicles have driven. That shows where the lanes go, and for a few
// seconds, that nothing stationary stands there.
class TrafficWays {
 public:
  // A vehicle's box at one time.
  struct Footprint {
    Box box;  // Its heading is the direction of travel.
    TimeNs time = 0;
  };
  struct Way {
    uint64_t track_id = 0;
    std::vector<Footprint> footprints;  // Oldest first, about kSpacingM apart.
  };
  using State = std::vector<Way>;

  static constexpr double kSpacingM = 1.5;

  explicit TrafficWays(double driven_over_lifetime_s)
      : driven_over_lifetime_(FromSeconds(driven_over_lifetime_s)) {}

  const State& ways() const { return ways_; }
  void Restore(State ways) { ways_ = std::move(ways); }

  // Adds where the tracks are at `time`, and forgets what is old.
  void Update(TimeNs time, std::span<const TrackedBox> boxes);
  void GetTraffic(TimeNs time, std::span<const TrackedBox> boxes, Traffic* traffic) const;

  // Whether the vehicle has gone far enough to be no jitter of a standing thing's box.
  static bool IsEstablished(const Way& way) { return way.footprints.size() >= 3; }

 private:
  TimeNs driven_over_lifetime_;
  State ways_;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_STATIONARY_CORRIDORS_TRAFFIC_WAYS_H_
