#include "engine/ego/pose_check.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/strings/str_cat.h"
#include "engine/core/fast_math.h"

namespace sightline {
namespace {

constexpr TimeNs kHistoryNs = 3 * kNsPerSecond;
// The longest time over which the two motions are compared.
constexpr TimeNs kWindowNs = 1'050'000'000;
// Scans that come sooner are not checked, so that a fast sensor costs no more.
constexpr TimeNs kMinIntervalNs = 75'000'000;
// A jump is spread over the scans that are deskewed with the poses on either side of it.
constexpr TimeNs kJumpSettlesNs = 250'000'000;
// The least summed weight of matched landmarks: three posts, or fifteen parked cars.
constexpr double kMinSupport = 6;

}  // namespace

bool PoseCheck::Check(const SensorFrame& frame, const Claim& claim,
                      std::vector<InputWarning>* warnings) {
  const TimeNs now = frame.time;
  const bool upright = IsUpright(claim.poses.At(now) * claim.posed_from_vehicle);
  if (!upright) Distrust(now);
  if (!state_.history.empty() && now - state_.history.back().time < kMinIntervalNs) return false;
  AddScan(frame, claim);
  const int steps = upright ? FindContradiction(claim) : 0;
  if (upright && MayJump(now) && (steps > 0 ? IsSingleStep(steps, claim) : BreaksVelocity(claim))) {
    state_.last_jump = now;
    return true;
  }

  if (!upright || steps > 0 || Jitters()) {
    Distrust(now);
    state_.by_scans |= steps > 0;
  } else if (state_.by_scans && !state_.history.back().observed && state_.history.size() >= 2) {
    // A scan that shows nothing is no evidence that the poses have recovered.
    state_.last_contradiction += now - state_.history.end()[-2].time;
  } else if (now - state_.last_contradiction > kWindowNs) {
    state_.distrusted_since.reset();
    state_.by_scans = state_.diagnosed = false;
  }
  if (state_.distrusted_since) Explain(claim, warnings);
  return false;
}

bool PoseCheck::NoteJump(TimeNs time) {
  if (MayJump(time)) {
    state_.last_jump = time;
    return true;
  }
  if (state_.distrusted_since || !IsUnreliable(time)) Distrust(time);
  return false;
}

// A second jump soon after the first is jitter, or some other fault.
bool PoseCheck::MayJump(TimeNs time) const {
  return !state_.distrusted_since && (!state_.last_jump || time - *state_.last_jump > kHistoryNs);
}

void PoseCheck::Distrust(TimeNs time) {
  state_.last_contradiction = time;
  if (!state_.distrusted_since) state_.distrusted_since = time;
}

bool PoseCheck::IsUnreliable(TimeNs time) const {
  return state_.distrusted_since || (state_.last_jump && time - *state_.last_jump < kJumpSettlesNs);
}

void PoseCheck::AddScan(const SensorFrame& frame, const Claim& claim) {
  std::vector<CheckedPose>& history = state_.history;
  std::vector<std::vector<Landmark>>& landmarks = state_.landmarks;
  std::erase_if(history,
                [&](const CheckedPose& old) { return frame.time - old.time > kHistoryNs; });
  const size_t in_window =
      std::count_if(history.begin(), history.end(),
                    [&](const CheckedPose& old) { return frame.time - old.time <= kWindowNs; });
  landmarks.erase(landmarks.begin(), landmarks.end() - std::min(in_window, landmarks.size()));

  history.push_back({frame.time, claim.poses.At(frame.time)});
  FindLandmarks(frame, claim.world_from_vehicle, &landmarks.emplace_back());
  if (landmarks.size() >= 2) history.back().observed = ObserveLastStep(GivenMotion(1, claim));
}

void PoseCheck::FindLandmarks(const SensorFrame& frame, const Pose& world_from_vehicle,
                              std::vector<Landmark>* landmarks) {
  constexpr size_t kMaxLandmarks = 128;
  none_excluded_.resize(frame.clusters.size());
  finder_.Find(frame, frame.clusters, none_excluded_, landmarks);
  if (landmarks->size() > kMaxLandmarks) {
    // The largest clusters are the likeliest to be found again.
    std::stable_sort(
        landmarks->begin(), landmarks->end(), [&](const Landmark& a, const Landmark& b) {
          return frame.clusters.PointsOf(a.cluster) > frame.clusters.PointsOf(b.cluster);
        });
    landmarks->resize(kMaxLandmarks);
  }
  const Vec2 forward = Direction(Heading(world_from_vehicle));
  for (Landmark& landmark : *landmarks) {
    const Vec2 offset = landmark.position - world_from_vehicle.position.xy();
    landmark.position = {Dot(forward, offset), Cross(forward, offset)};
  }
}

// The given motion is tried first. Only if it fits poorly is the costly search needed.
std::optional<PlanarMotion> PoseCheck::ObserveLastStep(const PlanarMotion& given) {
  constexpr double kGoodShare = 0.3;
  constexpr double kClearlyBetter = 1.25;
  constexpr double kMaxSpeedMps = 45;
  const std::vector<Landmark>& previous = state_.landmarks.end()[-2];
  const std::vector<Landmark>& present = state_.landmarks.back();
  double total = 0;
  for (const Landmark& landmark : present) total += landmark.weight;
  if (total < kMinSupport) return std::nullopt;

  LandmarkMatcher::Fit best = matcher_.Refine(previous, present, given);
  const auto consider = [&best](const LandmarkMatcher::Fit& fit) {
    if (fit.support > kClearlyBetter * best.support) best = fit;
  };
  const CheckedPose& before = state_.history.end()[-2];
  if (before.observed && best.support < kGoodShare * total) {
    consider(matcher_.Refine(previous, present, *before.observed));
  }
  if (best.support < kGoodShare * total) {
    const double reach_m = kMaxSpeedMps * ToSeconds(state_.history.back().time - before.time);
    consider(matcher_.Search(previous, present, before.observed.value_or(PlanarMotion()), reach_m));
  }
  return best.support >= kMinSupport ? std::optional(best.motion) : std::nullopt;
}

PlanarMotion PoseCheck::GivenMotion(int steps, const Claim& claim) const {
  return MotionBetween(state_.history.end()[-1 - steps].given * claim.posed_from_vehicle,
                       state_.history.back().given * claim.posed_from_vehicle);
}

int PoseCheck::FindContradiction(const Claim& claim) {
  constexpr double kDriftMps = 0.45;
  constexpr double kShareOfWay = 0.08;
  // The heading hardly drifts. It is off mainly where sparse poses are interpolated through the
  // start of a bend.
  constexpr double kHeadingLeverM = 20;
  constexpr double kMaxYawAccelerationRadps2 = 0.6;
  const std::vector<CheckedPose>& history = state_.history;
  PlanarMotion observed;
  for (int steps = 1; steps < state_.landmarks.size() && history.end()[-steps].observed; ++steps) {
    const TimeNs start = history.end()[-1 - steps].time;
    if (state_.last_jump && start - *state_.last_jump < kJumpSettlesNs / 2) break;
    observed = *history.end()[-steps].observed * observed;
    const PlanarMotion given = GivenMotion(steps, claim);
    const double tolerance_m = options_.tolerance_m +
                               kDriftMps * ToSeconds(history.back().time - start) +
                               kShareOfWay * Norm(observed.shift);
    const double interval_s = ToSeconds(claim.poses.IntervalAt(start));
    const double tolerance_rad =
        options_.tolerance_m / kHeadingLeverM + kMaxYawAccelerationRadps2 * Square(interval_s) / 4;
    const bool exceeded = Disagreement(observed, given) > tolerance_m ||
                          std::abs(WrapAngle(observed.turn_rad - given.turn_rad)) > tolerance_rad;
    if (exceeded && IsConfirmed(steps, observed, given)) return steps;
  }
  return 0;
}

bool PoseCheck::IsConfirmed(int steps, const PlanarMotion& observed, const PlanarMotion& given) {
  constexpr double kMinRatio = 2.5;
  const std::vector<Landmark>& earlier = state_.landmarks.end()[-1 - steps];
  const std::vector<Landmark>& present = state_.landmarks.back();
  const double support = matcher_.Refine(earlier, present, observed).support;
  return support >=
         std::max(kMinSupport, kMinRatio * matcher_.Rate(earlier, present, given).support);
}

bool PoseCheck::BreaksVelocity(const Claim& claim) const {
  constexpr double kMaxAccelerationMps2 = 10;
  const std::vector<CheckedPose>& history = state_.history;
  if (history.size() < 3 || IsFrozen(history)) return false;
  const auto position = [&](int back) {
    return (history.end()[-1 - back].given * claim.posed_from_vehicle).position;
  };
  const double last_s = ToSeconds(history.back().time - history.end()[-2].time);
  const double before_s = ToSeconds(history.end()[-2].time - history.end()[-3].time);
  const Vec3 predicted = position(1) + last_s / before_s * (position(1) - position(2));
  return Norm(position(0) - predicted) >
         (1 + last_s / before_s) * options_.tolerance_m +
             kMaxAccelerationMps2 * last_s * (last_s + before_s) / 2;
}

// Deskewing spreads jitter over a scan, so the landmarks show it poorly. The poses show it
// themselves.
bool PoseCheck::Jitters() const {
  constexpr double kShareOfTolerance = 0.43;  // Passes 0.1 m on each axis, and fails 0.3 m.
  std::span<const CheckedPose> since_jump = state_.history;
  while (state_.last_jump && !since_jump.empty() &&
         since_jump.front().time - *state_.last_jump < kJumpSettlesNs / 2) {
    since_jump = since_jump.subspan(1);
  }
  return PositionScatter(since_jump) > kShareOfTolerance * options_.tolerance_m;
}

// The poses agreed with the scans until the last one or two steps.
bool PoseCheck::IsSingleStep(int steps, const Claim& claim) const {
  constexpr int kMaxSteps = 2;
  constexpr int kStepsBefore = 2;
  const std::vector<CheckedPose>& history = state_.history;
  if (steps > kMaxSteps || history.size() <= kMaxSteps + kStepsBefore || IsFrozen(history))
    return false;
  for (int back = kMaxSteps + 1; back <= kMaxSteps + kStepsBefore; ++back) {
    const CheckedPose& to = history.end()[-back];
    const PlanarMotion given =
        MotionBetween(history.end()[-back - 1].given * claim.posed_from_vehicle,
                      to.given * claim.posed_from_vehicle);
    if (to.observed && Disagreement(given, *to.observed) > options_.tolerance_m / 2) return false;
  }
  return true;
}

// The first warning waits for a few steps, which tell the causes apart. If it could name none, the
// diagnosis is repeated about once a second.
void PoseCheck::Explain(const Claim& claim, std::vector<InputWarning>* warnings) {
  constexpr TimeNs kGatherNs = 380'000'000;
  const std::vector<CheckedPose>& history = state_.history;
  const auto seconds_in = [this](const CheckedPose& pose) {
    return (pose.time - *state_.distrusted_since + kNsPerSecond - kGatherNs) / kNsPerSecond;
  };
  if (history.size() < 2 ||
      seconds_in(history.back()) <= std::max<TimeNs>(seconds_in(history.end()[-2]), 0))
    return;
  if (state_.diagnosed && state_.reported > 1) return;

  const PoseDiagnosis diagnosis = DiagnosePoses(history, claim.posed_from_vehicle, claim.poses);
  state_.diagnosed = true;
  const uint32_t bit = 1U << static_cast<int>(diagnosis.fault);
  const bool known = (state_.reported & bit) != 0 ||
                     (diagnosis.fault == PoseFault::kUnknown && state_.reported != 0);
  state_.reported |= bit;
  if (known) return;
  warnings->push_back(
      {InputFault::kPoses,
       absl::StrCat("the poses disagree with the motion in the scans: ", diagnosis.text,
                    options_.fall_back_on_odometry
                        ? ". They are estimated from the scans from now on"
                        : ". Or use --no-poses")});
}

}  // namespace sightline
