#include "engine/movable/tracks/life_cycle.h"

#include <algorithm>
#include <cmath>

namespace sightline {
namespace {

constexpr double kMaxLogOdds = 5;
// The middle of a cluster that stands still wanders by this much.
constexpr double kJitterM = 0.5;

// The credit of a track that has shown itself to be a road user, and the most that it can have.
constexpr double kProvenCredit = 6;
constexpr double kMaxCredit = 10;

// From 0 to 1: how clearly one hypothesis shows motion. A handful of returns may be leaves, while
// the front of a long vehicle is a small share of it.
double Evidence(const Hypothesis& hypothesis, bool advanced_as_predicted) {
  // Leaves flicker without going anywhere. So a hypothesis that has advanced as its track predicted
  // needs fewer returns to count fully.
  const double clear_points = advanced_as_predicted ? 5 : 14;
  constexpr double kManyPoints = 80;
  const double entered_points = hypothesis.entered_share * hypothesis.points;
  const double clear_share = entered_points > kManyPoints ? 0.15 : 0.5;
  return (1 - hypothesis.settled_share) * std::min(hypothesis.entered_share / clear_share, 1.0) *
         std::min(entered_points / clear_points, 1.0) *
         std::min(hypothesis.points / clear_points, 1.0);
}

}  // namespace

LifeCycle::LifeCycle(const Hypothesis& first)
    : first_seen_(first.time),
      last_seen_(first.time),
      last_scan_(first.time),
      first_position_(first.middle),
      last_position_(first.middle),
      credit_(Evidence(first, false)),
      existence_log_odds_(Evidence(first, false) - 1) {}

void LifeCycle::Seen(const TrackerOptions& options, const Hypothesis& hypothesis, Vec2 velocity_mps,
                     Speed speed, double distance_squared) {
  constexpr double kErraticDistanceSquared = 9;
  constexpr double kLossPerScan = 0.25;
  constexpr int kTrialUpdates = 12;
  ++updates_;
  // After a long coast this may be another road user, so the track must prove itself again.
  if (proven_ && motion_ == ObjectMotion::kMoving &&
      ToSeconds(hypothesis.time - last_seen_) > options.max_missed_s) {
    proven_ = false;
    credit_ = std::min(credit_, kProvenCredit - 2);
  }
  // An object that is seen through a gap seems to stand at the gap. It counts as moving only once
  // it has covered a quarter of the predicted distance.
  const Vec2 expected = ToSeconds(hypothesis.time - last_seen_) * velocity_mps;
  const bool progressed =
      Norm(expected) < kJitterM ||
      Dot(hypothesis.middle - last_position_, expected) > 0.25 * Dot(expected, expected);
  const bool advanced_as_predicted =
      progressed && Norm(expected) >= kJitterM &&
      (updates_ == 2 || distance_squared < kErraticDistanceSquared / 3);
  last_position_ = hypothesis.middle;
  last_seen_ = last_scan_ = std::max(hypothesis.time, last_seen_);
  missed_in_view_s_ = 0;

  const double evidence = progressed || proven_ ? Evidence(hypothesis, advanced_as_predicted) : 0;
  existence_log_odds_ = std::min(existence_log_odds_ + 0.3 + evidence, kMaxLogOdds);
  // A track loses a little credit in every scan, and more the more of it lies in settled cells. One
  // that is at rest loses none. An unproven track that jumps loses half.
  const bool at_rest = motion_ == ObjectMotion::kStopped && speed.mps < options.start_speed_mps;
  const double loss =
      at_rest ? 0 : kLossPerScan + (evidence == 0 ? 3 : 1 - evidence) * hypothesis.settled_share;
  credit_ = std::clamp(credit_ + evidence - loss, 0.0, kMaxCredit);
  if (!proven_ && (distance_squared > kErraticDistanceSquared || !progressed)) credit_ /= 2;
  proven_ |= confirmed() && credit_ >= kProvenCredit;

  switch (motion_) {
    case ObjectMotion::kUnknown:
      if (progressed && DeservesConfirming(options, speed)) motion_ = ObjectMotion::kMoving;
      break;
    case ObjectMotion::kMoving:
      if (speed.mps < options.stop_speed_mps) motion_ = ObjectMotion::kStopped;
      break;
    case ObjectMotion::kStopped:
      // A vehicle that pulls away enters no new cell for a while.
      if (speed.IsSurelyAbove(options.start_speed_mps, evidence > kLossPerScan ? 2 : 2.5) &&
          hypothesis.settled_share < 0.5) {
        motion_ = ObjectMotion::kMoving;
      }
      break;
  }
  // A track that shows no motion, or stops before it is proven, ends. Its returns then go into the
  // grid as an obstacle. A new track gets a few scans to gain credit.
  const bool promising =
      !confirmed() && updates_ < kTrialUpdates &&
      (updates_ <= options.confirm_updates || speed.IsSurelyAbove(options.start_speed_mps, 2));
  ended_ = (credit_ == 0 && !promising) || (motion_ == ObjectMotion::kStopped && !proven_);
}

bool LifeCycle::DeservesConfirming(const TrackerOptions& options, Speed speed) const {
  if (updates_ < options.confirm_updates || !speed.IsSurelyAbove(options.start_speed_mps, 2)) {
    return false;
  }
  const double distance_m = Norm(last_position_ - first_position_);
  // At a walker's pace the filter's velocity is never very sure, but many scans that show motion
  // make up for that.
  const bool sure = credit_ >= kProvenCredit || (credit_ > 2 && speed.IsSurelyAbove(0, 2.5));
  const bool beyond_doubt = sure && distance_m > kJitterM;
  return beyond_doubt || (distance_m >= options.confirm_distance_m && credit_ > 1.3);
}

void LifeCycle::Missed(const TrackerOptions& options, TimeNs time, bool hidden) {
  constexpr double kTentativeS = 0.25;
  constexpr double kMissCost = 0.7;
  const double elapsed_s = ToSeconds(std::max<TimeNs>(time - last_scan_, 0));
  last_scan_ = time;
  if (!hidden) missed_in_view_s_ += elapsed_s;
  existence_log_odds_ = std::max(existence_log_odds_ - (hidden ? 2 : 10) * elapsed_s, -kMaxLogOdds);
  const double unseen_s = ToSeconds(time - last_seen_);
  const double max_unseen_s = proven_ ? options.max_hidden_s : options.max_missed_s;
  if (!hidden) credit_ = std::max(credit_ - kMissCost, 0.0);
  ended_ = confirmed()
               ? missed_in_view_s_ > options.max_missed_s || credit_ == 0 || unseen_s > max_unseen_s
               : unseen_s > kTentativeS || updates_ == 1;
}

double LifeCycle::existence_probability() const { return 1 / (1 + std::exp(-existence_log_odds_)); }

}  // namespace sightline
