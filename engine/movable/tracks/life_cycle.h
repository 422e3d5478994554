#ifndef SIGHTLINE_ENGINE_MOVABLE_TRACKS_LIFE_CYCLE_H_
#define SIGHTLINE_ENGINE_MOVABLE_TRACKS_LIFE_CYCLE_H_

#include "engine/movable/object.h"
#include "engine/movable/shapes/hypothesis.h"
#include "engine/movable/tracker_options.h"

namespace sightline {

// A track's speed, and its standard deviation along the direction of travel.
struct Speed {
  bool IsSurelyAbove(double threshold_mps, double sigmas) const {
    return mps > threshold_mps && mps > sigmas * sigma_mps;
  }

  double mps = 0;
  double sigma_mps = 0;
};

// Decides whether a track is a road user, whether it moves, and when it ends.
//
// A speed alone proves nothing, because the visible part of a hedge or a parked car slides along as
// the sensor passes. So a track also has a score, `credit_`. It gains up to 1 in each scan in which
// the track enters space that was seen free, and loses in the others. A track is confirmed with
// enough speed and credit. With more credit it is `proven_`, and may then stop, or be hidden for
// longer, without ending. A track whose credit runs out ends.
class LifeCycle {
 public:
  LifeCycle() = default;
  explicit LifeCycle(const Hypothesis& first);

  // `distance_squared` is the squared Mahalanobis distance of the hypothesis.
  void Seen(const TrackerOptions& options, const Hypothesis& hypothesis, Vec2 velocity_mps,
            Speed speed, double distance_squared);
  void Missed(const TrackerOptions& options, TimeNs time, bool hidden);

  bool confirmed() const { return motion_ != ObjectMotion::kUnknown; }
  bool coasting() const { return last_scan_ != last_seen_; }
  bool ended() const { return ended_; }
  ObjectMotion motion() const { return motion_; }
  int updates() const { return updates_; }
  TimeNs first_seen() const { return first_seen_; }
  TimeNs last_seen() const { return last_seen_; }
  double existence_probability() const;

  template <typename Archive>
  void Serialize(Archive& archive) {
    archive(motion_, ended_, updates_, first_seen_, last_seen_, last_scan_, missed_in_view_s_,
            first_position_, last_position_, proven_, credit_, existence_log_odds_);
  }

 private:
  bool DeservesConfirming(const TrackerOptions& options, Speed speed) const;

  ObjectMotion motion_ = ObjectMotion::kUnknown;
  bool ended_ = false;
  int updates_ = 1;
  TimeNs first_seen_ = 0;
  TimeNs last_seen_ = 0;
  TimeNs last_scan_ = 0;

  double missed_in_view_s_ = 0;
  Vec2 first_position_;
  Vec2 last_position_;
  bool proven_ = false;
  double credit_ = 0;  // Roughly, the scans that showed it moving, less those that did not.
  double existence_log_odds_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_TRACKS_LIFE_CYCLE_H_
