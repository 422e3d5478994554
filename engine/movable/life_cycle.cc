#include "engine/movable/life_cycle.h"

#include <algorithm>

namespace sightline {
namespace {

constexpr double kMaxLogOdds = 5;

// From 0 to 1: how clearly one hypothesis shows motion. A handful of returns may be leaves.
double Evidence(const Hypothesis& hypothesis) {
  constexpr double kClearShare = 0.5;
  constexpr double kClearPoints = 8;
  return std::min(hypothesis.entered_share / kClearShare, 1.0) *
         std::min(hypothesis.entered_share * hypothesis.points / kClearPoints, 1.0);
}

}  // namespace

LifeCycle::LifeCycle(const TrackerOptions& options, const Hypothesis& first)
    : options_(&options),
      first_seen_(first.time),
      last_seen_(first.time),
      last_scan_(first.time),
      evidence_(Evidence(first)),
      existence_log_odds_(Evidence(first) - 1) {}

void LifeCycle::Seen(const Hypothesis& hypothesis, Vec2 travel, Speed speed, double surprise) {
  constexpr double kEvidenceKept = 0.85;
  constexpr double kErraticSurprise = 9;
  // What stops before it has come anywhere is better kept in the grid.
  constexpr TimeNs kFalseStartNs = kNsPerSecond / 2;
  ++updates_;
  last_seen_ = last_scan_ = std::max(hypothesis.time, last_seen_);
  missed_in_view_s_ = 0;
  displacement_ = displacement_ + travel;
  farthest_m_ = std::max(farthest_m_, Norm(displacement_));
  evidence_ = kEvidenceKept * evidence_ + Evidence(hypothesis);
  if (!confirmed() && surprise > kErraticSurprise) evidence_ /= 2;
  existence_log_odds_ = std::min(existence_log_odds_ + 0.3 + Evidence(hypothesis), kMaxLogOdds);

  switch (motion_) {
    case ObjectMotion::kUnknown:
      if (DeservesConfirming(speed)) motion_ = ObjectMotion::kMoving;
      break;
    case ObjectMotion::kMoving:
      if (speed.mps < options_->stop_speed_mps || evidence_ < 0.1) motion_ = ObjectMotion::kStopped;
      break;
    case ObjectMotion::kStopped:
      if (speed.IsSurelyAbove(options_->start_speed_mps, 2) && evidence_ > 0.2) {
        motion_ = ObjectMotion::kMoving;
      }
      break;
  }
  if (motion_ == ObjectMotion::kMoving) last_moving_ = last_seen_;
  ended_ = motion_ == ObjectMotion::kStopped && farthest_m_ < 1 &&
           last_seen_ - last_moving_ > kFalseStartNs;
}

bool LifeCycle::DeservesConfirming(Speed speed) const {
  // Less than this is within the jitter of a box.
  constexpr double kMinDistanceM = 0.35;
  if (updates_ < options_->confirm_updates || !speed.IsSurelyAbove(options_->start_speed_mps, 2)) {
    return false;
  }
  const double distance_m = Norm(displacement_);
  const bool beyond_doubt =
      evidence_ > 1.8 && speed.IsSurelyAbove(0, 2.5) && distance_m > kMinDistanceM;
  return beyond_doubt || (distance_m >= options_->confirm_distance_m && evidence_ > 1.0);
}

void LifeCycle::Missed(TimeNs time, bool hidden) {
  constexpr double kTentativeS = 0.25;
  const double elapsed_s = ToSeconds(std::max<TimeNs>(time - last_scan_, 0));
  last_scan_ = time;
  if (!hidden) missed_in_view_s_ += elapsed_s;
  existence_log_odds_ = std::max(existence_log_odds_ - (hidden ? 2 : 10) * elapsed_s, -kMaxLogOdds);
  const double unseen_s = ToSeconds(time - last_seen_);
  // A track is trusted to coast for no longer than it has been followed.
  const double max_unseen_s = std::clamp(2 * ToSeconds(last_seen_ - first_seen_),
                                         options_->max_missed_s, options_->max_hidden_s);
  ended_ = confirmed() ? missed_in_view_s_ > options_->max_missed_s || unseen_s > max_unseen_s
                       : unseen_s > kTentativeS || updates_ == 1;
}

double LifeCycle::existence_probability() const { return 1 / (1 + std::exp(-existence_log_odds_)); }

}  // namespace sightline
