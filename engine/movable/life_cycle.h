#ifndef SIGHTLINE_ENGINE_MOVABLE_LIFE_CYCLE_H_
#define SIGHTLINE_ENGINE_MOVABLE_LIFE_CYCLE_H_

#include "engine/movable/hypothesis.h"
#include "engine/movable/object.h"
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
// A speed alone proves nothing: the visible part of a hedge or a parked car slides along as the
// sensor passes. So a track must also keep entering space that was seen free.
class LifeCycle {
 public:
  LifeCycle(const TrackerOptions& options, const Hypothesis& first);

  // `surprise` is the squared Mahalanobis distance of the hypothesis.
  void Seen(const Hypothesis& hypothesis, Vec2 velocity_mps, Speed speed, double surprise);
  void Missed(TimeNs time, bool hidden);

  bool confirmed() const { return motion_ != ObjectMotion::kUnknown; }
  bool coasting() const { return last_scan_ != last_seen_; }
  bool ended() const { return ended_; }
  ObjectMotion motion() const { return motion_; }
  int updates() const { return updates_; }
  TimeNs first_seen() const { return first_seen_; }
  TimeNs last_seen() const { return last_seen_; }
  double existence_probability() const;

 private:
  bool DeservesConfirming(Speed speed) const;

  const TrackerOptions* options_;
  ObjectMotion motion_ = ObjectMotion::kUnknown;
  bool ended_ = false;
  int updates_ = 1;
  TimeNs first_seen_;
  TimeNs last_seen_;
  TimeNs last_scan_;

  double missed_in_view_s_ = 0;
  Vec2 first_place_;
  Vec2 last_place_;
  bool proven_ = false;
  double credit_ = 0;  // Roughly, the scans that showed it moving, less those that did not.
  double existence_log_odds_ = 0;
};

}  // namespace sightline

#endif  // SIGHTLINE_ENGINE_MOVABLE_LIFE_CYCLE_H_
