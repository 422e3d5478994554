#include "engine/ego/landmark_matcher.h"

#include <Eigen/LU>
#include <Eigen/SVD>
#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "engine/core/fast_math.h"

namespace sightline {
namespace {

constexpr double kInlierM = 0.3;

}  // namespace

Pose LandmarkMatcher::Match(std::span<const Landmark> previous, std::span<const Landmark> present,
                            Vec2 origin, double reach_m) {
  constexpr double kMinSupport = 3;
  constexpr double kClearlyBetter = 1.4;
  FindPairs(previous, present, origin, reach_m);
  Motion motion = FitInliers(FindConsensus());
  if (Support(motion) < std::max(kMinSupport, kClearlyBetter * Support({}))) motion = {};

  moving_clusters_.clear();
  for (auto first = pairs_.begin(); first != pairs_.end();) {
    const Landmark& landmark = present[first->landmark];
    const auto last = std::find_if(first, pairs_.end(), [first](const Pair& pair) {
      return pair.landmark != first->landmark;
    });
    if (landmark.may_be_road_user &&
        std::none_of(first, last, [&](const Pair& pair) { return Fits(motion, pair); })) {
      moving_clusters_.push_back(landmark.cluster);
    }
    first = last;
  }
  return {{motion.shift.x, motion.shift.y, 0}, FromRollPitchYaw(0, 0, AngleOf(motion.turn))};
}

LandmarkMatcher::Fit LandmarkMatcher::Rate(std::span<const Landmark> previous,
                                           std::span<const Landmark> present,
                                           const PlanarMotion& motion) {
  FindPairsUnder(previous, present, motion, kInlierM);
  return {motion, Support({})};
}

LandmarkMatcher::Fit LandmarkMatcher::Refine(std::span<const Landmark> previous,
                                             std::span<const Landmark> present,
                                             const PlanarMotion& guess) {
  FindPairsUnder(previous, present, guess, 3 * kInlierM);
  return Polish({}, guess);
}

LandmarkMatcher::Fit LandmarkMatcher::Search(std::span<const Landmark> previous,
                                             std::span<const Landmark> present,
                                             const PlanarMotion& guess, double reach_m) {
  FindPairsUnder(previous, present, guess, reach_m);
  // Under a poor guess most pairs are wrong, so they are found again under the consensus.
  return Refine(previous, present, Polish(FindConsensus(), guess).motion);
}

void LandmarkMatcher::FindPairsUnder(std::span<const Landmark> previous,
                                     std::span<const Landmark> present, const PlanarMotion& guess,
                                     double reach_m) {
  const Motion motion = {Direction(guess.turn_rad), guess.shift};
  moved_.assign(present.begin(), present.end());
  for (Landmark& landmark : moved_) landmark.position = motion.Apply(landmark.position);
  FindPairs(previous, moved_, {}, reach_m);
}

LandmarkMatcher::Fit LandmarkMatcher::Polish(Motion correction, const PlanarMotion& guess) const {
  constexpr int kRounds = 3;
  for (int round = 0; round < kRounds; ++round) correction = FitInliers(correction);
  return {PlanarMotion{correction.shift, AngleOf(correction.turn)} * guess, Support(correction)};
}

bool LandmarkMatcher::Fits(const Motion& motion, const Pair& pair) {
  const Vec2 error = motion.Apply(pair.from) - pair.to;
  return Dot(error, error) < Square(kInlierM);
}

// Each landmark pairs with its two nearest of the same kind: at speed the nearest is often wrong.
void LandmarkMatcher::FindPairs(std::span<const Landmark> previous,
                                std::span<const Landmark> present, Vec2 origin, double reach_m) {
  constexpr float kHeightToleranceM = 0.7F;
  pairs_.clear();
  for (int index = 0; index < present.size(); ++index) {
    const Landmark& landmark = present[index];
    using Candidate = std::pair<double, const Landmark*>;
    Candidate nearest = {Square(reach_m), nullptr};
    Candidate second = nearest;
    for (const Landmark& other : previous) {
      const Vec2 offset = other.position - landmark.position;
      if (Dot(offset, offset) >= second.first || other.is_corner != landmark.is_corner ||
          std::abs(other.height_m - landmark.height_m) > kHeightToleranceM) {
        continue;
      }
      second = {Dot(offset, offset), &other};
      if (second.first < nearest.first) std::swap(second, nearest);
    }
    for (const Landmark* other : {nearest.second, second.second}) {
      if (other == nullptr) continue;
      pairs_.push_back({landmark.position - origin, other->position - origin, index,
                        std::min(landmark.weight, other->weight)});
    }
  }
}

double LandmarkMatcher::Support(const Motion& motion) const {
  double support = 0;
  for (const Pair& pair : pairs_) support += Fits(motion, pair) ? pair.weight : 0;
  return support;
}

LandmarkMatcher::Motion LandmarkMatcher::FindConsensus() const {
  constexpr int kTrials = 1500;  // Most end at the cheap test of the distance.
  constexpr double kMinBaselineM = 5;
  constexpr double kMaxTurnRad = 0.3;
  Motion best;
  double best_support = Support(best);
  std::minstd_rand random(1);
  for (int trial = 0; trial < std::min<size_t>(kTrials, Square(pairs_.size())); ++trial) {
    const Pair& a = pairs_[random() % pairs_.size()];
    const Pair& b = pairs_[random() % pairs_.size()];
    const Vec2 from = b.from - a.from;
    const Vec2 to = b.to - a.to;
    if (Norm(from) < kMinBaselineM || std::abs(Norm(from) - Norm(to)) > kInlierM) continue;
    Motion motion = {1 / (Norm(from) * Norm(to)) * Vec2{Dot(from, to), Cross(from, to)}};
    if (motion.turn.x < std::cos(kMaxTurnRad)) continue;
    motion.shift = 0.5 * (a.to + b.to) - motion.Apply(0.5 * (a.from + b.from));
    if (const double support = Support(motion); support > best_support) {
      best = motion;
      best_support = support;
    }
  }
  return best;
}

// The rotation of least squares is V U^T, for the SVD U S V^T of the pairs' cross-covariance.
LandmarkMatcher::Motion LandmarkMatcher::FitInliers(const Motion& motion) const {
  double weight = 0;
  Eigen::Vector2d from_sum = Eigen::Vector2d::Zero();
  Eigen::Vector2d to_sum = Eigen::Vector2d::Zero();
  Eigen::Matrix2d products = Eigen::Matrix2d::Zero();
  for (const Pair& pair : pairs_) {
    if (!Fits(motion, pair)) continue;
    const Eigen::Vector2d from(pair.from.x, pair.from.y);
    const Eigen::Vector2d to(pair.to.x, pair.to.y);
    weight += pair.weight;
    from_sum += pair.weight * from;
    to_sum += pair.weight * to;
    products += pair.weight * from * to.transpose();
  }
  if (weight == 0) return motion;
  const Eigen::JacobiSVD<Eigen::Matrix2d> svd(products - from_sum * to_sum.transpose() / weight,
                                              Eigen::ComputeFullU | Eigen::ComputeFullV);
  if (svd.singularValues()[0] < 1) return motion;
  Eigen::Matrix2d right = svd.matrixV();
  if (right.determinant() * svd.matrixU().determinant() < 0) right.col(1) *= -1;  // No mirror.
  const Eigen::Matrix2d rotation = right * svd.matrixU().transpose();
  const Eigen::Vector2d shift = (to_sum - rotation * from_sum) / weight;
  return {{rotation(0, 0), rotation(1, 0)}, {shift.x(), shift.y()}};
}

}  // namespace sightline
