#ifndef SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_TURN_JOINER_H_
#define SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_TURN_JOINER_H_

#include <optional>
#include <vector>

#include "clients/recordings/clouds/cloud_converter.h"

namespace sightline::internal {

// Joins clouds that each hold a part of a turn, as Velodyne's ROS driver publishes them in dual
// return mode. A part must begin when and where the one before it ended, so the clouds of a sensor
// with a limited field of view stay apart. A part that starts over where the one before it started,
// long before a head could be back there, is the sweep of a mirror: its points keep their own
// times.
class TurnJoiner {
 public:
  // Appends the turns that are now complete to `turns`.
  void Add(TimedCloud next, std::vector<PointCloud>* turns);
  void Flush(std::vector<PointCloud>* turns);

  bool has_joined() const { return has_joined_; }

 private:
  bool Continues(const TimedCloud& next) const;
  bool StartsOver(const TimedCloud& next) const;
  void Append(const TimedCloud& next);

  std::optional<TimedCloud> open_;  // The parts so far.
  bool has_joined_ = false;
  bool sweeps_ = false;
};

}  // namespace sightline::internal

#endif  // SIGHTLINE_CLIENTS_RECORDINGS_CLOUDS_TURN_JOINER_H_
