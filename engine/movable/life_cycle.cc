#include "engine/movable/life_cycle.h"

#include <algorithm>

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
double Evidence(const Hypothesis& hypothesis, bool strides) {
  // Leaves flicker on the spot. Fewer returns suffice of what strides on as predicted.
  const double clear_points = strides ? 5 : 14;
  constexpr double kManyPoints = 80;
  const double entered_points = hypothesis.entered_share * hypothesis.points;
  const double clear_share = entered_points > kManyPoints ? 0.15 : 0.5;
  return (1 - hypothesis.settled_share) * std::min(hypothesis.entered_share / clear_share, 1.0) *
         std::min(entered_points / clear_points, 1.0) *
         std::min(hypothesis.points / clear_points, 1.0);
}

}  // namespace

LifeCycle::LifeCycle(const TrackerOptions& options, const Hypothesis& first)
    : options_(&options),
      first_seen_(first.time),
      last_seen_(first.time),
      last_scan_(first.time),
      first_place_(first.middle),
      last_place_(first.middle),
      credit_(Evidence(first, false)),
      existence_log_odds_(Evidence(first, false) - 1) {}

void LifeCycle::Seen(const Hypothesis& hypothesis, Vec2 velocity_mps, Speed speed,
                     double surprise) {
  constexpr double kErraticSurprise = 9;
  constexpr double kUpkeep = 0.25;
  constexpr int kTrialUpdates = 12;
  ++updates_;
  // After a long coast this may be another road user, so the track must prove itself again.
  if (proven_ && motion_ == ObjectMotion::kMoving &&
      ToSeconds(hypothesis.time - last_seen_) > options_->max_missed_s) {
    proven_ = false;
    credit_ = std::min(credit_, kProvenCredit - 2);
  }
  // A glimpse through a gap fits any box that passes behind the gap, and does not show its speed.
  const Vec2 expected = ToSeconds(hypothesis.time - last_seen_) * velocity_mps;
  const bool kept_pace =
      Norm(expected) < kJitterM ||
      Dot(hypothesis.middle - last_place_, expected) > 0.25 * Dot(expected, expected);
  const bool strides =
      kept_pace && Norm(expected) >= kJitterM && (updates_ == 2 || surprise < kErraticSurprise / 3);
  last_place_ = hypothesis.middle;
  last_seen_ = last_scan_ = std::max(hypothesis.time, last_seen_);
  missed_in_view_s_ = 0;

  const double evidence = kept_pace || proven_ ? Evidence(hypothesis, strides) : 0;
  existence_log_odds_ = std::min(existence_log_odds_ + 0.3 + evidence, kMaxLogOdds);
  // Moving in space that has long been occupied speaks against a track, and so does leaping.
  const bool at_rest = motion_ == ObjectMotion::kStopped && speed.mps < options_->start_speed_mps;
  const double doubt =
      at_rest ? 0 : kUpkeep + (evidence == 0 ? 3 : 1 - evidence) * hypothesis.settled_share;
  credit_ = std::clamp(credit_ + evidence - doubt, 0.0, kMaxCredit);
  if (!proven_ && (surprise > kErraticSurprise || !kept_pace)) credit_ /= 2;
  proven_ |= confirmed() && credit_ >= kProvenCredit;

  switch (motion_) {
    case ObjectMotion::kUnknown:
      if (kept_pace && DeservesConfirming(speed)) motion_ = ObjectMotion::kMoving;
      break;
    case ObjectMotion::kMoving:
      if (speed.mps < options_->stop_speed_mps) motion_ = ObjectMotion::kStopped;
      break;
    case ObjectMotion::kStopped:
      // A vehicle that pulls away enters no new cell for a while.
      if (speed.IsSurelyAbove(options_->start_speed_mps, evidence > kUpkeep ? 2 : 2.5) &&
          hypothesis.settled_share < 0.5) {
        motion_ = ObjectMotion::kMoving;
      }
      break;
  }
  // What shows no motion, or stops before it has proved itself, is better kept in the grid.
  const bool promising =
      !confirmed() && updates_ < kTrialUpdates &&
      (updates_ <= options_->confirm_updates || speed.IsSurelyAbove(options_->start_speed_mps, 2));
  ended_ = (credit_ == 0 && !promising) || (motion_ == ObjectMotion::kStopped && !proven_);
}

bool LifeCycle::DeservesConfirming(Speed speed) const {
  if (updates_ < options_->confirm_updates || !speed.IsSurelyAbove(options_->start_speed_mps, 2)) {
    return false;
  }
  const double distance_m = Norm(last_place_ - first_place_);
  const bool beyond_doubt = credit_ > 2 && speed.IsSurelyAbove(0, 2.5) && distance_m > kJitterM;
  return beyond_doubt || (distance_m >= options_->confirm_distance_m && credit_ > 1.3);
}

void LifeCycle::Missed(TimeNs time, bool hidden) {
  constexpr double kTentativeS = 0.25;
  constexpr double kMissCost = 0.7;
  const double elapsed_s = ToSeconds(std::max<TimeNs>(time - last_scan_, 0));
  last_scan_ = time;
  if (!hidden) missed_in_view_s_ += elapsed_s;
  existence_log_odds_ = std::max(existence_log_odds_ - (hidden ? 2 : 10) * elapsed_s, -kMaxLogOdds);
  const double unseen_s = ToSeconds(time - last_seen_);
  const double max_unseen_s = proven_ ? options_->max_hidden_s : options_->max_missed_s;
  if (!hidden) credit_ = std::max(credit_ - kMissCost, 0.0);
  ended_ = confirmed() ? missed_in_view_s_ > options_->max_missed_s || credit_ == 0 ||
                             unseen_s > max_unseen_s
                       : unseen_s > kTentativeS || updates_ == 1;
}

double LifeCycle::existence_probability() const { return 1 / (1 + std::exp(-existence_log_odds_)); }

}  // namespace sightline
